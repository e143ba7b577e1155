// Showing a result: its figures, its players, its picture and its bits.

import { attach, byId, element, number, pauseAll } from "./dom.js";
import { PAUSE } from "./drawing.js";
import { Timeline } from "./timeline.js";

const FIELD_NAMES = {
  phonemes: "Phonemes",
  durations: "Durations",
  pitch: "Pitch",
  loudness: "Loudness",
  voice: "Voice",
  transfer: "Transfer vectors",
  framing: "Framing",
  packets: "Packet overhead",
};

const [original, decoded] = ["original", "decoded"].map(byId);
const timeline = new Timeline(byId("timeline"), [original, decoded]);
byId("zoom-in").addEventListener("click", () => timeline.zoom(2));
byId("zoom-out").addEventListener("click", () => timeline.zoom(1 / 2));

// Starting one while the other plays goes on from the same moment, for a close comparison.
for (const [player, other] of [[original, decoded], [decoded, original]]) {
  player.addEventListener("play", () => {
    if (!other.paused) player.currentTime = other.currentTime;
    pauseAll(player);
  });
}

export function hideResult() {
  pauseAll();
  byId("result").hidden = true;
}

/**
 * `recording` and `speech` are `{blob, samples}`. A bitstream that was given has no `recording`, and a service with
 * no decoder gives no `speech` or `inspection`. `text` is the bitstream, if it is printable.
 */
export function showResult({ name, recording, bitstream, text, speech, inspection, warnings = [] }) {
  const stem = name.replace(/(?<=.)\.\w{1,5}$/, "");
  byId("result").hidden = false;
  byId("result-title").textContent = name;
  showFigures(bitstream, recording, inspection);

  byId("save-bitstream").hidden = !recording;
  attach(byId("save-bitstream"), bitstream, `${stem}.pv`);
  byId("save-speech").hidden = byId("decoded-player").hidden = byId("analysis").hidden = !speech;
  attach(byId("save-speech"), speech?.blob, `${stem}-decoded.wav`);
  attach(decoded, speech?.blob);
  byId("original-player").hidden = !recording;
  original.hidden = !recording?.samples;
  byId("unplayable").hidden = !original.hidden;
  attach(original, recording?.samples && recording.blob);

  byId("packet-text").hidden = !text;
  byId("packets").value = text ?? "";
  const missing = [...warnings, ...(inspection?.missing ?? [])];
  byId("missing").hidden = !missing.length;
  byId("missing").lastElementChild.replaceChildren(...missing.map((gap) => element("li", {}, gap)));
  if (!speech) return;

  const tracks = [
    { name: "Original", samples: recording?.samples, player: original },
    { name: "Decoded", samples: speech.samples, player: decoded },
  ];
  timeline.show(tracks.filter(({ samples }) => samples), inspection);
  showBits(inspection);
  byId("phonemes").textContent = inspection.phonemes.map(({ name }) => (name === PAUSE ? "·" : name)).join(" ");
}

function showFigures(bitstream, recording, inspection) {
  const figures = {
    Bitstream: `${number(bitstream.size)} bytes`,
    Rate: inspection && `${number(inspection.bitrate)} bit/s`,
    Length: inspection && `${number(inspection.seconds, 1)} s`,
    Packets: inspection && number(inspection.packets),
    Compression: recording && `${number(recording.blob.size / bitstream.size)} to 1`,
    Model: inspection?.model,
  };
  const known = Object.entries(figures).filter(([, value]) => value);
  byId("figures").replaceChildren(
    ...known.map(([term, value]) => element("div", {}, element("dt", {}, term), element("dd", {}, value))),
  );
}

function showBits({ bits, bytes, seconds }) {
  const row = (name, count, ...share) => {
    const cells = [share, [number(count)], [number(count / seconds, 1)]].map((cell) => element("td", {}, ...cell));
    return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
  };
  const fields = Object.entries(bits).sort(([, a], [, b]) => b - a);
  const rows = fields.map(([field, count]) => {
    const bar = element("span", { className: "bar" });
    bar.style.setProperty("--length", count / fields[0][1]);
    return row(FIELD_NAMES[field] ?? field, count, bar, `${number((100 * count) / (8 * bytes))}%`);
  });
  byId("bits").tBodies[0].replaceChildren(...rows);
  byId("bits").tFoot.replaceChildren(row("Total", 8 * bytes));
}
