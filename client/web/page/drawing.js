// The picture: spectrograms with pitch, the phonemes between them, and a time axis.

import { SAMPLE_RATE } from "./sound.js";
import { spectrogram } from "./spectrogram.js";

/** @import { Inspection, Stretch } from "./types.d.ts" */
/** @typedef {{start: number, scale: number, width: number}} View Its first second, pixels a second, and pixels. */
/** @typedef {{name: string, samples: Float32Array, player: HTMLAudioElement}} Track */
/** @typedef {{tracks: Track[], peak: number, inspection: Inspection, doubts: Stretch[]}} Picture */

const TRACK_HEIGHT = 170;
const PHONEMES_HEIGHT = 38;
const AXIS_HEIGHT = 22;
const [GROUND, BAND, TEXT, PITCH, DOUBT] = ["#0a0910", "#2b2840", "#f1eff7", "#5fe0ff", "#ffd84a"];
const [LOWEST_HZ, HIGHEST_HZ] = [50, 600];
const LONGEST_GLIDE_S = 0.45; // Pitch points further apart than this are not joined.
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800];

/** @type {(index: number) => number} */
const trackTop = (index) => index * (TRACK_HEIGHT + PHONEMES_HEIGHT);
/** @type {(view: View, seconds: number) => number} */
const place = (view, seconds) => (seconds - view.start) * view.scale;

/** @type {(tracks: Track[]) => number} */
export const pictureHeight = (tracks) => tracks.length * TRACK_HEIGHT + PHONEMES_HEIGHT + AXIS_HEIGHT;
/** @type {(tracks: Track[], y: number) => Track} */
export const trackAt = (tracks, y) => tracks[y < trackTop(1) ? 0 : tracks.length - 1];

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Picture} picture
 */
export function drawPicture(pen, view, picture) {
  const { tracks, inspection } = picture;
  pen.fillStyle = GROUND;
  pen.fillRect(0, 0, view.width, pictureHeight(tracks));
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineJoin = pen.lineCap = "round";
  /** @type {(top: number, draw: () => void) => void} */
  const below = (top, draw) => {
    pen.save();
    pen.translate(0, top);
    draw();
    pen.restore();
  };
  for (const [index, track] of tracks.entries()) below(trackTop(index), () => drawTrack(pen, view, track, picture));
  below(TRACK_HEIGHT, () => drawPhonemes(pen, view, inspection.phonemes));
  below(pictureHeight(tracks) - AXIS_HEIGHT, () => drawAxis(pen, view));
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {CanvasTextAlign} align
 */
function label(pen, text, x, y, align, colour = TEXT) {
  Object.assign(pen, { textAlign: align, strokeStyle: GROUND, lineWidth: 3, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Track} track
 * @param {Picture} picture
 */
function drawTrack(pen, view, { name, samples }, { peak, inspection: { pitch }, doubts }) {
  pen.drawImage(spectrogram(samples, peak, view.start, 1 / view.scale, view.width), 0, 0, view.width, TRACK_HEIGHT);
  Object.assign(pen, { strokeStyle: DOUBT, lineWidth: 3 });
  for (const [start, end] of doubts)
    pen.strokeRect(place(view, start), 1.5, (end - start) * view.scale, TRACK_HEIGHT - 3);

  /** @param {number} hz */
  const height = (hz) => TRACK_HEIGHT * (1 - Math.log(hz / LOWEST_HZ) / Math.log(HIGHEST_HZ / LOWEST_HZ));
  const contour = new Path2D();
  pitch.forEach(({ time, hz }, index) => {
    const [x, y] = [place(view, time), Math.max(2, Math.min(TRACK_HEIGHT - 2, height(hz)))];
    if (!index || time - pitch[index - 1].time > LONGEST_GLIDE_S) contour.moveTo(x, y);
    contour.lineTo(x, y);
    contour.moveTo(x + 1.5, y);
    contour.arc(x, y, 1.5, 0, 2 * Math.PI);
    contour.moveTo(x, y);
  });
  for (const [strokeStyle, lineWidth] of [
    [GROUND, 4.5],
    [PITCH, 2],
  ]) {
    Object.assign(pen, { strokeStyle, lineWidth }).stroke(contour);
  }

  for (const kHz of [2, 4, 6]) label(pen, `${kHz} kHz`, 6, TRACK_HEIGHT * (1 - (2000 * kHz) / SAMPLE_RATE), "left");
  for (const hz of [100, 200, 400]) label(pen, `${hz} Hz`, view.width - 6, height(hz), "right", PITCH);
  pen.font = "bold 13px system-ui, sans-serif";
  label(pen, name, 6, 14, "left");
}

/**
 * Names take turns on two lines, and one that would touch its neighbour waits for a closer zoom.
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Inspection["phonemes"]} phonemes
 */
function drawPhonemes(pen, view, phonemes) {
  /** @type {[string, number, number][]} */
  const shown = [];
  const taken = [-Infinity, -Infinity];
  pen.font = "13px system-ui, sans-serif";
  phonemes.forEach(({ ipa: name, start, end }, index) => {
    const [left, right] = [place(view, start), place(view, end)];
    if (!name || right < -view.width || left > view.width) return;
    const [line, middle, half] = [index % 2, (left + right) / 2, pen.measureText(name).width / 2];
    pen.fillStyle = BAND;
    pen.fillRect(left, 2 + line * 17, right - left, 17);
    if (middle - half < taken[line]) return;
    taken[line] = middle + half + 2;
    shown.push([name, middle, 11 + line * 17]);
  });
  Object.assign(pen, { textAlign: "center", fillStyle: TEXT });
  for (const text of shown) pen.fillText(...text);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 */
function drawAxis(pen, view) {
  const step = TICK_STEPS_S.find((seconds) => seconds * view.scale >= 64) ?? Math.max(...TICK_STEPS_S);
  for (let tick = Math.floor(view.start / step); place(view, tick * step) < view.width; tick++) {
    const x = place(view, tick * step);
    label(pen, `${Number((tick * step).toFixed(1))} s`, x + 4, AXIS_HEIGHT / 2 + 1, "left");
    pen.fillRect(x, 0, 1, 8);
  }
}
