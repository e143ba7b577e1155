// Writes the static site to dist/, the package to lib/ and files/, and the programs that test and time it to build/.

import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { buildPlayer, buildSite } from "./tools/site.js";

const NATIVE = "../../native/build"; // which `make wasm` fills
// In the order in which a visitor needs them.
const MODELS = ["world-decoder", "hybrid", "classic"];

/** @type {import("esbuild").BuildOptions} */
const MODULES = { bundle: true, format: "esm", target: "es2022", logLevel: "warning" };

/** Write the package's large files, and return their contents by name. */
async function packageFiles() {
  const contents = new Map([["pv.wasm", await readFile(`${NATIVE}/wasm/pv.wasm`)]]);
  for (const name of MODELS) contents.set(`${name}.pvz`, gzipSync(await readFile(`${NATIVE}/${name}.pvm`)));
  const [whole, decoder] = await Promise.all(
    ["world", "world-decoder"].map((name) => readFile(`${NATIVE}/${name}.pvm`)),
  );
  contents.set("world-encoder.pvz", gzipSync(whole.subarray(decoder.length)));
  await rm("files", { recursive: true, force: true });
  await mkdir("files");
  for (const [name, data] of contents) await writeFile(`files/${name}`, data);
  for (const name of ["LICENSE", "NOTICE"]) await copyFile(`../../${name}`, name);
  return contents;
}

const files = await packageFiles();
await buildSite(files);
await buildPlayer(files);
await build({ ...MODULES, entryPoints: ["src/index.ts"], outdir: "lib", packages: "external" });
await build({
  ...MODULES,
  entryPoints: ["tools/driver.ts", "tools/benchmark.ts", "tools/journey.ts", "tools/browser.ts"],
  outdir: "build",
  packages: "external",
  platform: "node",
});
