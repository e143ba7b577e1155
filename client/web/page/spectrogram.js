// Short-time spectra as pixels. Only the columns in view are computed, so a long recording costs no more to draw.

import { SAMPLE_RATE } from "./sound.js";

const SIZE = 512;
const BINS = SIZE / 2;
const WINDOW_SAMPLES = 400;
const PRE_EMPHASIS = 0.9;
const RANGE_DB = 65;
const SURVEY_COLUMNS = 400;

const WINDOW = Float32Array.from({ length: WINDOW_SAMPLES }, (_, n) => Math.sin((Math.PI * n) / WINDOW_SAMPLES) ** 2);
const COSINES = Float32Array.from({ length: BINS }, (_, k) => Math.cos((2 * Math.PI * k) / SIZE));
const SINES = Float32Array.from({ length: BINS }, (_, k) => -Math.sin((2 * Math.PI * k) / SIZE));
const REVERSED = Uint16Array.from({ length: SIZE }, (_, n) =>
  parseInt([...(n + SIZE).toString(2).slice(1)].reverse().join(""), 2),
);

// Lightness rises steadily, so the picture reads the same without colour vision.
const STOPS = [
  [10, 9, 16],
  [44, 17, 84],
  [120, 33, 110],
  [196, 62, 84],
  [246, 137, 50],
  [252, 240, 176],
];
const COLOURS = Array.from({ length: 256 }, (_, level) => {
  const place = (level / 256) * (STOPS.length - 1);
  const [low, high] = STOPS.slice(Math.floor(place));
  return [...low.map((value, channel) => value + (high[channel] - value) * (place % 1)), 255];
});

const real = new Float32Array(SIZE);
const imaginary = new Float32Array(SIZE);

/**
 * Return the level in dB of each frequency around a time, by a radix-2 FFT.
 * @param {Float32Array} samples
 * @param {number} seconds
 */
function spectrum(samples, seconds) {
  const start = Math.round(seconds * SAMPLE_RATE - WINDOW_SAMPLES / 2);
  real.fill(0);
  imaginary.fill(0);
  for (let n = Math.max(0, 1 - start); n < Math.min(WINDOW_SAMPLES, samples.length - start); n++) {
    real[REVERSED[n]] = WINDOW[n] * (samples[start + n] - PRE_EMPHASIS * samples[start + n - 1]);
  }
  for (let half = 1; half < SIZE; half *= 2) {
    for (let k = 0; k < half; k++) {
      const cosine = COSINES[(k * BINS) / half];
      const sine = SINES[(k * BINS) / half];
      for (let a = k, b = k + half; a < SIZE; a += 2 * half, b += 2 * half) {
        const x = real[b] * cosine - imaginary[b] * sine;
        const y = real[b] * sine + imaginary[b] * cosine;
        real[b] = real[a] - x;
        imaginary[b] = imaginary[a] - y;
        real[a] += x;
        imaginary[a] += y;
      }
    }
  }
  return real.subarray(0, BINS).map((x, k) => 10 * Math.log10(x * x + imaginary[k] ** 2 + 1e-12));
}

/**
 * Return the highest level in a recording, which takes the brightest colour. Silence stays dark.
 * @param {Float32Array} samples
 */
export function peakLevel(samples) {
  let peak = -30;
  for (let column = 0; column < SURVEY_COLUMNS; column++) {
    peak = Math.max(peak, ...spectrum(samples, ((column / SURVEY_COLUMNS) * samples.length) / SAMPLE_RATE));
  }
  return peak;
}

/**
 * Return a canvas of `columns` spectra from `start` seconds on, `step` seconds apart, with 0 Hz at the bottom.
 * @param {Float32Array} samples
 * @param {number} peak
 * @param {number} start
 * @param {number} step
 * @param {number} columns
 */
export function spectrogram(samples, peak, start, step, columns) {
  const image = new ImageData(columns, BINS);
  for (let column = 0; column < columns; column++) {
    spectrum(samples, start + (column + 0.5) * step).forEach((level, bin) => {
      const shade = Math.max(0, Math.min(255, Math.round(255 * (1 + (level - peak) / RANGE_DB))));
      image.data.set(COLOURS[shade], 4 * ((BINS - 1 - bin) * columns + column));
    });
  }
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: BINS });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}
