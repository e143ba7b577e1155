// The page's back end on the static site: the codec in workers, on the device.

import { Problem } from "../page/problems.js";
import { readSamples, wavFile } from "../page/sound.js";
import type { Backend, Task } from "../page/types.d.ts";
import { LINKS, type LinkName } from "../src/links.ts";
import { megabytes } from "./files.ts";
import { Offline } from "./offline.ts";
import { takeShared } from "./shared.ts";
import type { Answer, Calls } from "./worker.ts";

const MOST_FILE_BYTES = 100e6; // a browser decodes all of a file in memory
const idle: Worker[] = [];

/** Run one call in an idle worker, or in a new one. Cancelling ends the worker, whatever it is doing. */
function run<Name extends keyof Calls>(task: Task, call: Name, ...values: Parameters<Calls[Name]>) {
  return new Promise<Awaited<ReturnType<Calls[Name]>>>((resolve, reject) => {
    task.signal.throwIfAborted();
    const worker = idle.pop() ?? new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const end = (reason: unknown) => {
      worker.terminate();
      reject(reason);
    };
    const cancel = () => end(task.signal.reason);
    task.signal.addEventListener("abort", cancel);
    worker.onerror = () => end(new Problem("The codec did not start. Go online, and try again.", { passing: true }));
    worker.onmessage = ({ data }: MessageEvent<Answer>) => {
      if ("progress" in data) return task.report(data.progress);
      task.signal.removeEventListener("abort", cancel);
      idle.push(worker);
      if ("result" in data) resolve(data.result as Awaited<ReturnType<Calls[Name]>>);
      else reject(new Problem(data.message, data));
    };
    worker.postMessage([call, ...values]);
  });
}

export async function connect(): Promise<Backend> {
  const offline = new Offline();
  return {
    encoder: {
      takesTranscript: false,
      prepare: () => offline.addSpeaking(),
      async encode(recording, { link, bitrate, fec }, task) {
        if (recording.size > MOST_FILE_BYTES) {
          throw new Problem(`The file is over ${megabytes(MOST_FILE_BYTES)}. Use a smaller one.`);
        }
        const samples = await readSamples(recording);
        if (!samples) throw new Problem("", { code: "invalid_audio" });
        const encoded = await run(task, "encode", samples, { link: link as LinkName | undefined, bitrate, fec });
        offline.addSpeaking();
        return { ...encoded, warnings: encoded.noSpeech ? [{ category: "NoSpeechWarning", detail: "" }] : [] };
      },
    },
    decoder: {
      inspect: (inputs, _, task) => run(task, "inspect", inputs),
      async decode(inputs, _, task) {
        const { samples, ...inspection } = await run(task, "decode", inputs);
        return { inspection, speech: wavFile(samples, "decoded.wav") };
      },
    },
    links: LINKS,
    models: [],
    voices: [],
    needsKey: false,
    notices: [],
    privacy: ["Speech is coded on this device, and nothing leaves it. To install, choose Add to Home Screen."],
    shared: await takeShared(),
  };
}
