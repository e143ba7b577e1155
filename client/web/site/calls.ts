// The codec's calls as the page needs them. They run in the site's workers, and on listen.html's own thread.

import { type Codec, type EncodeOptions, SAMPLE_RATE, VocoderError } from "../src/index.ts";
import { UnreadError } from "./errors.ts";

const MOST_DECODED_S = 900; // a short link could otherwise ask for more sound than a phone can hold

export type Calls = ReturnType<typeof callsOf>;

/** An error in a form that can leave a worker. `code` is the codec's, or "unread" if a file could not be had. */
export interface Failure {
  code: string;
  detail: string;
}

export function callsOf(codec: Codec, onEncoded?: (share: number) => void) {
  return {
    messages: (inputs: Uint8Array[]) => codec.messages(inputs),
    inspect: (inputs: Uint8Array[]) => codec.inspect(inputs, { maxSeconds: MOST_DECODED_S }),
    decode: (inputs: Uint8Array[]) => codec.decode(inputs, { maxSeconds: MOST_DECODED_S }),
    encode: async (samples: Float32Array, options: EncodeOptions) =>
      codec.pack(await codec.score(samples, SAMPLE_RATE), options, onEncoded),
  };
}

export function failureOf(error: unknown): Failure {
  if (!(error instanceof VocoderError)) return { code: "", detail: String(error) };
  return { code: error.cause instanceof UnreadError ? "unread" : error.code, detail: error.message };
}
