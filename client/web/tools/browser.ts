// Lets tests/web drive an unpatched Chromium or Firefox, by a JSON line for each call and each answer.
//
// Arguments: "chrome" or "firefox", the program, the browser's languages, and the patience in seconds.

import { createInterface } from "node:readline";
import { type Launch, launch } from "./launch.ts";

const [name, program, languages, patience] = process.argv.slice(2);
const settings = { browser: name as Launch["browser"], program, patienceS: Number(patience) };
const browser = await launch(settings, [`--accept-lang=${languages}`], { "intl.accept_languages": languages });
const [page] = await browser.pages();
page.setDefaultTimeout(1000 * settings.patienceS);

const upload = async (selector: "input", path: string) => (await page.$(selector))?.uploadFile(path);

// Each call is "upload" or the name of a method of Puppeteer's page, and its arguments.
for await (const line of createInterface({ input: process.stdin })) {
  const [method, ...values] = JSON.parse(line);
  try {
    const result = await (method === "upload" ? upload : Reflect.get(page, method)).apply(page, values);
    console.log(JSON.stringify({ result: (method === "evaluate" ? result : null) ?? null }));
  } catch (error) {
    console.log(JSON.stringify({ error: String(error) }));
  }
}
await browser.close();
