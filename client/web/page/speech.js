// The one player behind every card. A message is decoded when it is first played.

import { inTurn } from "./database.js";
import { attach, byId } from "./dom.js";
import { tell } from "./notices.js";
import { recordingOf } from "./outgoing.js";
import { play, playStretch } from "./players.js";
import { explained } from "./problems.js";
import { askForKey, backend, choicesFor } from "./settings.js";
import { inputOf } from "./text.js";
import { packetsOf } from "./work.js";

/** @import { Decoded, Decoder, Message, Stretch } from "./types.d.ts" */

const KEPT_DECODED = 3;
const speaker = byId("speaker", HTMLAudioElement);
/** @type {Map<string, Promise<Decoded>>} The latest last. */
const decoded = new Map();
/** @type {{id: string, isLoading: boolean, sound?: Blob} | null} */
let current = null;
let onChange = () => {};

/** @param {Message} message */
export const canDecode = (message) => Boolean(backend.decoder && message.kind !== "pasted" && message.summary?.seconds);

/** @param {Message} message One that `canDecode`. */
export function decode(message) {
  const [packets, chosen] = [packetsOf(message) ?? [], choicesFor(message)];
  const [key, decoder] = [JSON.stringify([packets, chosen.voice]), /** @type {Decoder} */ (backend.decoder)];
  const task = { signal: new AbortController().signal, report() {} };
  const result = decoded.get(key) ?? inTurn("speech", () => decoder.decode([inputOf(packets)], chosen, task));
  result.catch(({ status }) => decoded.delete(key) && status === 401 && askForKey());
  decoded.delete(key);
  decoded.set(key, result);
  for (const old of [...decoded.keys()].slice(0, -KEPT_DECODED)) decoded.delete(old);
  return result;
}

/**
 * Play a message as it arrives, or a recording as it was made.
 * @param {Message} message
 * @param {number | Stretch} part Where to begin, or all that is to be played.
 */
export async function listen(message, part = 0, { asRecorded = !canDecode(message) } = {}) {
  const [loaded, mine] = [
    current?.sound,
    /** @type {NonNullable<typeof current>} */ ({ id: message.id, isLoading: true }),
  ];
  current = mine;
  speaker.pause();
  onChange();
  try {
    const isRecording = asRecorded && message.kind === "sent";
    const sound = isRecording ? await recordingOf(message.sound) : (await decode(message)).speech;
    if (current !== mine) return;
    mine.sound = sound;
    if (sound !== loaded) attach(speaker, sound);
    if (typeof part === "number") play(speaker, part);
    else playStretch(speaker, part);
  } catch (error) {
    tell(explained(error));
  } finally {
    mine.isLoading = false;
    onChange();
  }
}

/** @param {string} id */
export function playingOf(id) {
  const [isLoading, isLoaded] = [current?.id === id && current.isLoading, current?.id === id && Boolean(current.sound)];
  return {
    isLoading,
    isPlaying: isLoaded && !speaker.paused,
    atS: isLoaded && !speaker.ended ? speaker.currentTime : 0,
  };
}

/** @param {string} [id] The message that is to fall silent, or else any. */
export function silence(id = current?.id) {
  if (current?.id !== id) return;
  current = null;
  speaker.pause();
  onChange();
}

/** @param {Message} message */
export function playOrPause(message) {
  const { isLoading, isPlaying, atS } = playingOf(message.id);
  if (isPlaying) speaker.pause();
  else if (!isLoading) listen(message, atS);
}

/** @param {(id: string) => void} listener Told of each message whose playing has changed or moved on. */
export function onPlaying(listener) {
  let [last, frame] = ["", 0];
  onChange = () => {
    for (const id of new Set([last, current?.id ?? ""])) listener(id);
    last = current?.id ?? "";
    cancelAnimationFrame(frame);
    if (!speaker.paused) frame = requestAnimationFrame(onChange);
  };
  for (const type of ["play", "pause", "ended"]) speaker.addEventListener(type, onChange);
}
