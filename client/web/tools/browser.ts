// Lets tests/web drive an unpatched Chromium or Firefox, by a JSON line for each call and each answer.
//
// Arguments: "chrome" or "firefox", the program, the browser's languages, and the patience in seconds.

import { createInterface } from "node:readline";
import puppeteer, { type SupportedBrowser } from "puppeteer-core";

const [name, executablePath, languages, patienceS] = process.argv.slice(2);
const timeout = 1000 * Number(patienceS);
const CHROMIUM_FLAGS = [
  ...["--disable-gpu", "--disable-quic", "--disable-component-update", `--accept-lang=${languages}`],
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

const browser = await puppeteer.launch({
  browser: name as SupportedBrowser,
  executablePath,
  args: name === "chrome" ? CHROMIUM_FLAGS : [],
  extraPrefsFirefox: { "intl.accept_languages": languages },
  defaultViewport: { width: 390, height: 664 },
  timeout,
});
const [page] = await browser.pages();
page.setDefaultTimeout(timeout);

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
