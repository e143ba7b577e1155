// For the curious: the figures, the picture and the bits of a message.

import { attach, byId, element, number } from "./dom.js";
import { t } from "./i18n.js";
import { recordingOf } from "./outgoing.js";
import { readSamples } from "./sound.js";
import { decode } from "./speech.js";
import { Timeline } from "./timeline.js";

/** @import { Inspection, Message } from "./types.d.ts" */

const [original, player] = ["original", "decoded"].map((id) => byId(id, HTMLAudioElement));
const timeline = new Timeline();

/** @param {string} field */
function fieldName(field) {
  /** @type {Record<string, string>} */
  const names = {
    phonemes: t("Phonemes"),
    durations: t("Durations"),
    pitch: t("Pitch"),
    loudness: t("Loudness"),
    voice: t("Voice"),
    transfer: t("Transfer vectors"),
    framing: t("Framing"),
    caption: t("Caption"),
    note: t("Name, serial and doubts"),
  };
  return names[field] ?? field;
}

/** @param {Message} message One that can be decoded. */
export async function showDetails(message) {
  const sent = message.kind === "sent" ? message : undefined;
  const { inspection, speech } = await decode(message);
  const recording = await (sent && recordingOf(sent.sound).catch(() => undefined));
  const [before, after] = await Promise.all([recording && readSamples(recording), readSamples(speech)]);
  byId("details", HTMLDialogElement).showModal();
  byId("original-player").hidden = !before;
  attach(original, before && recording);
  attach(player, speech);
  showFigures({ ...inspection, confidence: sent?.packed?.confidence ?? inspection.confidence });
  showBits(inspection);
  byId("phonemes").textContent = inspection.phonemes.map(({ ipa }) => ipa || "·").join(" ");
  const tracks = [
    ...(before ? [{ name: t("Original"), samples: before, player: original }] : []),
    ...(after ? [{ name: t("Decoded"), samples: after, player }] : []),
  ];
  timeline.show(tracks, inspection, sent?.packed?.doubts ?? inspection.doubts);
}

/**
 * The size and the rate are of the speech packets as bytes, so they are the same however the message travelled.
 * @param {Inspection} inspection
 */
function showFigures({ packetBytes, seconds, complete, confidence }) {
  const bitrate = Math.round((8 * (packetBytes ?? 0)) / seconds);
  const figures = {
    [t("Size")]: packetBytes && t("{count} byte|{count} bytes", { count: packetBytes }),
    [t("Rate")]: packetBytes && complete && t("{bitrate} bit/s", { bitrate }),
    [t("Length")]: t("{seconds} s", { seconds: number(seconds, 1) }),
    [t("Confidence")]: confidence !== null && `${number(100 * confidence)}%`,
  };
  byId("figures").replaceChildren(
    ...Object.entries(figures).flatMap(([term, value]) =>
      value ? element("div", {}, element("dt", {}, term), element("dd", {}, value)) : [],
    ),
  );
}

/** @param {Inspection} inspection */
function showBits({ bits, packetBytes, seconds }) {
  const fields = Object.entries(bits).map(([field, count]) => ({ name: fieldName(field), count }));
  const payload = fields.reduce((sum, { count }) => sum + count, 0);
  // A part that was restored from repair packets has bits, and took no bytes.
  const total = Math.max(8 * (packetBytes ?? 0), payload);
  if (total > payload) fields.push({ name: t("Headers and checks"), count: total - payload });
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
  byId("bits-total").replaceChildren(row(t("Total"), total));
}
