// Lets tests/web drive an unpatched Chromium or Firefox, by a JSON line for each call and each answer.
//
// Arguments: "chrome" or "firefox", the program, the browser's languages, and the patience in seconds.

import { createInterface } from "node:readline";
import type { KeyInput } from "puppeteer-core";
import { type Launch, launch } from "./launch.ts";

const [name, program, languages, patience] = process.argv.slice(2);
const settings = { browser: name as Launch["browser"], program, patienceS: Number(patience) };
const browser = await launch(settings, [`--accept-lang=${languages}`], {
  "intl.accept_languages": languages,
  "layout.css.prefers-color-scheme.content-override": 0 /* dark */,
});
let [page] = await browser.pages();

const CALLS = {
  /** Close the tab, and go on in an empty one. */
  async newTab() {
    const old = page;
    page = await browser.newPage();
    page.setDefaultTimeout(1000 * settings.patienceS);
    await old.close();
  },
  /** Press a key on an element, or else wherever the focus is. */
  async press(key: KeyInput, selector?: string, modifier?: KeyInput) {
    if (selector) await page.focus(selector);
    if (modifier) await page.keyboard.down(modifier);
    await page.keyboard.press(key);
    if (modifier) await page.keyboard.up(modifier);
  },
  upload: async (selector: "input", path: string) => (await page.$(selector))?.uploadFile(path),
};
await CALLS.newTab();

// Each call names one of those or a method of Puppeteer's page, and gives its arguments.
for await (const line of createInterface({ input: process.stdin })) {
  const [method, ...values] = JSON.parse(line);
  try {
    const result = await (Reflect.get(CALLS, method) ?? Reflect.get(page, method)).apply(page, values);
    console.log(JSON.stringify({ result: (method === "evaluate" ? result : null) ?? null }));
  } catch (error) {
    console.log(JSON.stringify({ error: String(error) }));
  }
}
await browser.close();
