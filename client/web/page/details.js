// For the curious: the figures, the picture and the bits of the latest message.

import { attach, byId, element, number } from "./dom.js";
import { readSamples } from "./sound.js";
import { Timeline } from "./timeline.js";

/** @import { Decoded, Encoded, Inspection } from "./types.d.ts" */

/** @type {Record<string, string>} */
const FIELD_NAMES = {
  phonemes: "Phonemes",
  durations: "Durations",
  pitch: "Pitch",
  loudness: "Loudness",
  voice: "Voice",
  transfer: "Transfer vectors",
  framing: "Framing",
  caption: "Caption",
  note: "Name, serial and doubts",
};

const original = byId("original", HTMLAudioElement);
const timeline = new Timeline();
/** @type {{player: HTMLAudioElement} | null} */
let shown = null;

/**
 * Hide the details if they are of this player's message.
 * @param {HTMLAudioElement} player
 */
export function hideDetails(player) {
  if (shown?.player !== player) return;
  shown = null;
  original.pause();
  byId("details").hidden = true;
}

/**
 * @param {string} title
 * @param {Decoded} decoded
 * @param {HTMLAudioElement} player Which holds the decoded speech.
 * @param {{recording: Blob, encoded: Encoded}} [sent] What only the sender knows.
 */
export async function showDetails(title, { inspection, speech }, player, sent) {
  const mine = { player };
  shown = mine;
  const [before, after] = await Promise.all([sent && readSamples(sent.recording), readSamples(speech)]);
  if (shown !== mine) return;
  byId("details").hidden = false;
  byId("details-title").textContent = title;
  byId("original-player").hidden = !before;
  attach(original, before && sent?.recording);
  showFigures(inspection, sent?.encoded);
  showBits(inspection);
  byId("phonemes").textContent = inspection.phonemes.map(({ ipa }) => ipa || "·").join(" ");
  const tracks = [
    ...(before ? [{ name: "Original", samples: before, player: original }] : []),
    ...(after ? [{ name: "Decoded", samples: after, player }] : []),
  ];
  timeline.show(tracks, inspection, sent?.encoded.doubts ?? inspection.doubts ?? []);
}

/**
 * The size and the rate are of the speech packets as bytes, so they are the same however the message travelled.
 * @param {Inspection} inspection
 * @param {Encoded} [encoded]
 */
function showFigures({ packetBytes, seconds, complete, confidence: told }, encoded) {
  const confidence = encoded?.confidence ?? told;
  const figures = {
    Size: packetBytes && `${number(packetBytes)} bytes`,
    Rate: packetBytes && complete && `${number((8 * packetBytes) / seconds)} bit/s`,
    Length: `${number(seconds, 1)} s`,
    Confidence: typeof confidence === "number" && `${number(100 * confidence)}%`,
  };
  byId("figures").replaceChildren(
    ...Object.entries(figures).flatMap(([term, value]) =>
      value ? element("div", {}, element("dt", {}, term), element("dd", {}, value)) : [],
    ),
  );
}

/** @param {Inspection} inspection */
function showBits({ bits, packetBytes, seconds }) {
  const fields = Object.entries(bits).map(([field, count]) => ({ name: FIELD_NAMES[field] ?? field, count }));
  const payload = fields.reduce((sum, { count }) => sum + count, 0);
  // A part that was restored from repair packets has bits, and took no bytes.
  const total = Math.max(8 * (packetBytes ?? 0), payload);
  if (total > payload) fields.push({ name: "Headers and checks", count: total - payload });
  fields.sort((a, b) => b.count - a.count);
  /** @type {(name: string, count: number, ...share: (Node | string)[]) => HTMLElement} */
  const row = (name, count, ...share) => {
    const cells = [share, [number(count)], [number(count / seconds, 1)]].map((cell) => element("td", {}, ...cell));
    return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
  };
  byId("bits-rows").replaceChildren(
    ...fields.map(({ name, count }) => {
      const bar = element("span", { className: "bar" });
      bar.style.setProperty("--length", String(count / fields[0].count));
      return row(name, count, bar, `${number((100 * count) / total)}%`);
    }),
  );
  byId("bits-total").replaceChildren(row("Total", total));
}
