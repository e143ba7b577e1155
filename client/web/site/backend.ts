// The page's back end on the static site: the codec in workers, on the device.

import { element } from "../page/dom.js";
import { whyUnreadable } from "../page/files.js";
import { t } from "../page/i18n.js";
import { Problem } from "../page/problems.js";
import { readSamples } from "../page/sound.js";
import type { Backend } from "../page/types.d.ts";
import { LINKS, type LinkName } from "../src/links.ts";
import { decoderOver, problemOf, type Run } from "./decoder.ts";
import { megabytes, Offline } from "./offline.ts";
import { ROOT } from "./root.ts";
import { takeShared } from "./shared.ts";
import type { Answer } from "./worker.ts";

// A link to one of these would open for nobody else, so the sender is asked for an address.
const THIS_DEVICE = ["localhost", "127.0.0.1", "[::1]"];
const idle: Worker[] = [];

const unfinished = () =>
  new Problem(t("This needs the rest of the download. Go online, and it will go on."), { passing: true });

/** Run one call in an idle worker, or in a new one. Cancelling ends the worker, whatever it is doing. */
const run: Run = (task, call, ...values) =>
  new Promise((resolve, reject) => {
    task.signal.throwIfAborted();
    const worker = idle.pop() ?? new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const end = (reason: unknown) => {
      worker.terminate();
      reject(reason);
    };
    const cancel = () => end(task.signal.reason);
    task.signal.addEventListener("abort", cancel);
    worker.onerror = () => end(unfinished());
    worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      if ("encoded" in data) return task.report(t("Encoding… {percent}%", { percent: Math.round(100 * data.encoded) }));
      if ("downloaded" in data) {
        const sizes = { done: megabytes(data.downloaded), total: megabytes(data.total) };
        return task.report(t("Downloading: {done} of {total} MB. Stay online.", sizes));
      }
      task.signal.removeEventListener("abort", cancel);
      idle.push(worker);
      if ("result" in data) resolve(data.result as never);
      else reject(data.code === "unread" ? unfinished() : problemOf(data));
    };
    worker.postMessage([call, ...values]);
  });

export async function connect(): Promise<Backend> {
  const offline = new Offline();
  return {
    encoder: {
      prepare: () => offline.addSpeaking(),
      async encode(recording, { model: _model, voice: _voice, ...options }, task) {
        const samples = await readSamples(recording);
        if (!samples) throw await whyUnreadable(recording);
        const encoded = await run(task, "encode", samples, { ...options, link: options.link as LinkName | undefined });
        offline.addSpeaking();
        return { ...encoded, warnings: encoded.noSpeech ? [{ category: "NoSpeechWarning", detail: "" }] : [] };
      },
    },
    decoder: decoderOver(run),
    links: LINKS,
    models: [],
    voices: [],
    needsKey: false,
    notices: [],
    privacy: [
      t("Speech is coded on this device, and nothing leaves it."),
      " ",
      element("a", { href: "listen.html", download: "listen.html" }, t("Save a player that needs no site")),
    ],
    site: THIS_DEVICE.includes(ROOT.hostname) ? undefined : ROOT.href,
    takeShared,
  };
}
