// One browser profile on a phone's screen, with two tabs, a network that can be cut and a storage that can be filled.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type RequestListener, request, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, Page } from "puppeteer-core";
import type { Message, Received, Sent } from "../page/types.d.ts";
import { type Launch, launch } from "./launch.ts";

export interface Settings extends Launch {
  /** A WAV file for Chromium's microphone. */
  recording: string;
  /** The address of `vocoder serve`. Without it, the static site is visited. */
  service?: string;
  isDark: boolean;
}

/** What `watch` leaves in each page. */
declare const watched: { track: MediaStreamTrack; chunks: number[]; blobs: Map<string, Blob>; events: string[] };

const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

/** Note what the page records and plays, and let its storage be full. */
function watch(): void {
  const seen = { chunks: [] as number[], blobs: new Map<string, Blob>(), events: [] as string[] } as typeof watched;
  for (const type of ["click", "play", "playing", "pause", "ended", "error"]) {
    addEventListener(type, () => seen.events.push(type), { capture: true });
  }
  Object.assign(window, { watched: seen });
  const [{ start }, { put }, { createObjectURL }] = [MediaRecorder.prototype, IDBObjectStore.prototype, URL];
  MediaRecorder.prototype.start = function (timeslice) {
    [seen.track] = this.stream.getTracks();
    const chunks: number[] = [];
    seen.chunks = chunks;
    this.addEventListener("dataavailable", ({ data }) => data.size && chunks.push(data.size));
    start.call(this, timeslice);
  };
  // A write over the quota aborts its transaction, and a deletion still works. tests/page sets a real quota.
  IDBObjectStore.prototype.put = function (...values) {
    const putting = put.apply(this, values);
    if (localStorage.getItem("full")) putting.addEventListener("success", () => this.transaction.abort());
    return putting;
  };
  // The page's policy forbids fetching what a player holds.
  URL.createObjectURL = (blob) => {
    const url = createObjectURL(blob);
    seen.blobs.set(url, blob as Blob);
    return url;
  };
}

function hostFor({ service }: Settings): RequestListener {
  return async (asked, answer) => {
    const { method, url = "", headers } = asked;
    if (service) {
      const passed = request(service + url, { method, headers }, (given) => {
        given.pipe(answer.writeHead(given.statusCode ?? 502, given.headers));
      });
      return void asked.pipe(passed.on("error", () => answer.destroy()));
    }
    const path = url.replace(/\/$/, "/index.html");
    const file = await readFile(new URL(`../dist${path}`, import.meta.url)).catch(() => null);
    answer
      .writeHead(file ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" })
      .end(file);
  };
}

export class Visit {
  readonly errors: string[] = [];
  isOnline = true;
  isFull = false;
  page!: Page;
  #other: Page | undefined;

  private constructor(
    readonly settings: Settings,
    readonly browser: Browser,
    readonly host: Server,
  ) {}

  static async begin(settings: Settings): Promise<Visit> {
    const host = createServer((...exchange) =>
      visit.isOnline ? hostFor(settings)(...exchange) : exchange[1].destroy(),
    );
    await once(host.listen(0, "127.0.0.1"), "listening");
    const flags = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"];
    const browser = await launch(settings, [...flags, `--use-file-for-fake-audio-capture=${settings.recording}`], {
      "media.navigator.permission.disabled": true,
      "media.navigator.streams.fake": false,
      "layout.css.prefers-color-scheme.content-override": Number(!settings.isDark),
    });
    const visit: Visit = new Visit(settings, browser, host);
    await visit.switchTab();
    if (!settings.service) await visit.page.waitForSelector("#offline .ready");
    await visit.screenshot("start");
    return visit;
  }

  async end(): Promise<void> {
    await this.browser.close();
    this.host.close().closeAllConnections();
  }

  async switchTab(): Promise<void> {
    [this.page, this.#other] = [this.#other ?? (await this.#openTab()), this.page];
    await this.page.bringToFront();
  }

  async #openTab(): Promise<Page> {
    const { browser, isDark, patienceS } = this.settings;
    const page = await this.browser.newPage();
    page.setDefaultTimeout(1000 * patienceS);
    page.on("pageerror", (error) => this.errors.push(String(error)));
    page.on("dialog", (leaving) => leaving.accept().catch(() => {}));
    if (isDark && browser === "chrome")
      await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "dark" }]);
    await page.evaluateOnNewDocument(watch);
    await page.goto(`http://127.0.0.1:${(this.host.address() as AddressInfo).port}/`);
    await page.waitForSelector("body.ready");
    return page;
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.page.waitForSelector("body.ready");
  }

  setOnline(isOnline: boolean): void {
    this.isOnline = isOnline;
    if (!isOnline) this.host.closeAllConnections();
  }

  /** The user makes room in another app, and comes back. */
  async setFull(isFull: boolean): Promise<void> {
    this.isFull = isFull;
    await this.page.evaluate((full) => localStorage.setItem("full", full ? "yes" : ""), isFull);
    if (!isFull) await this.page.evaluate(() => dispatchEvent(new Event("focus")));
  }

  /** A track whose device has gone is ended, and says so. */
  async loseMicrophone(): Promise<void> {
    await this.page.evaluate(() => watched.track.stop() ?? watched.track.dispatchEvent(new Event("ended")));
  }

  /** The sizes of what the recording that is being made has given so far. */
  chunkSizes(): Promise<number[]> {
    return this.page.evaluate(() => watched.chunks);
  }

  /** Try a check until it passes. */
  async until(check: () => Promise<void>): Promise<void> {
    for (const endMs = Date.now() + 1000 * this.settings.patienceS; ; await sleep(100)) {
      try {
        return await check();
      } catch (error) {
        if (Date.now() > endMs) throw error;
      }
    }
  }

  texts(selector: string): Promise<string[]> {
    return this.page.$$eval(selector, (found) => found.map((each) => each.textContent ?? ""));
  }

  async tap(selector: string): Promise<void> {
    await this.page.tap(selector);
  }

  /** By the keyboard, which also reaches a card that moves as another grows. */
  async press(selector: string, place = 0): Promise<void> {
    await this.page.waitForSelector(selector);
    await (await this.page.$$(selector))[place].press("Enter");
  }

  async pressIfShown(selector: string): Promise<void> {
    await this.page.evaluate((each) => document.querySelector<HTMLElement>(each)?.click(), selector);
  }

  async #pressControl(key: "a" | "x" | "v"): Promise<void> {
    await this.page.keyboard.down("Control");
    await this.page.keyboard.press(key);
    await this.page.keyboard.up("Control");
  }

  /** Put a text in a box of its own, press some keys with Control, and return what the box then holds. */
  async #inBox(value: string, ...keys: ("a" | "x" | "v")[]): Promise<string> {
    const box = await this.page.evaluateHandle(() => document.body.appendChild(document.createElement("textarea")));
    await box.evaluate((node, value) => Object.assign(node, { value }).focus(), value);
    for (const key of keys) await this.#pressControl(key);
    return box.evaluate((node) => node.remove() ?? node.value);
  }

  /** Paste with the keyboard, by way of the real clipboard. */
  async paste(text: string): Promise<void> {
    await this.#inBox(text, "a", "x");
    await this.page.focus("#paste");
    await this.#pressControl("v");
  }

  async openLink(text: string): Promise<void> {
    await this.page.evaluate((hash) => Object.assign(location, { hash }).hash, encodeURIComponent(text));
  }

  /** Press the first Copy button that is ready, if any is, and return what a paste then gives. */
  async copyNextPacket(): Promise<string | undefined> {
    const button = await this.page.$("details[open] .packets li:not(.gone):has(code) .primary");
    if (!button) return undefined;
    const before = (await this.texts(".packets .gone")).length;
    await button.press("Enter");
    await this.page.waitForFunction((count) => document.querySelectorAll(".packets .gone").length > count, {}, before);
    return this.#inBox("", "v");
  }

  /** Return the WAV file that is playing, in base64. */
  async playedSound(): Promise<string> {
    await this.until(async () => assert.match(await this.page.evaluate(() => watched.events.join()), /playing/));
    return this.page.$eval("audio#speaker", async ({ src }) => {
      const bytes = new Uint8Array(await (watched.blobs.get(src) as Blob).arrayBuffer());
      return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    });
  }

  /** Read the disk: the messages, oldest first, with unread pastes as their text, and the bytes of each sound. */
  stored(): Promise<{ messages: (Sent | Received)[]; sounds: Record<string, number> }> {
    return this.page.evaluate(async () => {
      const answer = <T>(asked: IDBRequest<T>) =>
        new Promise<T>((resolve) => asked.addEventListener("success", () => resolve(asked.result)));
      const database = await answer(indexedDB.open("vocoder"));
      const tables = database.transaction(["messages", "sounds"]);
      const [found, keys, chunks] = await Promise.all([
        answer<Message[]>(tables.objectStore("messages").getAll()),
        answer(tables.objectStore("sounds").getAllKeys()),
        answer<ArrayBuffer[]>(tables.objectStore("sounds").getAll()),
      ]);
      database.close();
      const sounds: Record<string, number> = {};
      for (const [place, [id]] of (keys as string[][]).entries())
        sounds[id] = (sounds[id] ?? 0) + chunks[place].byteLength;
      const textOf = (input: Uint8Array) => new TextDecoder().decode(input).replace(/%(25|2B|2F)/g, decodeURIComponent);
      const messages = found.map((each) =>
        each.kind === "pasted" ? { ...each, inputs: [], packets: each.inputs.map(textOf) } : each,
      );
      return { messages: messages.sort((a, b) => a.time - b.time) as (Sent | Received)[], sounds };
    });
  }

  /** With VOCODER_SCREENSHOTS set to a folder, leave a picture there. */
  async screenshot(name: string): Promise<void> {
    const [folder, { browser, service }] = [process.env.VOCODER_SCREENSHOTS, this.settings];
    if (folder) await this.page.screenshot({ path: `${folder}/${browser}-${service ? "served" : "site"}-${name}.png` });
  }
}
