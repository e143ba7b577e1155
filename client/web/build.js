// Writes the static site to dist/, the package to lib/ and files/, and the programs that test and time it to build/.

import { createHash } from "node:crypto";
import { copyFile, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const NATIVE = "../../native/build"; // which `make wasm` fills
// In the order in which a visitor needs them.
const MODELS = ["world-decoder", "hybrid", "classic", "world"];
const POLICY =
  "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; media-src blob: data:; img-src 'self' data:; " +
  "base-uri 'none'; form-action 'self'";
const HEAD = `<meta http-equiv="Content-Security-Policy" content="${POLICY}">
  <link rel="manifest" href="manifest.json">
  <link rel="apple-touch-icon" href="static/icon.png">
  `;

/** @type {import("esbuild").BuildOptions} */
const MODULES = { bundle: true, format: "esm", target: "es2022", logLevel: "warning" };

/** @param {Uint8Array} data */
const hashOf = (data) => createHash("sha256").update(data).digest("hex").slice(0, 12);

/** Write the package's large files, and return their contents by name. */
async function packageFiles() {
  const contents = new Map([["pv.wasm", await readFile(`${NATIVE}/wasm/pv.wasm`)]]);
  for (const name of MODELS) contents.set(`${name}.pvz`, gzipSync(await readFile(`${NATIVE}/${name}.pvm`)));
  await mkdir("files", { recursive: true });
  for (const [name, data] of contents) await writeFile(`files/${name}`, data);
  for (const name of ["LICENSE", "NOTICE"]) await copyFile(`../../${name}`, name);
  return contents;
}

/** Give them to the site, under names that change with their contents. */
async function largeFiles() {
  /** @type {Record<string, {path: string, bytes: number}>} */
  const files = {};
  for (const [name, data] of await packageFiles()) {
    files[name] = { path: `files/${hashOf(data)}-${name}`, bytes: data.length };
    await writeFile(`dist/${files[name].path}`, data);
  }
  return files;
}

async function site() {
  await rm("dist", { recursive: true, force: true });
  for (const folder of ["static", "files"]) await mkdir(`dist/${folder}`, { recursive: true });
  const FILES = JSON.stringify(await largeFiles());
  const entryPoints = { main: "site/main.ts", worker: "site/worker.ts" };
  await build({ ...MODULES, entryPoints, outdir: "dist/static", minify: true, define: { FILES } });
  for (const name of ["style.css", "icon.svg"]) await copyFile(`page/${name}`, `dist/static/${name}`);
  await copyFile("site/icon.png", "dist/static/icon.png");
  await copyFile("site/manifest.json", "dist/manifest.json");
  await copyFile("../../NOTICE", "dist/NOTICE.txt");
  await writeFile("dist/index.html", (await readFile("page/index.html", "utf8")).replace("<title>", `${HEAD}<title>`));

  const paths = ["manifest.json", ...(await readdir("dist/static")).map((name) => `static/${name}`)];
  const contents = await Promise.all(["index.html", ...paths].map((path) => readFile(`dist/${path}`)));
  const SHELL = JSON.stringify({ paths: ["./", ...paths], version: hashOf(Buffer.concat(contents)) });
  await build({
    ...MODULES,
    entryPoints: ["site/service-worker.ts"],
    outdir: "dist",
    format: "iife",
    define: { FILES, SHELL },
  });
}

await site();
await build({ ...MODULES, entryPoints: ["src/index.ts"], outdir: "lib", packages: "external" });
await build({
  ...MODULES,
  entryPoints: ["tools/driver.ts", "tools/benchmark.ts", "tools/journey.ts"],
  outdir: "build",
  packages: "external",
  platform: "node",
});
