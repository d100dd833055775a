// Every built-in example takes the same steps in the playground as in the binary.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, addressOf, calc, launch, sees, texts, withPage } from "./browser.js";

/** @typedef {import("../src/protocol").Job} Job */

const FILES = readdirSync(join(ROOT, "examples"), { recursive: true, encoding: "utf8" })
  .filter((file) => /\.(calc|ml|sim)$/.test(file) && !["sender.calc", "receiver.calc"].includes(file));

/** Runs in the page before its script, and notes the worker and the job of its last request for steps. */
function watchWorkers() {
  const post = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (/** @type {{kind?: string, job?: Job}} */ message) {
    if (message.kind === "outline") Object.assign(window, { watched: { worker: this, job: message.job } });
    post.call(this, message);
  };
}

/**
 * Runs in the page, and gives each step of the binary's page beside the same step from the playground's worker.
 * Drawing them all would take minutes, so the viewer only turns their terms into words.
 * @param {string} json
 */
async function stepsOfBoth(json) {
  /** @type {[Deck, {worker: Worker, job: Job}]} */
  const [deck, { worker, job }] = [JSON.parse(json), Reflect.get(window, "watched")];
  const words = (/** @type {Scene} */ scene) => {
    const { number, rule, changes, cells = [], notes } = scene.columns[0].latest;
    const terms = [...changes.flatMap((change) => change.terms), ...cells.map(([, id]) => id)];
    const written = terms.map((id) => tokensOf(scene, id, new Set()).filter(isWord).map(({ text, role }) => (role ? `${role}:${text}` : text)).join(""));
    return JSON.stringify([number, rule, written, notes]);
  };
  const ownListener = worker.onmessage;
  const pairs = [];
  for (const latest of [deck.columns[0].start, ...deck.columns[0].cards.flatMap((card) => card ?? [])]) {
    /** @type {Scene} */
    const scene = await new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data.value);
      worker.postMessage({ kind: "scene", job, rows: [latest.number], folds: [] });
    });
    pairs.push([words(scene), words({ ...deck, columns: [{ ...scene.columns[0], latest }] })]);
  }
  worker.onmessage = ownListener;
  return pairs;
}

test("every example has the binary's rules, terms and outcome", async (t) => {
  const browser = await launch();
  t.after(() => browser.close());
  await withPage(browser, async (page) => {
    await page.addInitScript(watchWorkers);
    await page.goto(addressOf({}));
    await sees(page, "#stage", "start");
    assert.deepEqual((await page.locator("#examples optgroup option").allTextContents()).sort(), FILES.sort());
    for (const file of FILES) {
      const program = readFileSync(join(ROOT, "examples", file), "utf8");
      const isSimili = file.endsWith(".sim");
      const calls = [...(isSimili ? program.match(/calc run .*/)?.[0] ?? "" : "").matchAll(/'(.*?)'/g)].map((found) => found[1]);
      for (const strategy of isSimili ? [""] : ["construct", "redex", "destruct"]) {
        const flags = isSimili ? calls.flatMap((call) => ["--call", call]) : ["--strategy", strategy];
        const json = calc("step", `examples/${file}`, "--format", "html", ...flags).match(/id="deck".*?>(.*?)<\/script>/s)?.[1] ?? "";
        /** @type {Deck} */
        const { columns: [{ cards, ending, output }] } = JSON.parse(json);
        await page.evaluate(() => byId("stage").replaceChildren());
        await page.goto(addressOf({ program, syntax: file.split(".")[1], strategy, arg: calls, step: "end" }));
        await sees(page, ".ending", "after");
        const [last, where] = [cards.length + (ending.gap ? 1 : 0), `${file} ${strategy}`];
        const shown = await texts(page, "#place, .ending h3, .ending strong");
        assert.deepEqual(shown, [`${last} / ${last}`, `after ${ending.count}`, ending.summary], where);
        // The binary's page starts a line at each write.
        const printed = (await texts(page, ".printed .output")).join("");
        assert.equal(printed.replace(/\s/g, ""), output.map(([, line]) => line).join("").replace(/\s/g, ""), where);
        for (const [own, binary] of await page.evaluate(stepsOfBoth, json)) assert.equal(own, binary, where);
      }
    }
  });
});
