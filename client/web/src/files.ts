// The package's own files, and models in the library's memory.

import { VocoderError } from "./errors.ts";
import type { Library } from "./library.ts";

/** A stream, such as a response's body, spares the memory of a second copy. */
export type Contents = Uint8Array | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;
export type ReadFile = (name: string) => Promise<Contents | ArrayBuffer>;

// Each is spelled out, so that a bundler finds it. A .pvz file is one part of a block, under gzip.
const URLS: Record<string, () => URL> = {
  "pv.wasm": () => new URL("../files/pv.wasm", import.meta.url),
  "world-decoder.pvz": () => new URL("../files/world-decoder.pvz", import.meta.url),
  "world-encoder.pvz": () => new URL("../files/world-encoder.pvz", import.meta.url),
  "hybrid.pvz": () => new URL("../files/hybrid.pvz", import.meta.url),
  "classic.pvz": () => new URL("../files/classic.pvz", import.meta.url),
};

type Open = (block: number, size: number) => number;

const PIECE_BYTES = 1 << 14;
const SIZE_AT = 24; // where a part of a block gives its size

async function* piecesOfFile(url: URL): AsyncGenerator<Uint8Array> {
  yield* process.getBuiltinModule("node:fs").createReadStream(url, { highWaterMark: PIECE_BYTES });
}

/** Read a file from where the package is installed, or from where a bundler has put it. */
export async function readInstalled(name: string): Promise<Contents> {
  // Vite 6's development server moves this code to a folder of its own, and leaves the files behind.
  const url = new URL(URLS[name]().href.replace("/node_modules/.vite/files/", "/node_modules/phonetic-vocoder/files/"));
  if (url.protocol === "file:") return piecesOfFile(url);
  const response = await fetch(url);
  if (!response.ok || !response.body) throw new Error(`${url} gave status ${response.status}.`);
  return response.body;
}

/** Turn a failure to read or unpack a file into the codec's error. */
export async function loading<Result>(name: string, option: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof VocoderError) throw cause;
    throw new VocoderError("invalid_model", `${name} cannot be read. Check that \`${option}\` gives it.`, { cause });
  }
}

async function* piecesOf(contents: Contents): AsyncGenerator<Uint8Array> {
  if (ArrayBuffer.isView(contents)) {
    for (let at = 0; at < contents.length; at += PIECE_BYTES) yield contents.subarray(at, at + PIECE_BYTES);
  } else if ("getReader" in contents) {
    const reader = contents.getReader(); // not every browser's streams are iterable
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } else {
    yield* contents;
  }
}

export async function bytesOf(contents: Contents): Promise<Uint8Array> {
  if (ArrayBuffer.isView(contents)) return contents;
  const pieces: Uint8Array[] = [];
  for await (const piece of piecesOf(contents)) pieces.push(piece);
  const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  for (let i = 0, at = 0; i < pieces.length; at += pieces[i++].length) whole.set(pieces[i], at);
  return whole;
}

function unzipped(pieces: AsyncGenerator<Uint8Array>): Contents {
  // Node's own stream in small chunks leaves a sixth as much garbage as its DecompressionStream.
  const node = globalThis.process?.getBuiltinModule;
  if (node) return node("node:stream").pipeline(pieces, node("node:zlib").createGunzip({ chunkSize: 4096 }), () => {});
  const stream = new ReadableStream({
    async pull(controller) {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
  return stream.pipeThrough(new DecompressionStream("gzip"));
}

/** Unpack a .pvz file into the library's memory, a piece at a time, and `open` it. If that works, it stays there. */
export async function unpack(library: Library, file: Contents, open: Open): Promise<number> {
  const heading = new Uint8Array(SIZE_AT + 4);
  let [block, size, at] = [0, 0, 0];
  try {
    for await (const piece of piecesOf(unzipped(piecesOf(file)))) {
      if (!block) heading.set(piece.subarray(0, heading.length - at), at);
      if (!block && at + piece.length >= heading.length) {
        size = new DataView(heading.buffer).getUint32(SIZE_AT, true);
        block = library.allocate(size);
        library.bytes(block, size).set(heading);
      }
      if (block) library.bytes(block, size).set(piece, at);
      at += piece.length;
    }
    return open(block, size);
  } catch (error) {
    library.c.free(block);
    throw error;
  }
}

/** The same for a block as `vocoder export` wrote it. */
export async function place(library: Library, file: Contents, open: Open): Promise<number> {
  const data = await bytesOf(file);
  const block = library.allocate(data.length);
  try {
    library.bytes(block, data.length).set(data);
    return open(block, data.length);
  } catch (error) {
    library.c.free(block);
    throw error;
  }
}
