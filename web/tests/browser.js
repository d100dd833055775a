// Opens the built playground from disk in Chromium, and runs the binary that it is compared with.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */
/** @typedef {Record<string, string | string[]>} Link */

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PLAYGROUND = join(ROOT, "web/dist/playground.html");
const BINARY = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/calc");

export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const executablePath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => names.map((name) => join(folder, name))).find(existsSync);
  assert(executablePath, "Chromium is not on the PATH");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** What the binary writes to its standard output. @param {string[]} words */
export function calc(...words) {
  const { stdout, error } = spawnSync(BINARY, words, { cwd: ROOT, input: "", encoding: "utf8", maxBuffer: 1 << 28 });
  assert.ifError(error);
  return stdout;
}

/** @param {Link} link */
export function addressOf(link) {
  const pairs = Object.entries(link).flatMap(([key, values]) => [values].flat().map((value) => `${key}=${encodeURIComponent(value)}`));
  return `${pathToFileURL(PLAYGROUND)}#${pairs.join("&")}`;
}

/**
 * Runs a test on a page with empty storage, and fails it if the page raises an error or asks the network for anything.
 * @param {import("playwright-core").Browser} browser @param {(page: Page) => Promise<void>} use
 */
export async function withPage(browser, use) {
  const context = await browser.newContext({ offline: true, viewport: { width: 1280, height: 720 } });
  /** @type {string[]} */
  const complaints = [];
  const page = await context.newPage();
  page.setDefaultTimeout(120_000);
  page.on("pageerror", (error) => complaints.push(String(error.stack)));
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("dialog", (dialog) => complaints.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on("request", (request) => /^(file|blob|data):/.test(request.url()) || complaints.push(request.url()));
  try {
    await use(page);
  } finally {
    await context.close();
    assert.deepEqual(complaints, []);
  }
}

/** Waits until an element with this text is in sight. @param {Page} page @param {string} selector @param {string | RegExp} text */
export const sees = (page, selector, text) => page.locator(selector, { hasText: text }).filter({ visible: true }).first().waitFor();

/** @param {Page} page @param {string} selector */
export const texts = (page, selector) => page.locator(selector).allInnerTexts();

/** @param {Page} page @param {string} name */
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/** Replaces the text of an editor. @param {Page} page @param {string} label @param {string} text */
export async function write(page, label, text) {
  await page.getByRole("textbox", { name: label, exact: true }).focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}
