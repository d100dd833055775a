// Collects the licences of the npm packages and the crates that go into the page.

import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";

/** @typedef {{name: string, folder: string}} Package */

const TARGET = "wasm32-unknown-unknown";

const cargo = (/** @type {string[]} */ ...words) => execFileSync("cargo", [...words, "--locked"], { encoding: "utf8", maxBuffer: 1 << 26 });

/** @returns {Package[]} */
function crates() {
  const tree = cargo("tree", "--package", "calc-playground", "--target", TARGET, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ").slice(0, 2).join(" ")));
  /** @type {{packages: {name: string, version: string, source: string | null, manifest_path: string}[]}} */
  const { packages } = JSON.parse(cargo("metadata", "--format-version", "1", "--filter-platform", TARGET));
  return packages.filter(({ name, version, source }) => source && linked.has(`${name} v${version}`))
    .map(({ name, manifest_path }) => ({ name, folder: dirname(manifest_path) }));
}

/** @param {string[]} inputs The files that the bundler read. @returns {Package[]} */
function npmPackages(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  return [...folders].map((folder) => ({ name: folder.replace(/^.*node_modules\//, ""), folder }));
}

/** Each distinct text once, under the names of the packages that have it. @param {string[]} inputs */
export function licences(inputs) {
  /** @type {Map<string, {text: string, names: string[]}>} */
  const found = new Map();
  for (const { name, folder } of [...npmPackages(inputs), ...crates(), { name: "Rust's standard library", folder: "licences" }]) {
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|copyright|notice|unlicense)/i.test(file));
    if (files.length === 0) throw new Error(`${name} has no licence file in ${folder}`);
    for (const text of files.map((file) => readFileSync(join(folder, file), "utf8").trim())) {
      const words = text.replace(/\s+/g, " ");
      found.set(words, { text, names: [...(found.get(words)?.names ?? []), name] });
    }
  }
  const sections = [...found.values()].map(({ text, names }) => `== ${names.join(", ")} ==\n\n${text}`);
  return ["The source of each of these is published under its name, as an npm package or a Rust crate.", ...sections].join("\n\n");
}
