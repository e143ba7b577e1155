// Recording from the microphone.

import { readSamples, wavFile } from "./sound.js";

const LONGEST_S = 120;
const TICK_MS = 80;
const REFUSALS = {
  NotAllowedError: "The microphone is blocked. Allow it in the browser's settings for this site, or choose a file.",
  NotFoundError: "There is no microphone. Connect one, or choose a file.",
  NotReadableError: "The microphone cannot be opened. Close the program that is using it, or choose a file.",
};

async function openMicrophone() {
  if (!navigator.mediaDevices) {
    throw new Error("Browsers give the microphone only to pages on HTTPS or localhost. Use one, or choose a file.");
  }
  try {
    // Processing meant for calls distorts the spectra that the codec recognises.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    return await navigator.mediaDevices.getUserMedia({ audio });
  } catch (error) {
    throw new Error(REFUSALS[error.name] ?? `The microphone cannot be opened (${error.message}). Choose a file.`);
  }
}

/**
 * Record until `stop` is aborted, and return a WAV file: browsers cannot all seek in what they record themselves.
 * `onTick(seconds, decibels)` is called several times a second.
 */
export async function record(stop, onTick) {
  const stream = await openMicrophone();
  const context = new AudioContext();
  let timer;
  try {
    const analyser = new AnalyserNode(context);
    const recent = new Float32Array(analyser.fftSize);
    context.createMediaStreamSource(stream).connect(analyser);

    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 128000 });
    const recorded = new Promise((resolve) => (recorder.ondataavailable = (event) => resolve(event.data)));
    const began = performance.now();
    recorder.start();
    timer = setInterval(() => {
      const seconds = (performance.now() - began) / 1000;
      analyser.getFloatTimeDomainData(recent);
      onTick(seconds, 20 * Math.log10(Math.max(1e-6, ...recent.map(Math.abs))));
      if (stop.aborted || seconds >= LONGEST_S) recorder.stop();
    }, TICK_MS);

    const samples = await readSamples(await recorded);
    if (!samples?.length) throw new Error("Nothing was recorded. Press Record, speak, and then press Stop.");
    return wavFile(samples, "recording.wav");
  } finally {
    clearInterval(timer);
    for (const track of stream.getTracks()) track.stop();
    context.close();
  }
}
