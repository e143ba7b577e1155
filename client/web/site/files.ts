// The large files: the WebAssembly and the models. The build cuts them into pieces, each of which is checked and kept
// as it arrives. So a download resumes after a stall or a reload on any host, even one that has no range requests.
// The page, its workers and the service worker all use this module.

import { NoRoomError, UnreadError } from "./errors.ts";

/** `path` has the digest in it, so a kept copy is never stale. */
export interface Piece {
  path: string;
  bytes: number;
  sha256: string;
}

/** Written by the build. */
declare const FILES: Record<string, Piece[]>;

const CACHE = "vocoder-files";
const STALL_MS = 15_000;
const TRIES = 3;

/** Takes a name or a path. Release 1.1 kept a `.scorer`. */
const isForSpeaking = (name: string) => /(-encoder\.pvz|\.scorer)$/.test(name);
/** In the order in which they are needed. */
export const ALL_FILES = Object.keys(FILES);
export const LISTENING_FILES = ALL_FILES.filter((name) => !isForSpeaking(name));
/** A page that is not on HTTPS or localhost may keep nothing. */
export const CAN_KEEP = "caches" in globalThis && "locks" in navigator;

export type OnProgress = (bytes: number, total: number) => void;

const piecesOf = (names: readonly string[]) => names.flatMap((name) => FILES[name]);
const sizeOf = (pieces: readonly Piece[]) => pieces.reduce((total, piece) => total + piece.bytes, 0);
export const bytesOf = (names: readonly string[]) => sizeOf(piecesOf(names));

/** A hotspot's login page can come with status 200. Plain HTTP has no digests, which leaves gzip's own check. */
async function isIntact(data: Uint8Array<ArrayBuffer>, { bytes, sha256 }: Piece): Promise<boolean> {
  const digest = await crypto.subtle?.digest("SHA-256", data);
  return data.length === bytes && (!digest || btoa(String.fromCharCode(...new Uint8Array(digest))) === sha256);
}

/** Give up when nothing has come for a while, however long the whole takes. */
async function fetchUnlessStalled(url: string): Promise<Uint8Array<ArrayBuffer>> {
  const [stall, chunks] = [new AbortController(), [] as Uint8Array<ArrayBuffer>[]];
  const inTime = <Result>(step: Promise<Result>) => {
    const timer = setTimeout(() => stall.abort(), STALL_MS);
    return step.finally(() => clearTimeout(timer));
  };
  const reader = (await inTime(fetch(url, { cache: "no-store", signal: stall.signal }))).body?.getReader();
  while (reader) {
    const { value } = await inTime(reader.read());
    if (!value) break;
    chunks.push(value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

/** Let one tab or worker at a time download a piece. A phone may freeze a tab that holds the lock, so waiting ends. */
function inTurn<Result>(url: string, work: () => Promise<Result>): Promise<Result> {
  return navigator.locks.request(url, { signal: AbortSignal.timeout(2 * STALL_MS) }, work).catch((error) => {
    if (error.name !== "TimeoutError" && error.name !== "AbortError") throw error;
    return work();
  });
}

export class SiteFiles {
  constructor(readonly root: URL) {}

  async has(names: readonly string[]): Promise<boolean> {
    return !(await this.#lacking(names)).length;
  }

  /** Return a file, from the device as far as it is there. With no room to keep it, it can still be used now. */
  async read(name: string, onProgress: OnProgress): Promise<Uint8Array> {
    const [data, cache] = [new Uint8Array(bytesOf([name])), CAN_KEEP && (await caches.open(CACHE).catch(() => null))];
    let at = 0;
    for (const piece of FILES[name]) {
      const download = () => {
        onProgress(at, data.length);
        return this.#download(piece);
      };
      data.set(await (cache ? this.#through(cache, piece, download) : download()), at);
      at += piece.bytes;
    }
    return data;
  }

  /** Download whatever the device lacks of these. */
  async keep(names: readonly string[], onProgress?: OnProgress): Promise<void> {
    const [cache, lacking, total] = [await caches.open(CACHE), await this.#lacking(names), bytesOf(names)];
    for (const [index, piece] of lacking.entries()) {
      onProgress?.(total - sizeOf(lacking.slice(index)), total);
      await this.#through(cache, piece, () => this.#download(piece));
      if (!(await cache.keys(this.#url(piece))).length) throw new NoRoomError();
    }
  }

  /** Download what this version needs in place of what an earlier one kept. */
  async update(): Promise<void> {
    await this.keep((await this.#kept()).some(isForSpeaking) ? ALL_FILES : LISTENING_FILES);
  }

  async dropOld(): Promise<void> {
    const [cache, current] = [await caches.open(CACHE), piecesOf(ALL_FILES).map((piece) => this.#url(piece))];
    for (const url of await this.#kept()) if (!current.includes(url)) await cache.delete(url);
  }

  #url({ path }: Piece): string {
    return new URL(path, this.root).href;
  }

  /** Another copy of the site on the same host shares the cache. */
  async #kept(): Promise<string[]> {
    const urls = (await (await caches.open(CACHE)).keys()).map(({ url }) => url);
    return urls.filter((url) => url.startsWith(`${this.root}files/`));
  }

  async #lacking(names: readonly string[]): Promise<Piece[]> {
    const kept = await this.#kept();
    return piecesOf(names).filter((piece) => !kept.includes(this.#url(piece)));
  }

  /** Return the kept copy if it is intact, or else download the piece and try to keep it. */
  #through(cache: Cache, piece: Piece, download: () => Promise<Uint8Array<ArrayBuffer>>): Promise<Uint8Array> {
    const url = this.#url(piece);
    return inTurn(url, async () => {
      const kept = await cache.match(url).then((response) => response?.arrayBuffer());
      if (kept && (await isIntact(new Uint8Array(kept), piece))) return new Uint8Array(kept);
      if (kept) await cache.delete(url);
      const data = await download();
      await cache.put(url, new Response(data)).catch(() => {});
      return data;
    });
  }

  async #download(piece: Piece): Promise<Uint8Array<ArrayBuffer>> {
    for (let tries = 0; tries < TRIES; tries++) {
      const data = await fetchUnlessStalled(this.#url(piece)).catch(() => null);
      if (data && (await isIntact(data, piece))) return data;
    }
    throw new UnreadError(piece.path);
  }
}
