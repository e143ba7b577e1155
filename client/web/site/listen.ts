// The start of listen.html: the page with only a decoder, whose files are inside the document.

import { run } from "../page/app.js";
import { byId, element } from "../page/dom.js";
import { t } from "../page/i18n.js";
import { Codec } from "../src/index.ts";
import { callsOf, failureOf } from "./calls.ts";
import { decoderOver, problemOf, type Run } from "./decoder.ts";

async function read(name: string): Promise<Uint8Array<ArrayBuffer>> {
  const text = atob(byId(name).textContent ?? "");
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
}

const unzip = async (name: string) =>
  new Blob([await read(name)]).stream().pipeThrough(new DecompressionStream("gzip"));

// Giving the model as one's own, which is not zipped, keeps the codec from looking for the older ones.
const calls = callsOf(new Codec({ readShipped: read, readFile: unzip, model: "world-decoder.pvz" }));

/** Decoding is quick, and a viewer of attachments may allow no worker. */
const call: Run = (_, name, ...values) =>
  (calls[name] as (...values: unknown[]) => Promise<never>)(...values).catch((error) => {
    throw problemOf(failureOf(error));
  });

run(async () => {
  const credits = byId("credits");
  credits.prepend(element("summary", {}, t("This file plays messages on this device, and uses no network.")));
  Object.assign(byId("offline").appendChild(credits), { hidden: false });
  return {
    encoder: null,
    decoder: decoderOver(call),
    links: {},
    models: [],
    voices: [],
    needsKey: false,
    notices: [],
    privacy: [],
  };
});
