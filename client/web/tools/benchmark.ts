// Times `encode SAMPLES` (floats at 16 kHz) or `decode BITSTREAM` in Node, for benchmarks/web.py.

import { readFile } from "node:fs/promises";
import { Codec, SAMPLE_RATE } from "../src/index.ts";

const RUNS = 4; // the first loads the files and compiles

const [call, path] = process.argv.slice(2);
const data = new Uint8Array(await readFile(path));
const codec = new Codec();
const runs = [];
for (let run = 0; run < RUNS; run++) {
  const used = process.cpuUsage();
  await (call === "encode" ? codec.encode(new Float32Array(data.buffer), SAMPLE_RATE) : codec.decode(data));
  const { user, system } = process.cpuUsage(used);
  runs.push({ processorS: (user + system) / 1e6 });
}
console.log(JSON.stringify({ runs }));
