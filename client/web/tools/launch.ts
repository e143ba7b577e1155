// Starts an unpatched Chromium or Firefox for tests/web, in a new profile and at the size of a phone.

import puppeteer, { type SupportedBrowser } from "puppeteer-core";

export interface Launch {
  browser: SupportedBrowser;
  program: string;
  patienceS: number;
}

/** `flags` are Chromium's, and `preferences` are Firefox's. */
export function launch({ browser, program, patienceS }: Launch, flags: string[], preferences: Record<string, unknown>) {
  const quiet = ["--disable-gpu", "--disable-quic", "--disable-component-update"];
  return puppeteer.launch({
    browser,
    executablePath: program,
    args: browser === "chrome" ? [...quiet, ...flags, ...(process.getuid?.() === 0 ? ["--no-sandbox"] : [])] : [],
    extraPrefsFirefox: preferences,
    defaultViewport: { width: 390, height: 664, hasTouch: true },
    timeout: 1000 * patienceS,
    protocolTimeout: 2000 * patienceS,
  });
}
