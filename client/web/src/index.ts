// The codec for browsers and Node, over the C library's WebAssembly. README.md is its manual.

import { type Bitstream, type DecodeOptions, type Inspection, type Message, Parsed, type Sorted } from "./decoder.ts";
import { type Encoded, encode, type OnProgress, type Recording, recordingOf } from "./encoder.ts";
import { bytesOf, type Contents, loading, place, type ReadFile, readInstalled, unpack } from "./files.ts";
import { Library } from "./library.ts";
import { checkNumber, checkOptions, type EncodeOptions } from "./options.ts";

export { SAMPLE_RATE } from "./decoder.ts";
export { type ErrorCode, VocoderError } from "./errors.ts";
export { LINKS, type LinkName } from "./links.ts";
export type { Bitstream, DecodeOptions, Encoded, EncodeOptions, Inspection, Message, ReadFile, Recording, Sorted };

export interface Decoded extends Inspection {
  /** Mono, at 16 kHz. */
  samples: Float32Array<ArrayBuffer>;
}

export interface CodecOptions {
  /** Gives one of the package's `files`, where they are not beside its code. */
  readShipped?: ReadFile;
  /** The name of a model of one's own, as `vocoder export` wrote it, which takes the place of the shipped ones. */
  model?: string;
  /** Gives that model. */
  readFile?: ReadFile;
}

type Inputs = Bitstream | readonly Bitstream[];

const [PLAYING, SPEAKING, OLDER] = ["world-decoder.pvz", "world-encoder.pvz", ["hybrid.pvz", "classic.pvz"]] as const;

export class Codec {
  readonly #readShipped: ReadFile;
  readonly #readFile: ReadFile | undefined;
  readonly #own: string | undefined;
  readonly #loaded = new Map<string, Promise<unknown>>();

  /** Each file is read when it is first needed, and once. */
  constructor({ readShipped = readInstalled, readFile, model }: CodecOptions = {}) {
    [this.#readShipped, this.#readFile, this.#own] = [readShipped, readFile, model];
  }

  /** Decode one input, or several that hold packets in any order. What survives of a damaged stream is returned. */
  decode(data: Inputs, options: DecodeOptions = {}): Promise<Decoded> {
    return this.#parse(data, options, (parsed) => ({ ...parsed.inspect(options), samples: parsed.samples() }));
  }

  /** Read what a bitstream holds without speaking it. */
  inspect(data: Inputs, options: DecodeOptions = {}): Promise<Inspection> {
    return this.#parse(data, options, (parsed) => parsed.inspect(options));
  }

  /** Sort the valid packets into messages, each of which can then be inspected or decoded. */
  messages(data: Inputs): Promise<Sorted> {
    return this.#parse(data, {}, (parsed) => parsed.sorted());
  }

  /** Encode mono samples at `rate` Hz. */
  async encode(samples: Float32Array, rate: number, options: EncodeOptions = {}): Promise<Encoded> {
    return this.pack(await this.score(samples, rate), options);
  }

  /** Do the half of `encode` that no option changes: check the samples, and resample them. */
  async score(samples: Float32Array, rate: number, onProgress?: OnProgress): Promise<Recording> {
    const recording = recordingOf(samples, rate);
    onProgress?.(1);
    return recording;
  }

  /** Do the rest of `encode`. `onProgress` is told the share that is done. */
  async pack(recording: Recording, options: EncodeOptions = {}, onProgress?: OnProgress): Promise<Encoded> {
    checkOptions(options);
    return encode(await this.#library(), await this.#speakingModel(), recording, options, onProgress);
  }

  /** The older models are read only for a bitstream that may need another than the default. */
  async #parse<Result>(data: Inputs, { maxSeconds }: DecodeOptions, use: (parsed: Parsed) => Result): Promise<Result> {
    checkNumber("maxSeconds", maxSeconds, 0, Infinity);
    const [library, inputs] = [await this.#library(), Array.isArray(data) ? data : [data]];
    const untried = this.#own ? [] : [...OLDER];
    for (const models = [await this.#model(this.#own ?? PLAYING)]; ; ) {
      const parsed = new Parsed(library, models, inputs);
      try {
        const next = parsed.mayNeedAnotherModel && untried.shift();
        const added =
          next && (parsed.needsAnotherModel ? await this.#model(next) : await this.#model(next).catch(() => 0));
        if (!added) return use(parsed);
        models.push(added);
      } finally {
        parsed.destroy();
      }
    }
  }

  #library(): Promise<Library> {
    return this.#once("pv.wasm", async (file) => Library.load(await bytesOf(file)));
  }

  #model(name: string): Promise<number> {
    return this.#once(name, async (file) => {
      const library = await this.#library();
      const open = (block: number, size: number) => library.create(library.c.pv_model_create, block, size);
      return (name === this.#own ? place : unpack)(library, file, open);
    });
  }

  async #speakingModel(): Promise<number> {
    const [library, model] = [await this.#library(), await this.#model(this.#own ?? PLAYING)];
    const add = (part: number, size: number) => library.checked(library.c.pv_model_add_encoder(model, part, size));
    if (!this.#own) await this.#once(SPEAKING, (file) => unpack(library, file, add));
    return model;
  }

  /** A failure is forgotten, so that a later call tries again. */
  #once<Result>(name: string, open: (file: Contents) => Promise<Result>): Promise<Result> {
    if (!this.#loaded.has(name)) {
      const [option, read] = name === this.#own ? ["readFile", this.#readFile] : ["readShipped", this.#readShipped];
      const loaded = loading(name, option, async () => {
        const file = await (read as ReadFile)(name);
        return open(file instanceof ArrayBuffer ? new Uint8Array(file) : file);
      });
      loaded.catch(() => this.#loaded.delete(name));
      this.#loaded.set(name, loaded);
    }
    return this.#loaded.get(name) as Promise<Result>;
  }
}
