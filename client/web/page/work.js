// Does what each stored message still needs. Nothing here is remembered, so a reload takes up the work again, and a
// result is stored only if its message has not changed meanwhile.

import { alone, inTurn } from "./database.js";
import { t } from "./i18n.js";
import { announce, tell } from "./notices.js";
import { recordingOf } from "./outgoing.js";
import { asProblem, hasCode, Problem, worded } from "./problems.js";
import { askForKey, backend, choicesFor } from "./settings.js";
import { sort, summarise } from "./sorting.js";
import * as store from "./store.js";
import { isText, lineOf } from "./text.js";

/** @import { Arrival } from "./sorting.js" */
/** @import { Decoder, Encoder, Message, Pasted, Received, Sent, Task } from "./types.d.ts" */
/** @typedef {{key: string, lane: string, label: string, run(task: Task): Promise<unknown>}} Step */
/** @typedef {{key: string, stop: AbortController, status?: string, problem?: Problem}} Progress */

// The most that the format allows. They are all made at once and shown when asked for, because speech packets are a
// little smaller where repair packets must fit the link too: making them later would change those already sent.
const REPAIR_PERCENT = 200;
const KEPT_FAULTS = ["newer_format", "wrong_model", "missing_speech"]; // Packets with these may be of use later.

/** @type {Map<string, Progress>} */
const progress = new Map();
/** @type {{onProgress(id: string): void, onArrivals(arrivals: Arrival[]): void}} */
let watcher;

/** @param {string} id */
export const progressOf = (id) => progress.get(id);
/** @param {Message} message */
export const packetsOf = (message) =>
  message.kind === "sent" ? message.packed?.packets : message.kind === "received" ? message.packets : undefined;
/** @param {Sent} message */
const encodingKey = ({ sound, choices, words }) => JSON.stringify([sound.id, choices, words]);

/**
 * @param {Sent} message
 * @param {Encoder} encoder
 * @param {Task} task
 */
async function encode(message, encoder, task) {
  const [recording, words] = [await recordingOf(message.sound), message.words || undefined];
  const options = { ...message.choices, fec: REPAIR_PERCENT, caption: words };
  const { packets, confidence, doubts, warnings } = await encoder
    .encode(recording, { ...options, transcript: words }, task)
    .catch((error) => {
      // Words that the encoder cannot follow, as in a language that it cannot spell, still go as the caption.
      if (!words || !hasCode(error, "invalid_text", "missing_dependency")) throw error;
      return encoder.encode(recording, options, task);
    });
  const packed = { packets: packets.map(lineOf), isText: isText(packets[0]), confidence, doubts, warnings };
  await store.update(message, (latest) => !latest.packed && encodingKey(latest) === encodingKey(message) && { packed });
  announce(t("Ready to send."));
}

/**
 * @param {Pasted} pasted
 * @param {Decoder} decoder
 * @param {Task} task
 */
async function read(pasted, decoder, task) {
  const { arrivals, faults } = await sort(pasted, decoder, task);
  const unreadable = faults.find((code) => KEPT_FAULTS.includes(code));
  const isOnlyCopy = store.isKept(pasted.id) && arrivals.some(({ message }) => !store.isKept(message.id));
  if (unreadable) await store.update(pasted, () => ({ fault: unreadable }));
  else if (!isOnlyCopy) await store.remove(pasted.id);
  watcher.onArrivals(arrivals);
  const damage = faults.find((code) => code !== "not_a_bitstream");
  if (unreadable) announce(worded(unreadable));
  else if (damage || !arrivals.length) tell(worded(damage ?? "not_a_bitstream"));
}

/**
 * @param {Sent | Received} message
 * @param {string[]} packets
 * @param {Decoder} decoder
 * @param {Task} task
 */
async function describe(message, packets, decoder, task) {
  const summary = await summarise(packets, decoder, choicesFor(message), task);
  await store.update(message, (latest) => String(packetsOf(latest)) === String(packets) && { summary });
}

/**
 * The tab that records holds a lock. If the message is still recording once that is free, the tab has gone.
 * @param {Sent} message
 */
function recover(message) {
  return alone(message.id, async () => {
    await store.refresh(message.id);
    const latest = store.find(message.id);
    if (latest?.kind !== "sent" || !latest.isRecording) return;
    if ((await store.readSound(latest.sound)).size)
      await store.update(latest, () => ({ isRecording: false, cut: /** @type {const} */ ("closed") }));
    else await store.remove(latest.id);
  });
}

/**
 * Each lane does one thing at a time, so that a phone holds one encoder, and a paste does not wait for it.
 * @param {Message | undefined} message
 * @returns {Step | undefined}
 */
function nextStep(message) {
  if (message?.kind === "sent" && message.isRecording) {
    return { key: "recover", lane: message.id, label: t("Recording…"), run: () => recover(message) };
  }
  if (!message || message.deleted || message.cancelled) return undefined;
  const [{ encoder, decoder }, packets] = [backend, packetsOf(message)];
  if (message.kind === "sent" && !packets && encoder) {
    const label = t("Making the packets…");
    return { key: encodingKey(message), lane: "encoder", label, run: (task) => encode(message, encoder, task) };
  }
  if (!decoder) return undefined;
  const reading = { key: String(packets), lane: "decoder", label: t("Reading…") };
  if (message.kind === "sent" && !packets) {
    return { ...reading, run: () => Promise.reject(new Problem(t("This page can only play messages."))) };
  }
  if (message.kind === "pasted") {
    return message.fault ? undefined : { ...reading, run: (task) => read(message, decoder, task) };
  }
  if (packets && !message.summary) return { ...reading, run: (task) => describe(message, packets, decoder, task) };
  return undefined;
}

/**
 * Drop work that a change has made useless, and begin what is needed now.
 * @param {string} id
 * @param {boolean} mayBegin The tab that made a change does its work.
 */
async function advance(id, mayBegin) {
  const [step, before] = [nextStep(store.find(id)), progress.get(id)];
  if (before?.key === step?.key) return;
  before?.stop.abort();
  progress.delete(id);
  if (!step || !(mayBegin || step.key === "recover")) return watcher.onProgress(id);

  /** @type {Progress} */
  const mine = { key: step.key, stop: new AbortController() };
  const { signal } = mine.stop;
  /** @param {string | undefined} status */
  const report = (status) => {
    mine.status = status;
    watcher.onProgress(id);
  };
  progress.set(id, mine);
  report(step.label);
  try {
    await inTurn(step.lane, async () => signal.aborted || step.run({ signal, report }));
  } catch (error) {
    mine.problem = asProblem(error);
    if (mine.problem.status === 401) askForKey();
    if (!signal.aborted) announce(worded(mine.problem.code, mine.problem.message));
  }
  report(undefined);
}

/** Take up what was left, by this tab or another, and what failed for a reason that may have passed. */
export async function resume({ withNewKey = false } = {}) {
  await store.refresh();
  store.flush();
  for (const { id } of store.all().reverse()) {
    const problem = progress.get(id)?.problem;
    if (problem?.passing || (withNewKey && problem?.status === 401)) progress.delete(id);
    advance(id, true);
  }
}

/** @param {Message} message */
export function retry(message) {
  progress.delete(message.id);
  store.update(message, () => ({ cancelled: false, ...(message.kind === "pasted" && { fault: undefined }) }));
}

/** @param {typeof watcher} given */
export function startWork(given) {
  watcher = given;
  store.onChange(advance);
  addEventListener("online", () => resume());
  addEventListener("focus", () => resume());
  document.addEventListener("visibilitychange", () => document.hidden || resume());
}
