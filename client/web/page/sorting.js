// From pasted text and files to received messages. The back end's receiver says which packets belong together.

import { alone } from "./database.js";
import { hasCode } from "./problems.js";
import { choices } from "./settings.js";
import * as store from "./store.js";
import { inputOf, lineOf } from "./text.js";

/** @import { Choices, Decoder, Inspection, Pasted, Received, Summary, Task } from "./types.d.ts" */
/** @typedef {{message: Received, isRepeat: boolean, wasComplete: boolean}} Arrival */

const SHAPE_BARS = 36;
const OPEN_STREAM_MS = 24 * 3600e3; // for which a receiver lets an unfinished live stream go on
const VOWEL = /[aeiouyæɐɑɒɔəɚɛɜɝɤɨɪɯøœʉʊʌʏ]/;

/** @type {(part: string[], whole: string[]) => boolean} */
const isWithin = (part, whole) => part.every((line) => whole.includes(line));

/** @param {Inspection} inspection */
function shapeOf({ phonemes, seconds }) {
  const [shape, barS] = [Array(SHAPE_BARS).fill(0), seconds / SHAPE_BARS];
  for (const { ipa, start, end } of phonemes.filter(({ ipa }) => ipa)) {
    for (let bar = Math.floor(start / barS); bar < SHAPE_BARS && bar * barS < end; bar++) {
      const share = (Math.min(end, (bar + 1) * barS) - Math.max(start, bar * barS)) / barS;
      shape[bar] += share * (VOWEL.test(ipa) ? 1 : 0.35);
    }
  }
  return shape.map((height) => Number(height.toFixed(2)));
}

/**
 * @param {string[]} packets Of one message.
 * @param {Decoder} decoder
 * @param {Choices} chosen
 * @param {Task} task
 * @returns {Promise<Summary>}
 */
export async function summarise(packets, decoder, chosen, task) {
  try {
    const inspection = await decoder.inspect([inputOf(packets)], chosen, task);
    const { seconds, complete, missing, sender, caption, caption_source, confidence, doubts } = inspection;
    const note = { sender, caption, caption_source, confidence, doubts };
    return { seconds, complete, missing, ...note, shape: shapeOf(inspection) };
  } catch (error) {
    if (!hasCode(error, "missing_speech")) throw error;
    const note = { sender: null, caption: null, caption_source: null, confidence: null, doubts: [] };
    return { seconds: 0, complete: false, missing: [], ...note, shape: [] };
  }
}

/**
 * Put a message's packets on the card that has some of them, or on a new one. Cards that it joins become one.
 * @param {Pick<Received, "number" | "packets" | "time">} found
 * @param {Received[]} known
 * @param {(packets: string[]) => Promise<Summary | undefined>} summaryOf
 * @returns {Promise<Arrival>}
 */
async function place(found, known, summaryOf) {
  const holder = known.find(({ packets }) => isWithin(found.packets, packets));
  const [first, ...joined] = holder ? [holder] : known.filter(({ packets }) => isWithin(packets, found.packets));
  const summary = holder ? holder.summary : await summaryOf(found.packets);
  /** @type {Received} */
  const fresh = { id: first?.id ?? store.newId(), kind: "received", ...found };
  const placed = await store.change(fresh.id, (present = fresh) => {
    const latest = /** @type {Received} */ (present);
    const packets = holder ? latest.packets : [...new Set([...found.packets, ...latest.packets])];
    const isSummarised = packets.length === (holder ?? found).packets.length;
    return { ...latest, packets, summary: isSummarised ? summary : undefined, deleted: undefined, cancelled: false };
  });
  if (store.isKept(fresh.id)) await Promise.all(joined.map(({ id }) => store.remove(id)));
  const [isRepeat, wasComplete] = [Boolean(holder && !holder.deleted), Boolean(first?.summary?.complete)];
  return { message: /** @type {Received} */ (placed), isRepeat, wasComplete };
}

/**
 * Add what was pasted to the received messages. Doing so twice changes nothing.
 * @param {Pasted} pasted
 * @param {Decoder} decoder
 * @param {Task} task
 */
export async function sort({ inputs, time }, decoder, task) {
  const apart = await decoder.messages(inputs, choices(), task);
  const ids = new Set(apart.messages.map(({ id }) => id));
  const pastedLines = new Set(apart.messages.flatMap(({ packets }) => packets.map(lineOf)));
  /** @param {Received} message */
  const mayContinue = ({ number, packets, summary, time: began }) => {
    if (number !== null) return ids.has(number);
    const isOpen = !summary?.complete && time - began < OPEN_STREAM_MS;
    return packets.some((line) => pastedLines.has(line)) || (isOpen && (ids.has(null) || apart.faults.length > 0));
  };

  return alone("sorting", async () => {
    await store.refresh();
    const known = store.all().flatMap((each) => (each.kind === "received" && mayContinue(each) ? each : []));
    const { messages, faults } = known.length
      ? await decoder.messages([...known.map(({ packets }) => inputOf(packets)), ...inputs], choices(), task)
      : apart;
    /** @type {Arrival[]} */
    const arrivals = [];
    for (const [order, { id, packets }] of messages.entries()) {
      const lines = packets.map(lineOf);
      if (!lines.some((line) => pastedLines.has(line)) && known.some((each) => isWithin(lines, each.packets))) continue;
      task.signal.throwIfAborted();
      // If this fails, the card tries again by itself and says why.
      const summaryOf = (/** @type {string[]} */ all) =>
        summarise(all, decoder, choices(), task).catch(() => undefined);
      arrivals.push(await place({ number: id, packets: lines, time: time + order / 1000 }, known, summaryOf));
    }
    return { arrivals, faults };
  });
}
