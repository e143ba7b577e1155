// Runs the codec for tests/web, where Python is the reference. A request and its answer are a line of JSON each, with
// bytes and samples in base64.

import { readFile } from "node:fs/promises";
import { createInterface } from "node:readline";
import { Codec, type DecodeOptions, type EncodeOptions, LINKS, VocoderError } from "../src/index.ts";

interface Request {
  call: keyof typeof CALLS;
  model?: string;
  data: string[];
  rate: number;
  options: EncodeOptions & DecodeOptions;
}

const shipped = new Codec();
const codecFor = ({ model }: Request) => (model ? new Codec({ readFile, model }) : shipped);
const bytesOf = ({ data }: Request) => data.map((text) => new Uint8Array(Buffer.from(text, "base64")));

const CALLS = {
  links: () => LINKS,
  inspect: (request: Request) => codecFor(request).inspect(bytesOf(request), request.options),
  messages: (request: Request) => codecFor(request).messages(bytesOf(request)),
  decode: (request: Request) => codecFor(request).decode(bytesOf(request), request.options),
  encode: (request: Request) =>
    codecFor(request).encode(new Float32Array(bytesOf(request)[0].buffer), request.rate, request.options),
};

function plain(_: string, value: unknown): unknown {
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64")
    : value;
}

for await (const line of createInterface({ input: process.stdin })) {
  const request: Request = JSON.parse(line);
  try {
    console.log(JSON.stringify({ result: await CALLS[request.call](request) }, plain));
  } catch (error) {
    if (!(error instanceof VocoderError)) throw error;
    console.log(JSON.stringify({ code: error.code, message: error.message }));
  }
}
