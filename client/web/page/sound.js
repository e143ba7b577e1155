// Between files and mono samples at the codec's rate.

export const SAMPLE_RATE = 16000;

/**
 * Return a recording's samples, or null if this browser cannot read its format.
 * @param {Blob} blob
 */
export async function readSamples(blob) {
  /** @type {AudioBuffer} */
  let sound;
  try {
    sound = await new OfflineAudioContext(1, 1, SAMPLE_RATE).decodeAudioData(await blob.arrayBuffer());
  } catch {
    return null;
  }
  const mono = new Float32Array(sound.length);
  for (let channel = 0; channel < sound.numberOfChannels; channel++) {
    const samples = sound.getChannelData(channel);
    for (let at = 0; at < mono.length; at++) mono[at] += samples[at] / sound.numberOfChannels;
  }
  return mono;
}

/**
 * Return samples as a 16-bit WAV file.
 * @param {Float32Array} samples
 * @param {string} name
 */
export function wavFile(samples, name) {
  const pcm = Int16Array.from(samples, (sample) => Math.round(32767 * Math.max(-1, Math.min(1, sample))));
  const words = (/** @type {number[]} */ ...values) => Uint32Array.from(values);
  const halves = (/** @type {number[]} */ ...values) => Uint16Array.from(values);
  const format = [words(16), halves(1, 1), words(SAMPLE_RATE, 2 * SAMPLE_RATE), halves(2, 16)];
  const parts = ["RIFF", words(36 + pcm.byteLength), "WAVEfmt ", ...format, "data", words(pcm.byteLength), pcm];
  return new File(parts, name, { type: "audio/wav" });
}
