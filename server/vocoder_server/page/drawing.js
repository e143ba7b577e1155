// The picture: spectrograms with pitch, the phonemes between them, and a time axis.
// A `view` is `{start, scale, width}`: its first second, its pixels a second, and its pixels.

import { SAMPLE_RATE } from "./sound.js";
import { spectrogram } from "./spectrogram.js";

export const PAUSE = "_";

const TRACK_HEIGHT = 170;
const PHONEMES_HEIGHT = 38;
const AXIS_HEIGHT = 22;
const [GROUND, BAND, TEXT, PITCH] = ["#0a0910", "#2b2840", "#f1eff7", "#5fe0ff"];
const [LOWEST_HZ, HIGHEST_HZ] = [50, 600];
const LONGEST_GLIDE_S = 0.45; // Pitch points further apart than this are not joined.
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800];

const trackTop = (index) => index * (TRACK_HEIGHT + PHONEMES_HEIGHT);
const place = (view, seconds) => (seconds - view.start) * view.scale;

export const pictureHeight = (tracks) => tracks.length * TRACK_HEIGHT + PHONEMES_HEIGHT + AXIS_HEIGHT;
export const trackAt = (tracks, y) => (y < trackTop(1) ? tracks[0] : tracks.at(-1));

export function drawPicture(pen, view, tracks, inspection) {
  pen.fillStyle = GROUND;
  pen.fillRect(0, 0, view.width, pictureHeight(tracks));
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.lineJoin = pen.lineCap = "round";
  const below = (top, draw) => {
    pen.save();
    pen.translate(0, top);
    draw();
    pen.restore();
  };
  tracks.forEach((track, index) => below(trackTop(index), () => drawTrack(pen, view, track, inspection.pitch)));
  below(TRACK_HEIGHT, () => drawPhonemes(pen, view, inspection.phonemes));
  below(pictureHeight(tracks) - AXIS_HEIGHT, () => drawAxis(pen, view));
}

function label(pen, text, x, y, align, colour = TEXT) {
  Object.assign(pen, { textAlign: align, strokeStyle: GROUND, lineWidth: 3, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawTrack(pen, view, { name, samples, peak }, pitch) {
  pen.drawImage(spectrogram(samples, peak, view.start, 1 / view.scale, view.width), 0, 0, view.width, TRACK_HEIGHT);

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
  for (const [strokeStyle, lineWidth] of [[GROUND, 4.5], [PITCH, 2]]) {
    Object.assign(pen, { strokeStyle, lineWidth }).stroke(contour);
  }

  for (const kHz of [2, 4, 6]) label(pen, `${kHz} kHz`, 6, TRACK_HEIGHT * (1 - (2000 * kHz) / SAMPLE_RATE), "left");
  for (const hz of [100, 200, 400]) label(pen, `${hz} Hz`, view.width - 6, height(hz), "right", PITCH);
  pen.font = "bold 13px system-ui, sans-serif";
  label(pen, name, 6, 14, "left");
}

/** Names take turns on two lines, and one that would touch its neighbour waits for a closer zoom. */
function drawPhonemes(pen, view, phonemes) {
  const shown = [];
  const taken = [-Infinity, -Infinity];
  pen.font = "11px system-ui, sans-serif";
  phonemes.forEach(({ name, start, end }, index) => {
    const [left, right] = [place(view, start), place(view, end)];
    if (name === PAUSE || right < -view.width || left > view.width) return;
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

function drawAxis(pen, view) {
  const step = TICK_STEPS_S.find((seconds) => seconds * view.scale >= 64) ?? TICK_STEPS_S.at(-1);
  for (let tick = Math.floor(view.start / step); place(view, tick * step) < view.width; tick++) {
    const x = place(view, tick * step);
    label(pen, `${Number((tick * step).toFixed(1))} s`, x + 4, AXIS_HEIGHT / 2 + 1, "left");
    pen.fillRect(x, 0, 1, 8);
  }
}
