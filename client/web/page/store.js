// The messages and their recordings, kept on the device and shared by all tabs.
//
// A change is a function from a message to its next state. It shows at once, and is then applied to what is on the
// disk in one transaction, so two tabs never undo each other's changes. One that cannot be written, as when the storage
// is full, stays in memory and is tried again with every later change.

import { answerTo, inTurn, transact } from "./database.js";

/** @import { Message, Sound } from "./types.d.ts" */
/** @typedef {(message: Message | undefined) => Message | undefined} Change Undefined is no message. */

/** @type {Map<string, Message>} As last read from the disk. */
const written = new Map();
/** @type {Map<string, Message>} With the unwritten changes. */
const shown = new Map();
/** @type {Map<string, Change[]>} */
const unwritten = new Map();
/** @type {Map<string, {number: number, bytes: ArrayBuffer}[]>} By sound. */
const unwrittenChunks = new Map();
/** @type {Set<string>} The messages and sounds whose last write failed. */
const refused = new Set();
/** @type {((id: string, isLocal: boolean) => void)[]} */
const listeners = [];
const otherTabs = globalThis.BroadcastChannel && new BroadcastChannel("vocoder");

/** False for as long as the browser refuses this page any storage, as a viewer of attachments does. */
export let hasStorage = false;

/** @type {(id: string) => IDBKeyRange} */
const chunksOf = (id) => IDBKeyRange.bound([id, 0], [id, Infinity]);
/** @type {(message?: Message) => string[]} */
const soundsOf = (message) => (message?.kind === "sent" ? [message.sound, ...message.earlier].map(({ id }) => id) : []);

export const newId = () => crypto.getRandomValues(new Uint32Array(3)).join("-");
/** @param {string} id */
export const find = (id) => shown.get(id);
/** Oldest first, deleted ones too. */
export const all = () => [...shown.values()].sort((a, b) => a.time - b.time || a.id.localeCompare(b.id));
/** @param {(typeof listeners)[0]} listener `isLocal` says that this tab made the change. */
export const onChange = (listener) => listeners.push(listener);
/** @param {string} id Of a message, which may have been removed. */
export const isKept = (id) => ![id, ...soundsOf(find(id))].some((each) => refused.has(each));

/**
 * @param {string} id
 * @param {boolean} isLocal
 */
function show(id, isLocal) {
  const message = (unwritten.get(id) ?? []).reduce((before, change) => change(before), written.get(id));
  if (message) shown.set(id, message);
  else shown.delete(id);
  for (const listener of listeners) listener(id, isLocal);
}

/**
 * @param {string} id
 * @param {Message | undefined} message
 */
function noteWritten(id, message) {
  if (message) written.set(id, message);
  else written.delete(id);
}

/**
 * @param {string} id
 * @param {() => Promise<void>} write
 */
function attempt(id, write) {
  return write().then(
    () => refused.delete(id),
    () => refused.add(id),
  );
}

/** @param {string} id */
async function writeMessage(id) {
  const changes = [...(unwritten.get(id) ?? [])];
  const states = await transact("messages", "readwrite", async (table) => {
    /** @type {(Message | undefined)[]} */
    const states = [await answerTo(table.get(id))];
    for (const change of changes) states.push(change(states.at(-1)));
    if (!states.at(-1)) table.delete(id);
    else if (states.at(-1) !== states[0]) table.put(states.at(-1));
    return states;
  });
  unwritten.get(id)?.splice(0, changes.length);
  if (!unwritten.get(id)?.length) unwritten.delete(id);
  noteWritten(id, states.at(-1));
  otherTabs?.postMessage(id);

  const used = new Set([...shown.values(), ...written.values()].flatMap(soundsOf));
  for (const sound of new Set(states.flatMap(soundsOf).filter((each) => !used.has(each)))) {
    unwrittenChunks.delete(sound);
    refused.delete(sound);
    await transact("sounds", "readwrite", (table) => table.delete(chunksOf(sound))).catch(() => {});
  }
}

/** @param {string} id */
async function writeChunks(id) {
  const chunks = [...(unwrittenChunks.get(id) ?? [])];
  await transact("sounds", "readwrite", (table) => chunks.map(({ number, bytes }) => table.put(bytes, [id, number])));
  unwrittenChunks.get(id)?.splice(0, chunks.length);
  if (!unwrittenChunks.get(id)?.length) unwrittenChunks.delete(id);
}

/** Write all that waits. Sounds go first, and again if a message's removal may have made room. */
export function flush() {
  return inTurn("store", async () => {
    const [ids, wasKept] = [[...unwritten.keys()], new Map([...shown.keys()].map((id) => [id, isKept(id)]))];
    const writeSounds = () => Promise.all([...unwrittenChunks.keys()].map((id) => attempt(id, () => writeChunks(id))));
    await writeSounds();
    for (const id of ids) await attempt(id, () => writeMessage(id));
    if (refused.size && ids.some((id) => !shown.has(id) && !refused.has(id))) flush();
    for (const [id, was] of wasKept) if (was !== isKept(id) && !ids.includes(id)) ids.push(id);
    for (const id of ids) show(id, true);
  });
}

/**
 * Make a change, and return the message once the change has been written or refused.
 * @param {string} id
 * @param {Change} change It may be called many times, so it does nothing else.
 */
export async function change(id, change) {
  unwritten.set(id, [...(unwritten.get(id) ?? []), change]);
  show(id, true);
  await flush();
  return find(id);
}

/** @param {Message} message */
export const add = (message) => change(message.id, (present) => present ?? message);
/** @param {string} id */
export const remove = (id) => change(id, () => undefined);

/**
 * Change some fields of a message, if it still exists.
 * @template {Message} Kind
 * @param {Kind} message
 * @param {(latest: Kind) => Partial<Kind> | false | undefined} fieldsOf
 */
export function update({ id }, fieldsOf) {
  const updated = change(id, (latest) => {
    const fields = latest && fieldsOf(/** @type {Kind} */ (latest));
    return fields ? /** @type {Kind} */ ({ ...latest, ...fields }) : latest;
  });
  return /** @type {Promise<Kind | undefined>} */ (updated);
}

/**
 * @param {Sound} sound
 * @param {number} number From 0, in order.
 * @param {ArrayBuffer} bytes
 */
export function addChunk({ id }, number, bytes) {
  unwrittenChunks.set(id, [...(unwrittenChunks.get(id) ?? []), { number, bytes }]);
  return flush();
}

/** @param {Sound} sound */
export function readSound({ id, type, name }) {
  return inTurn("store", async () => {
    const waiting = unwrittenChunks.get(id) ?? [];
    const isAllWaiting = waiting[0]?.number === 0;
    const kept = isAllWaiting ? [] : await transact("sounds", "readonly", (t) => answerTo(t.getAll(chunksOf(id))));
    return new File([...kept, ...waiting.map(({ bytes }) => bytes)], name ?? "recording", { type });
  });
}

/**
 * Read what other tabs may have written.
 * @param {string} [id] Of one message. By default, all are read.
 */
export function refresh(id) {
  return inTurn("store", async () => {
    /** @type {Message[] | null} */
    const read = await transact("messages", "readonly", (table) => answerTo(table.getAll(id))).catch(() => null);
    if (!read) return;
    hasStorage = true;
    const found = new Map(read.map((message) => [message.id, message]));
    for (const each of id ? [id] : new Set([...written.keys(), ...found.keys()])) {
      if (JSON.stringify(written.get(each)) === JSON.stringify(found.get(each))) continue;
      noteWritten(each, found.get(each));
      show(each, false);
    }
  });
}

otherTabs?.addEventListener("message", ({ data }) => refresh(data));
