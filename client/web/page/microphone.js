// Recording from the microphone.

import { Problem } from "./problems.js";
import { readSamples, SAMPLE_RATE, wavFile } from "./sound.js";

const LONGEST_S = 120;
const SHORTEST_S = 0.3; // Less is a slip of the thumb, and must not replace the last recording.
const TICK_MS = 80;
const QUIETEST_DB = -60; // that the level shows
/** @type {Record<string, string>} */
const REFUSALS = {
  NotAllowedError: "The microphone is blocked. Allow it in the browser's settings for this site",
  NotFoundError: "There is no microphone. Connect one",
  NotReadableError: "The microphone cannot be opened. Close the program that is using it",
};

/** @param {string} otherwise */
async function openMicrophone(otherwise) {
  if (!navigator.mediaDevices) {
    throw new Problem(`Browsers give the microphone only to pages on HTTPS or localhost. Use one, or ${otherwise}.`);
  }
  try {
    // Processing meant for calls distorts the spectra that the codec recognises.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    return await navigator.mediaDevices.getUserMedia({ audio });
  } catch (error) {
    const { name, message } = /** @type {Error} */ (error);
    const refusal = REFUSALS[name] ?? `The microphone cannot be opened (${message}). Try again`;
    throw new Problem(`${refusal}, or ${otherwise}.`);
  }
}

/**
 * Record until `stop` is aborted, and return a WAV file: browsers cannot all seek in what they record themselves.
 * @param {AbortSignal} stop
 * @param {(seconds: number, level: number) => void} onTick Called at 0 s and then often. The level is from 0 to 1.
 * @param {string} otherwise What someone with no microphone can do.
 */
export async function record(stop, onTick, otherwise = "encode a file") {
  const stream = await openMicrophone(otherwise);
  const context = new AudioContext();
  /** @type {ReturnType<typeof setInterval> | undefined} */
  let timer;
  try {
    const analyser = new AnalyserNode(context);
    const recent = new Float32Array(analyser.fftSize);
    context.createMediaStreamSource(stream).connect(analyser);

    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 128000 });
    /** @type {Promise<Blob>} */
    const recorded = new Promise((resolve) => recorder.addEventListener("dataavailable", ({ data }) => resolve(data)));
    const began = performance.now();
    recorder.start();
    onTick(0, 0);
    timer = setInterval(() => {
      const seconds = (performance.now() - began) / 1000;
      analyser.getFloatTimeDomainData(recent);
      onTick(seconds, Math.max(0, 1 - (20 * Math.log10(Math.max(...recent.map(Math.abs)))) / QUIETEST_DB));
      if (stop.aborted || seconds >= LONGEST_S) recorder.stop();
    }, TICK_MS);

    const samples = await readSamples(await recorded);
    if (!samples || samples.length < SHORTEST_S * SAMPLE_RATE)
      throw new Problem("Nothing was recorded. Hold the button while you speak.");
    return wavFile(samples, "recording.wav");
  } finally {
    clearInterval(timer);
    for (const track of stream.getTracks()) track.stop();
    context.close();
  }
}
