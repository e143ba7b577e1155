// From whole inputs to what they hold, and to samples.

import { type ErrorCode, VocoderError } from "./errors.ts";
import type { Doubt, Library } from "./library.ts";

export type Bitstream = Uint8Array | string;

export interface DecodeOptions {
  /** Refuse a bitstream of which anything is missing. */
  strict?: boolean;
  /** Refuse one that lasts longer. The most is an hour, and a second for each byte. */
  maxSeconds?: number;
}

/** What travels beside the speech. A stranger wrote these texts, and they are given exactly. */
export interface Note {
  sender: string | null;
  caption: string | null;
  caption_source: "sender" | "recogniser" | null;
  confidence: number | null;
  /** Given only where there is one message. */
  doubts: Doubt[];
}

export interface Inspection extends Note {
  /** The name of a shipped one, or "own"; several are joined by "+". */
  model: string;
  seconds: number;
  /** Of the distinct speech packets in binary form, however they were given. */
  packetBytes: number;
  /** Of speech, that can be played. */
  packets: number;
  /** "_" is a pause. Times are in seconds. */
  phonemes: { name: string; ipa: string; start: number; end: number }[];
  pitch: { time: number; hz: number }[];
  /** By field of the payloads. */
  bits: Record<string, number>;
  /** Whose phone models the spans chose, in order of first use. */
  languages: string[];
  complete: boolean;
  /** A sentence for each stretch that cannot be played. */
  missing: string[];
}

export interface Message {
  /** Of 16 bits, or null for a live stream. */
  id: number | null;
  /** Binary, in the order of sending and without repeats. They may all be repair packets. */
  packets: Uint8Array<ArrayBuffer>[];
}

export interface Sorted {
  /** In order of first appearance. */
  messages: Message[];
  /** What was wrong with whatever was neither a valid packet nor prose. */
  faults: ErrorCode[];
}

export const SAMPLE_RATE = 16000;
const [NOT_A_BITSTREAM, DAMAGED, MISSING_SPEECH, WRONG_MODEL] = [-5, -6, -8, -10];
const SOURCES = [null, "sender", "recogniser"] as const;
const [NOTE_BYTES, SORTED_PACKET_BYTES] = [40, 16];
const LIVE = -1;

function bytesOf(input: Bitstream): Uint8Array {
  if (typeof input === "string") return new TextEncoder().encode(input);
  if (ArrayBuffer.isView(input)) return input;
  throw new VocoderError("invalid_option", "A bitstream must be a Uint8Array or a string. Read a file first.");
}

/** A `pv_decoder` that has been given all of its input. It must be destroyed. */
export class Parsed {
  readonly #state: number;
  readonly #result: number;
  readonly #missing: string[] = [];

  constructor(
    readonly library: Library,
    models: number[],
    inputs: readonly Bitstream[],
  ) {
    const { c } = library;
    const datagrams = inputs.map(bytesOf);
    const list = new Uint32Array(models);
    this.#state = library.scoped((put) => library.create(c.pv_decoder_create, put(list), list.length, Infinity));
    c.pv_decoder_keep_packets(this.#state);
    for (const data of datagrams) {
      library.scoped((put) => c.pv_decoder_push_datagram(this.#state, put(data), data.byteLength, 0, 0));
    }
    this.#result = c.pv_decoder_finish(this.#state);
    for (let gap = c.pv_decoder_gap(this.#state, 0); gap; gap = c.pv_decoder_gap(this.#state, this.#missing.length)) {
      this.#missing.push(library.text(gap));
    }
  }

  destroy(): void {
    this.library.c.pv_decoder_destroy(this.#state);
  }

  get needsAnotherModel(): boolean {
    return this.#reports(WRONG_MODEL);
  }

  /** Another model's packets may lie among bytes that mean nothing to these. */
  get mayNeedAnotherModel(): boolean {
    return [WRONG_MODEL, DAMAGED, NOT_A_BITSTREAM, MISSING_SPEECH].some((error) => this.#reports(error));
  }

  /** Throws if there is nothing to play, or the options refuse it. */
  inspect({ strict, maxSeconds = Infinity }: DecodeOptions): Inspection {
    const { library } = this;
    const missing = this.#missing;
    library.checked(this.#result);
    if (this.#length > maxSeconds * SAMPLE_RATE) {
      throw new VocoderError("limit_exceeded", `The bitstream lasts over ${maxSeconds} s. Raise \`maxSeconds\`.`);
    }
    if (strict && missing.length) {
      throw new VocoderError("missing_speech", `${missing[0]} Leave out \`strict\` to play the rest.`);
    }
    const json = library.text(library.create((result) => library.c.pv_decoder_inspect(this.#state, result)));
    const { models, ...summary } = JSON.parse(json);
    return { model: models.join("+"), ...summary, complete: !missing.length, missing, ...joined(this.#notes()) };
  }

  sorted(): Sorted {
    const { library } = this;
    const [messages, faults]: [Message[], ErrorCode[]] = [[], []];
    library.scoped((put) => {
      const packet = put(new Uint8Array(SORTED_PACKET_BYTES));
      while (library.checked(library.c.pv_decoder_packet(this.#state, packet))) {
        const id = library.view.getInt32(packet + 8, true);
        if (library.view.getUint8(packet + 12)) messages.push({ id: id === LIVE ? null : id, packets: [] });
        messages[messages.length - 1].packets.push(
          library.bytes(library.word(packet), library.word(packet + 4)).slice(),
        );
      }
    });
    for (let bits = library.c.pv_decoder_faults(this.#state), error = 0; bits; bits >>>= 1, error--) {
      if (bits & 1) faults.push(library.text(library.c.pv_error_code(error)) as ErrorCode);
    }
    return { messages, faults };
  }

  samples(): Float32Array<ArrayBuffer> {
    const { library } = this;
    const samples = new Float32Array(this.#length);
    library.scoped((put) => {
      const block = put(new Int16Array(SAMPLE_RATE));
      for (let at = 0; at < samples.length; at += SAMPLE_RATE) {
        const count = library.checked(library.c.pv_decoder_read(this.#state, block, SAMPLE_RATE));
        const read = new Int16Array(library.c.memory.buffer, block, count);
        for (let i = 0; i < count; i++) samples[at + i] = read[i] / 32768;
      }
    });
    return samples;
  }

  #reports(error: number): boolean {
    return this.#missing.includes(this.library.text(this.library.c.pv_error_text(error)));
  }

  get #length(): number {
    return Number(this.library.c.pv_decoder_length(this.#state));
  }

  #notes(): Note[] {
    const { library } = this;
    return library.scoped((put) => {
      const [note, notes]: [number, Note[]] = [put(new Uint8Array(NOTE_BYTES)), []];
      while (library.checked(library.c.pv_decoder_note(this.#state, note))) notes.push(noteAt(library, note));
      return notes;
    });
  }
}

/** Read a `pv_note`. */
function noteAt(library: Library, at: number): Note {
  const [sender, caption, senderSize, captionSize, source] = [0, 4, 8, 12, 16].map((field) => library.word(at + field));
  const [hasConfidence, confidence] = [library.view.getUint8(at + 24), library.view.getFloat32(at + 28, true)];
  return {
    sender: library.text(sender, senderSize) || null,
    caption: library.text(caption, captionSize) || null,
    caption_source: SOURCES[source],
    confidence: hasConfidence ? Math.round(100 * confidence) / 100 : null,
    doubts: library.doubts(library.word(at + 32), library.word(at + 36)),
  };
}

function joined(notes: Note[]): Note {
  const all = (field: "sender" | "caption") => notes.flatMap((note) => note[field] ?? []);
  const confidences = notes.flatMap((note) => note.confidence ?? []);
  return {
    sender: [...new Set(all("sender"))].join(", ") || null,
    caption: all("caption").join("\n") || null,
    caption_source: SOURCES.findLast((source) => notes.some((note) => note.caption_source === source)) ?? null,
    confidence: confidences.length ? Math.min(...confidences) : null,
    doubts: notes.length === 1 ? notes[0].doubts : [],
  };
}
