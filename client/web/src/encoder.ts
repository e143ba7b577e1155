// From samples to packets.

import { SAMPLE_RATE } from "./decoder.ts";
import { VocoderError } from "./errors.ts";
import type { Doubt, Library } from "./library.ts";
import { checkNumber, type EncodeOptions } from "./options.ts";
import { resample } from "./resample.ts";

/** A recording that has been checked, at 16 kHz and in 16 bits. */
export interface Recording {
  readonly samples: Int16Array;
}

export interface Encoded {
  /** End to end, they are the bitstream. A text packet is a line in ASCII, with its end. */
  packets: Uint8Array<ArrayBuffer>[];
  /** The share of the speech that is expected to be heard right. */
  confidence: number;
  doubts: Doubt[];
  /** No speech was found, so only silence was coded. */
  noSpeech: boolean;
}

export type OnProgress = (share: number) => void;

const MOST_SECONDS = 600;
const MOST_CLIPPED = 0.1; // of the samples
const LARGEST_INT = 2 ** 31 - 1;

export function recordingOf(samples: Float32Array, rate: number): Recording {
  checkNumber("rate", rate ?? null, 4000, 384000);
  if (!(samples instanceof Float32Array) || !samples.length || !samples.every(Number.isFinite)) {
    throw new VocoderError("invalid_audio", "The recording must be a Float32Array of finite samples, and not empty.");
  }
  if (samples.length > MOST_SECONDS * rate) {
    throw new VocoderError("limit_exceeded", `The recording lasts over ${MOST_SECONDS} s. Split it.`);
  }
  if (samples.reduce((count, sample) => count + Number(Math.abs(sample) > 2), 0) > MOST_CLIPPED * samples.length) {
    throw new VocoderError("invalid_audio", "The samples are far beyond full scale. Scale them to lie from -1 to 1.");
  }
  const floats = resample(samples, rate, SAMPLE_RATE);
  const integers = new Int16Array(floats.length);
  for (let i = 0; i < floats.length; i++) integers[i] = Math.round(32767 * Math.max(-1, Math.min(floats[i], 1)));
  return { samples: integers };
}

/** Return a `pv_encoder_options`, word by word. */
function structOf(options: EncodeOptions, put: (data: Uint8Array) => number): Int32Array {
  const { bitrate, maxBytes, packetSize, link, fec, text, transcript, caption, sender, site } = options;
  const whole = (value = 0) => Math.min(value, LARGEST_INT);
  const utf8 = (value: unknown) => (typeof value === "string" ? put(new TextEncoder().encode(value)) : 0);
  const sizes = [
    whole(bitrate),
    whole(maxBytes),
    whole(packetSize),
    utf8(link),
    Math.ceil(fec ?? 0),
    Number(text ?? 0),
  ];
  const note = [utf8(transcript), utf8(caption), Number(caption === false), utf8(sender), 0];
  return new Int32Array([...sizes, ...note, utf8(site)]);
}

function created(library: Library, model: number, options: EncodeOptions): number {
  try {
    return library.scoped((put) => library.create(library.c.pv_encoder_create, model, put(structOf(options, put))));
  } catch (error) {
    // Before there is any speech, only an address can fail to fit.
    if (!(error instanceof VocoderError) || error.code !== "does_not_fit") throw error;
    throw new VocoderError(error.code, "`site` leaves too little of a packet for speech. Give a shorter address.");
  }
}

function run(library: Library, encoder: number, { samples }: Recording, onProgress?: OnProgress): Encoded {
  const { c } = library;
  for (let at = 0; at < samples.length; at += SAMPLE_RATE) {
    const block = samples.subarray(at, at + SAMPLE_RATE);
    onProgress?.(at / samples.length);
    library.scoped((put) => library.checked(c.pv_encoder_push(encoder, put(block), block.length)));
  }
  library.checked(c.pv_encoder_finish(encoder));
  return library.scoped((put) => {
    const [packets, result]: [Encoded["packets"], number] = [[], put(new Uint32Array(4))];
    const next = () => library.checked(c.pv_encoder_packet(encoder, result));
    for (let size = next(); size; size = next()) packets.push(library.bytes(library.word(result), size).slice());
    library.checked(c.pv_encoder_assess(encoder, result));
    const doubts = library.doubts(library.word(result + 4), library.word(result + 8));
    const { view } = library;
    return { packets, confidence: view.getFloat32(result, true), doubts, noSpeech: !view.getUint8(result + 12) };
  });
}

export function encode(
  library: Library,
  model: number,
  recording: Recording,
  options: EncodeOptions,
  onProgress?: OnProgress,
): Encoded {
  const encoder = created(library, model, options);
  try {
    return run(library, encoder, recording, onProgress);
  } finally {
    library.c.pv_encoder_destroy(encoder);
  }
}
