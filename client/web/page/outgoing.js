// Changes to a message that the user is sending. Packets that have gone are never changed.

import { t } from "./i18n.js";
import { Problem } from "./problems.js";
import { choices } from "./settings.js";
import { readSamples, wavFile } from "./sound.js";
import * as store from "./store.js";
import { isRepair } from "./text.js";

/** @import { Sent, Sound } from "./types.d.ts" */

const REPAIR_STEP = 1 / 4; // of the speech packets, for each time that repair packets are asked for

/**
 * @param {Sound} sound
 * @returns {Sent}
 */
export function newMessage(sound) {
  const unsent = { earlier: [], words: "", gone: [], repairs: 0 };
  return { id: store.newId(), kind: "sent", time: Date.now(), sound, choices: choices(), ...unsent };
}

/**
 * Store a file, and return it as a message's sound.
 * @param {Blob} file
 * @param {string} [name]
 * @returns {Promise<Sound>}
 */
export async function keepSound(file, name) {
  const sound = { id: store.newId(), type: file.type, name };
  await store.addChunk(sound, 0, await file.arrayBuffer());
  return sound;
}

/**
 * Return a file as it was given, and the microphone's as WAV: browsers cannot all seek in what they record themselves.
 * @param {Sound} sound
 */
export async function recordingOf(sound) {
  const file = await store.readSound(sound);
  if (!file.size) throw new Problem(t("This device had no room to keep the recording. Make it again."));
  const samples = !sound.name && (await readSamples(file));
  return samples ? wavFile(samples, "recording.wav") : file;
}

/**
 * Encode a message anew with these fields, and return it. If any of its packets has gone, this makes another message.
 * @param {Sent} message
 * @param {Partial<Sent>} fields
 */
export async function revise(message, fields) {
  const isSame = (/** @type {Sent} */ each) => JSON.stringify({ ...each, ...fields }) === JSON.stringify(each);
  if (isSame(message)) return message;
  const revision = { ...fields, packed: undefined, summary: undefined, cancelled: false, gone: [], repairs: 0 };
  const latest = await store.update(message, ({ gone }) => !gone.length && revision);
  if (latest && isSame(latest)) return latest;
  return store.add({ ...message, ...revision, id: store.newId(), time: Date.now() });
}

/**
 * @param {Sent} message
 * @param {string[]} lines
 */
export async function markGone(message, lines) {
  const latest = await store.update(
    message,
    ({ packed, gone }) => packed?.packets.includes(lines[0]) && { gone: [...new Set([...gone, ...lines])] },
  );
  // Another tab encoded it anew while the share sheet was open.
  if (latest && !latest.packed?.packets.includes(lines[0]))
    await store.add({ ...message, id: store.newId(), gone: lines });
}

/**
 * Return the packets to send. Each group of up to 64 has its own repair packets, and any as many packets of a group as
 * it has of speech restore it.
 * @param {Sent} message
 */
export function groupsOf({ packed, repairs }) {
  /** @type {{speech: string[], repair: string[]}[]} */
  const groups = [];
  for (const line of packed?.packets ?? []) {
    if (!isRepair(line) && groups.at(-1)?.repair.length !== 0) groups.push({ speech: [], repair: [] });
    groups.at(-1)?.[isRepair(line) ? "repair" : "speech"].push(line);
  }
  return groups.map(({ speech, repair }) => {
    const asked = repairs * Math.ceil(REPAIR_STEP * speech.length);
    return { speech, repair: repair.slice(0, asked), hasMore: asked < repair.length };
  });
}

/** @param {Sent} message */
export const linesToSend = (message) => groupsOf(message).flatMap(({ speech, repair }) => [...speech, ...repair]);
