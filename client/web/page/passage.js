// Saying one passage of a recording again.

import { t } from "./i18n.js";
import { keepSound, revise } from "./outgoing.js";
import { Problem } from "./problems.js";
import { readSamples, SAMPLE_RATE, wavFile } from "./sound.js";
import * as store from "./store.js";

/** @import { Sent, Sound, Stretch } from "./types.d.ts" */

const FRAME = SAMPLE_RATE / 50;
const REACH_FRAMES = 25; // by which a passage may grow at each end, to take in whole words
const MARGIN_FRAMES = 8; // of quiet that is kept around a new take
const SILENT_LEVEL = 0.002; // root mean square of the loudest frame: -54 dB
const SPEECH_SHARE = 0.06; // of that level, above which a frame is speech: -24 dB

/** @param {Float32Array} samples */
function levelsOf(samples) {
  return Array.from({ length: Math.ceil(samples.length / FRAME) }, (_, frame) => {
    return Math.hypot(...samples.subarray(frame * FRAME, (frame + 1) * FRAME)) / Math.sqrt(FRAME);
  });
}

/** @param {Sound} sound */
async function samplesOf(sound) {
  const samples = await readSamples(await store.readSound(sound));
  if (!samples) throw new Problem(t("This browser cannot edit that recording. Type the words instead."));
  return samples;
}

/**
 * Return a doubt widened to the quietest moment near each end, since a doubt may begin or end inside a word.
 * @param {Sound} sound
 * @param {Stretch} doubt
 * @returns {Promise<Stretch>}
 */
export async function passageAround(sound, doubt) {
  const levels = levelsOf(await samplesOf(sound));
  const [start, end] = [-1, 1].map((direction, side) => {
    const edge = Math.round((doubt[side] * SAMPLE_RATE) / FRAME);
    const near = Array.from({ length: REACH_FRAMES + 1 }, (_, step) => edge + direction * step);
    const quietest = near.reduce((best, frame) => ((levels[frame] ?? 0) < (levels[best] ?? 0) ? frame : best));
    return (Math.max(0, Math.min(quietest, levels.length)) * FRAME) / SAMPLE_RATE;
  });
  return [start, end];
}

/**
 * Put a new take in place of a passage, without the silence around it, and return the message that has it.
 * @param {Sent} message
 * @param {Stretch} passage
 * @param {Sound} take
 */
export async function replacePassage(message, passage, take) {
  const [whole, said] = await Promise.all([message.sound, take].map(samplesOf));
  const levels = levelsOf(said);
  const loudest = Math.max(...levels);
  if (loudest < SILENT_LEVEL) throw new Problem(t("No speech was heard, so the passage is as it was."));
  const isSpeech = (/** @type {number} */ level) => level > SPEECH_SHARE * loudest;
  const [first, last] = [levels.findIndex(isSpeech) - MARGIN_FRAMES, levels.findLastIndex(isSpeech) + MARGIN_FRAMES];
  const middle = said.subarray(Math.max(0, first) * FRAME, (last + 1) * FRAME);
  const [start, end] = passage.map((seconds) => Math.min(whole.length, Math.round(seconds * SAMPLE_RATE)));

  const joined = new Float32Array(whole.length - (end - start) + middle.length);
  joined.set(whole.subarray(0, start));
  joined.set(middle, start);
  joined.set(whole.subarray(end), start + middle.length);
  const sound = await keepSound(wavFile(joined, ""));
  return revise(message, { sound, earlier: [...message.earlier, message.sound] });
}
