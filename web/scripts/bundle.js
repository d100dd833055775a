// Writes dist/playground.html from the page's sources, the viewer's, and the module whose path is the argument.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { licences } from "./licences.js";

const MOST_BYTES = 6_000_000;
const OUTPUT = "dist/playground.html";

const read = (/** @type {string} */ path) => readFileSync(path, "utf8");
const ofViewer = (/** @type {string[]} */ ...files) => files.map((file) => read(`../src/render/html/${file}`)).join("");

/** @param {string} entry @param {Record<string, string>} define */
async function bundled(entry, define) {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry], define, bundle: true, minify: true, format: "iife", target: "es2023", metafile: true, write: false,
  });
  return { text: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

const worker = await bundled("src/worker.ts", {});
const page = await bundled("src/main.ts", { WORKER_SCRIPT: JSON.stringify(worker.text) });
// The viewer's scripts are those that `--format html` writes, and the page uses their names as globals.
const viewer = ofViewer("dom.js", "layout.js", "terms.js", "panes.js", "moments.js", "stage.js", "viewer.js", "graph-layout.js", "graph.js");
const script = `"use strict";\n${viewer}${page.text}`;
if (/<\/script|<!--/i.test(script)) throw new Error("the script holds text that would end its element");

/** @type {Record<string, string>} */
const parts = {
  hash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
  style: ofViewer("base.css", "viewer.css", "graph.css") + read("src/playground.css"),
  viewer: ofViewer("viewer.html"),
  licences: licences(page.inputs).replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
  module: gzipSync(readFileSync(process.argv[2]), { level: 9 }).toString("base64"),
  script,
};
const html = read("src/playground.html").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]);
const size = Buffer.byteLength(html);
if (size > MOST_BYTES) throw new Error(`the page has ${size} bytes, and may have ${MOST_BYTES}`);
mkdirSync("dist", { recursive: true });
writeFileSync(OUTPUT, html);
console.log(`web/${OUTPUT}: ${(size / 1e6).toFixed(2)} MB`);
