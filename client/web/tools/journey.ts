// A message's way from one browser profile to another, each with its network cut after the first visit.
// tests/web/test_site.py runs it, and checks what it prints against Python. Puppeteer drives an unpatched Firefox.
//
// Arguments: "chrome" or "firefox", the program, a WAV file for Chromium's microphone, and the patience in seconds.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import puppeteer, { type Page, type SupportedBrowser } from "puppeteer-core";

const [browserName, executablePath, recording, patienceS] = process.argv.slice(2);
const PATIENCE_MS = 1000 * Number(patienceS);
const PHONE = { width: 390, height: 664 };
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};
const CHROMIUM_FLAGS = [
  ...["--disable-gpu", "--disable-quic", "--disable-component-update"],
  ...["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"],
  `--use-file-for-fake-audio-capture=${recording}`,
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];
const FIREFOX_SETTINGS = { "media.navigator.permission.disabled": true, "media.navigator.streams.fake": false };

/** One profile on its own host. */
class Visit {
  constructor(
    readonly page: Page,
    readonly url: string,
  ) {}

  /** Wait until the text of an element matches. */
  async sees(selector: string, pattern: RegExp): Promise<void> {
    const matches = (selector: string, source: string) =>
      RegExp(source).test(document.querySelector(selector)?.textContent ?? "");
    await this.page.waitForFunction(matches, { polling: 100 }, selector, pattern.source).catch(async (cause) => {
      throw new Error(`No ${pattern} in ${selector}: ${await this.page.$eval("main", (main) => main.textContent)}`, {
        cause,
      });
    });
  }

  texts(selector: string): Promise<string[]> {
    return this.page.$$eval(selector, (found) => found.map((each) => each.textContent ?? ""));
  }

  async reload(): Promise<void> {
    await this.page.reload();
    await this.page.waitForSelector("#paste:enabled");
  }

  async pressControl(key: "a" | "x" | "v"): Promise<void> {
    await this.page.keyboard.down("Control");
    await this.page.keyboard.press(key);
    await this.page.keyboard.up("Control");
  }

  /** Press a Copy button, and return what a paste then gives. */
  async copy(selector: string): Promise<string> {
    await this.page.click(selector);
    await this.page.waitForSelector(`${selector}.copied`);
    const box = await this.page.evaluateHandle(() => document.body.appendChild(document.createElement("textarea")));
    await box.focus();
    await this.pressControl("v");
    return box.evaluate((element) => {
      element.remove();
      return element.value;
    });
  }

  /** Paste with the keyboard, by way of the real clipboard. */
  async paste(text: string): Promise<void> {
    await this.page.focus("#pasted");
    await this.page.$eval("textarea#pasted", (box, value) => Object.assign(box, { value }).id, text);
    for (const key of ["a", "x", "v"] as const) await this.pressControl(key);
  }

  /** Check that these are on the screen. With VOCODER_SCREENSHOTS set to a folder, leave a picture there. */
  async shows(name: string, ...selectors: string[]): Promise<void> {
    await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    const folder = process.env.VOCODER_SCREENSHOTS;
    if (folder)
      await this.page.screenshot({ path: `${folder}/${browserName}-${name}.png`, fullPage: !selectors.length });
    for (const selector of selectors) {
      const { top, bottom } = await this.page.$eval(selector, (element) => element.getBoundingClientRect().toJSON());
      assert(top > -1 && top < bottom && bottom < PHONE.height + 1, `${selector} is off the screen in ${name}`);
    }
  }
}

/** Make a first visit, close the host's port, and go on with `offline`. */
async function visiting<T>(offline: (visit: Visit) => Promise<T>) {
  const requests: string[] = [];
  const host = createServer(async ({ method, url = "" }, response) => {
    requests.push(`${method} ${url}`);
    const path = url.replace(/\/$/, "/index.html");
    const file = await readFile(new URL(`..${path}`, import.meta.url)).catch(() => null);
    response
      .writeHead(file ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "application/octet-stream" })
      .end(file);
  });
  await once(host.listen(0, "127.0.0.1"), "listening");
  const browser = await puppeteer.launch({
    browser: browserName as SupportedBrowser,
    executablePath,
    args: browserName === "chrome" ? CHROMIUM_FLAGS : [],
    extraPrefsFirefox: FIREFOX_SETTINGS,
    timeout: PATIENCE_MS,
    protocolTimeout: 2 * PATIENCE_MS,
  });
  try {
    const visit = new Visit(
      (await browser.pages())[0],
      `http://127.0.0.1:${(host.address() as AddressInfo).port}/dist/`,
    );
    await visit.page.setViewport(PHONE);
    visit.page.setDefaultTimeout(PATIENCE_MS);
    await visit.page.goto(visit.url);
    await visit.sees("#offline-text", /^Speaking and listening work offline/);
    await visit.shows("1-first-screen", "#record", "#used", "#pasted", "#paste");
    host.close().closeAllConnections();
    return { requests, ...(await offline(visit)) };
  } finally {
    await browser.close();
    host.close();
  }
}

const sent = await visiting(async (visit) => {
  const { page } = visit;
  await visit.reload();
  await page.select("#link", "aprs");
  await page.hover("#record");
  await page.mouse.down();
  await visit.sees("#used-text", /^([4-9]|\d\d+)\.\d s/);
  await visit.shows("2-recording", "#record", "#used");
  await page.mouse.up();
  await visit.sees("#speak-progress .status", /^Ready to send/);
  await visit.shows("3-packets", "#preview", "#packets li");
  const packets = [];
  for (const index of (await visit.texts("#packets li")).keys()) {
    packets.push(await visit.copy(`#packets li:nth-child(${index + 1}) .primary`));
  }
  const link = await visit.copy("#copy-link");
  await page.waitForSelector("#details:not([hidden])");
  await visit.shows("4-whole-page");
  return { packets, link };
});

const received = await visiting(async (visit) => {
  const { page } = visit;
  const missing = [];
  for (const [count, packet] of sent.packets.slice(1).reverse().entries()) {
    await visit.reload(); // as a phone may, while the next packet is fetched from another app
    await visit.paste(`Ann, 14:02\n${packet}`);
    await visit.sees("#listen-progress .status", RegExp(`^Not complete.* in ${count + 1} packet`));
    missing.push(await visit.texts("#missing li"));
  }
  await visit.shows("5-missing", "#missing", "#heard");
  // The page's policy forbids fetching what a player holds, so it is noted as it is made.
  const blobs = await page.evaluateHandle(() => {
    const [made, create] = [new Map<string, Blob>(), URL.createObjectURL];
    URL.createObjectURL = (blob) => {
      const url = create(blob);
      made.set(url, blob as Blob);
      return url;
    };
    return made;
  });
  await visit.paste(sent.packets[0]);
  await visit.sees("#listen-progress .status", /^Complete/);
  await page.waitForFunction(() => (document.getElementById("heard") as HTMLAudioElement).currentTime > 0.2);
  await visit.shows("6-playing", "#heard");
  const wav = await blobs.evaluate(async (made) => {
    const blob = made.get((document.getElementById("heard") as HTMLAudioElement).src) as Blob;
    return btoa(Array.from(new Uint8Array(await blob.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(""));
  });

  await page.goto(`${visit.url}index.html${new URL(sent.link).hash}`);
  await visit.sees("#listen-progress .status", /^Complete/);
  const [linked] = await visit.texts("#listen-progress .status");
  return { missing, wav, linked };
});

console.log(JSON.stringify({ sent, received }));
