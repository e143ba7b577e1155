// Recording from the microphone.

import { t } from "./i18n.js";
import { Problem } from "./problems.js";

/** @import { Cut } from "./types.d.ts" */

export const LONGEST_S = 120;
const TICK_MS = 80;
const CHUNK_MS = 250; // the most that is lost if the page is closed
const QUIETEST_DB = -60; // that the level shows
const [ALARM_HZ, ALARM_S] = [660, 0.4];

export async function openMicrophone() {
  if (!navigator.mediaDevices) {
    throw new Problem(t("Browsers give the microphone only to pages on HTTPS or localhost. Open this page there."));
  }
  try {
    // Processing meant for calls distorts the spectra that the codec recognises.
    const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
    return await navigator.mediaDevices.getUserMedia({ audio });
  } catch (error) {
    const { name, message } = /** @type {Error} */ (error);
    /** @type {Record<string, string>} */
    const refusals = {
      NotAllowedError: t("The microphone is blocked. Allow it in the browser's settings for this site."),
      NotFoundError: t("There is no microphone. Connect one."),
      NotReadableError: t("The microphone cannot be opened. Close the program that is using it."),
    };
    throw new Problem(refusals[name] ?? t("The microphone cannot be opened: {error}", { error: message }));
  }
}

/** @param {Cut} cut */
export function wordedCut(cut) {
  return {
    limit: t("The recording stopped at the limit of two minutes. Record the rest as another message."),
    microphone: t("The microphone was lost, so the recording stopped early. Listen to its end."),
    closed: t("The page was closed while recording. This is what had been said by then."),
  }[cut];
}

/**
 * Someone who speaks may not be looking at the screen.
 * @param {AudioContext} context
 */
function alarm(context) {
  const tone = new OscillatorNode(context, { frequency: ALARM_HZ });
  tone.connect(new GainNode(context, { gain: 0.2 })).connect(context.destination);
  tone.start();
  navigator.vibrate?.(1000 * ALARM_S);
}

/**
 * Record until `stop` is aborted, and then close the microphone.
 * @param {MediaStream} stream
 * @param {AbortSignal} stop
 * @param {(seconds: number, level: number) => void} onTick Called at 0 s and then often. The level is from 0 to 1.
 * @param {(chunk: Blob) => void} onChunk End to end, the chunks so far are a file.
 * @returns {Promise<{seconds: number, cut?: Cut}>}
 */
export async function record(stream, stop, onTick, onChunk) {
  const [context, [track]] = [new AudioContext(), stream.getAudioTracks()];
  /** @type {ReturnType<typeof setInterval> | undefined} */
  let timer;
  // A phone that locks its screen takes the microphone away.
  const awake = navigator.wakeLock?.request("screen").catch(() => undefined);
  try {
    const analyser = new AnalyserNode(context);
    const recent = new Float32Array(analyser.fftSize);
    context.createMediaStreamSource(stream).connect(analyser);

    const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 128000 });
    const stopped = new Promise((resolve) => recorder.addEventListener("stop", resolve));
    recorder.addEventListener("dataavailable", ({ data }) => data.size && onChunk(data));
    // A track that ends stops the recorder by itself. One that a phone call takes is only muted.
    track.addEventListener("mute", () => recorder.stop());
    const began = performance.now();
    const elapsedS = () => (performance.now() - began) / 1000;
    recorder.start(CHUNK_MS);
    onTick(0, 0);
    timer = setInterval(() => {
      analyser.getFloatTimeDomainData(recent);
      onTick(elapsedS(), Math.max(0, 1 - (20 * Math.log10(Math.max(...recent.map(Math.abs)))) / QUIETEST_DB));
      if (stop.aborted || elapsedS() >= LONGEST_S) recorder.stop();
    }, TICK_MS);

    await stopped;
    const seconds = elapsedS();
    if (stop.aborted) return { seconds };
    alarm(context);
    return { seconds, cut: seconds >= LONGEST_S ? "limit" : "microphone" };
  } finally {
    clearInterval(timer);
    track.stop();
    awake?.then((lock) => lock?.release());
    setTimeout(() => context.close(), 1000 * ALARM_S);
  }
}
