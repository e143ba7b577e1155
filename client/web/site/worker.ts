// Runs the codec off the page's thread, one request at a time.

import { Codec } from "../src/index.ts";
import { type Calls, callsOf, type Failure, failureOf } from "./calls.ts";
import { SiteFiles } from "./files.ts";
import { ROOT } from "./root.ts";

export type Answer = { downloaded: number; total: number } | { encoded: number } | { result: unknown } | Failure;

const answer = (message: Answer) => postMessage(message);
const files = new SiteFiles(ROOT);
const codec = new Codec({
  readShipped: (name) => files.read(name, (downloaded, total) => answer({ downloaded, total })),
});
const calls = callsOf(codec, (encoded) => answer({ encoded }));

addEventListener("message", async ({ data: [call, ...values] }: MessageEvent<[keyof Calls, ...unknown[]]>) => {
  try {
    answer({ result: await (calls[call] as (...values: unknown[]) => unknown)(...values) });
  } catch (error) {
    answer(failureOf(error));
  }
});
