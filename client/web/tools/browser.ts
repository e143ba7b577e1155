// Lets tests/web drive an unpatched Chromium or Firefox, by a JSON line for each call and each answer.
//
// Arguments: "chrome" or "firefox", the program, the browser's languages, and the patience in seconds.

import { createInterface } from "node:readline";
import { type Launch, launch } from "./launch.ts";

const [name, program, languages, patience] = process.argv.slice(2);
const settings = { browser: name as Launch["browser"], program, patienceS: Number(patience) };
const browser = await launch(settings, [`--accept-lang=${languages}`], { "intl.accept_languages": languages });
let [page] = await browser.pages();

const CALLS = {
  /** Close the tab, and go on in an empty one. */
  async newTab() {
    const old = page;
    page = await browser.newPage();
    page.setDefaultTimeout(1000 * settings.patienceS);
    await old.close();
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
