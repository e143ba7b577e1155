// Writes dist/: the static site, and listen.html.

import { createHash } from "node:crypto";
import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { build } from "esbuild";

const PIECE_BYTES = 500_000; // the most that a stalled download loses
const POLICY = "media-src blob: data:; img-src 'self' data:; base-uri 'none'; form-action 'self'";
const PLAYER_FILES = ["pv.wasm", "world-decoder.pvz"];

/** @typedef {Map<string, Buffer>} Contents By name. */

/**
 * @param {Uint8Array | string} data
 * @param {"base64" | "hex"} encoding
 */
const sha256 = (data, encoding = "base64") => createHash("sha256").update(data).digest(encoding);
const shortHash = (/** @type {Uint8Array | string} */ data) => sha256(data, "hex").slice(0, 12);

/**
 * @param {string} entry
 * @param {Record<string, unknown>} constants
 * @param {"esm" | "iife"} format
 */
async function bundled(entry, constants = {}, format = "esm") {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const options = { bundle: true, minify: true, target: "es2022", format, define };
  return (await build({ ...options, entryPoints: [entry], charset: "utf8", write: false })).outputFiles[0].text;
}

/**
 * Return the page with `head` in place of its script and styles, and with a security policy.
 * @param {string} policy
 * @param {string} head
 */
async function pageWith(policy, head) {
  const html = (await readFile("page/index.html", "utf8")).replace(/ *<(link|script) .*\n/g, "");
  return html.replace(
    "</head>",
    () => `<meta http-equiv="Content-Security-Policy" content="${policy}; ${POLICY}">\n${head}\n</head>`,
  );
}

/** Return the page's styles and then the site's, as one. */
async function styles() {
  const links = (await readFile("page/index.html", "utf8")).matchAll(/href="static\/(.+?\.css)"/g);
  const paths = [...Array.from(links, ([, name]) => `page/${name}`), "site/site.css"];
  return (await Promise.all(paths.map((path) => readFile(path, "utf8")))).join("\n");
}

/**
 * Write the large files in pieces, under names that change with their contents.
 * @param {Contents} files
 */
async function writePieces(files) {
  /** @type {Record<string, import("../site/files.ts").Piece[]>} */
  const pieces = {};
  for (const [name, whole] of files) {
    pieces[name] = [];
    for (let at = 0; at < whole.length; at += PIECE_BYTES) {
      const data = whole.subarray(at, at + PIECE_BYTES);
      const path = `files/${shortHash(data)}-${name}`;
      pieces[name].push({ path, bytes: data.length, sha256: sha256(data) });
      await writeFile(`dist/${path}`, data);
    }
  }
  return pieces;
}

/**
 * The scripts and styles go in a folder named for the version, so that no cache can give a page another version's.
 * @param {Contents} files
 */
export async function buildSite(files) {
  await rm("dist", { recursive: true, force: true });
  await mkdir("dist/files", { recursive: true });
  const FILES = await writePieces(files);
  const versioned = {
    "main.js": await bundled("site/main.ts", { FILES }),
    "worker.js": await bundled("site/worker.ts", { FILES }),
    "style.css": await styles(),
  };
  const head = `<link rel="icon" href="static/icon.svg" type="image/svg+xml">
<link rel="apple-touch-icon" href="static/icon.png">
<link rel="manifest" href="manifest.json">
<link rel="stylesheet" href="static/VERSION/style.css">
<script type="module" src="static/VERSION/main.js"></script>`;
  const html = await pageWith("default-src 'self'; script-src 'self' 'wasm-unsafe-eval'", head);
  /** @type {Record<string, Buffer | string>} */
  const shell = { "manifest.json": await readFile("site/manifest.json") };
  for (const path of ["page/icon.svg", "site/icon.png"]) shell[`static/${basename(path)}`] = await readFile(path);
  const version = shortHash(JSON.stringify([html, versioned, shell]));
  for (const [name, text] of Object.entries(versioned)) shell[`static/${version}/${name}`] = text;

  await mkdir(`dist/static/${version}`, { recursive: true });
  for (const [path, data] of Object.entries(shell)) await writeFile(`dist/${path}`, data);
  await writeFile("dist/index.html", html.replaceAll("/VERSION/", `/${version}/`));
  await copyFile("../../NOTICE", "dist/NOTICE.txt");
  // Hosts may recompress an image, so only the scripts and styles are held to their digests.
  const listed = Object.entries(shell).map(([path, data]) => ({
    path,
    integrity: path.includes(version) ? `sha256-${sha256(data)}` : "",
  }));
  const constants = { FILES, SHELL: { files: listed, version } };
  await writeFile("dist/service-worker.js", await bundled("site/service-worker.ts", constants, "iife"));
}

/**
 * Write listen.html, which holds all that it needs, and whose policy allows no request at all.
 * @param {Contents} files
 */
export async function buildPlayer(files) {
  const [script, style] = [await bundled("site/listen.ts"), await styles()];
  const policy = `default-src 'none'; script-src 'sha256-${sha256(script)}' 'wasm-unsafe-eval'; style-src 'sha256-${sha256(style)}'`;
  const icon = `<link rel="icon" href="data:image/svg+xml;base64,${await readFile("page/icon.svg", "base64")}">`;
  const html = await pageWith(policy, `${icon}\n<style>${style}</style>\n<script type="module">${script}</script>`);
  const licences = await Promise.all(["LICENSE", "NOTICE"].map((name) => readFile(`../../${name}`, "utf8")));
  const credits = licences.join("\n").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const tail = [
    `<details id="credits" class="hint" translate="no" hidden><pre>${credits}</pre></details>`,
    ...PLAYER_FILES.map(
      (name) => `<script type="text/plain" id="${name}">${files.get(name)?.toString("base64")}</script>`,
    ),
  ];
  await writeFile(
    "dist/listen.html",
    html.replace(/<\/body>(?=\s*<\/html>\s*$)/, () => `${tail.join("\n")}\n</body>`),
  );
}
