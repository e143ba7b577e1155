// Runs a program that was compiled for WASI: node wasi.mjs PROGRAM [ARGUMENT]...
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { WASI } from "node:wasi";

// Node 20 crashes if a garbage collection begins within one of its fast calls to WASI.
setFlagsFromString("--no-turbo-fast-api-calls");

const wasi = new WASI({ version: "preview1", args: process.argv.slice(2), preopens: { "/": "/" }, returnOnExit: true });
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]), wasi.getImportObject());
process.exit(wasi.start(instance));
