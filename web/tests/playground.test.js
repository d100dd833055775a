// The playground as a student meets it.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, after, before, it } from "node:test";
import { pathToFileURL } from "node:url";
import { PLAYGROUND, ROOT, addressOf, calc, launch, press, sees, texts, withPage, write } from "./browser.js";

/** @typedef {import("./browser.js").Page} Page */

const PAIR = "let x = (5, 6) in let y = x in fst y";
const ENDLESS = "let rec loop n = loop (n + 1) in loop 0";
const THREADS = 'thread a { print "a" } thread b { print "b" }';

describe("the playground", () => {
  /** @type {import("playwright-core").Browser} */
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser.close());

  /** @param {string} title @param {import("./browser.js").Link} link @param {(page: Page) => Promise<void>} use */
  const check = (title, link, use) => it(title, () => withPage(browser, async (page) => {
    await page.goto(addressOf(link));
    await page.locator("body:not(.loading)").waitFor();
    await use(page);
  }));

  check("opens a link at its step, and keeps the place in the address", { program: PAIR, strategy: "destruct", step: "2" }, async (page) => {
    await sees(page, "#place", "2 / 3");
    assert.deepEqual(await texts(page, ".rule-name, main .redex, main .result"), ["inst-1", "x", "(5, 6)"]);
    await page.keyboard.press("ArrowLeft");
    await page.waitForURL(/strategy=destruct&step=1$/);
    await page.selectOption("#strategy", "all");
    await sees(page, ".compared", "redex time");
    await page.click("#last");
    await sees(page, ".ending", "after 3 steps");
    assert.deepEqual(await texts(page, ".rule-name"), ["proj", "proj", "proj"]);
  });

  check("underlines errors and warnings as one types", {}, async (page) => {
    await write(page, "The program", '"é😀" ++ missing');
    await sees(page, ".cm-lintRange-error", /^missing$/);
    await write(page, "The program", "fun xs -> match xs with [] -> 0");
    await sees(page, ".cm-lintRange-warning", "match");
    await sees(page, "#problems", "'a list -> int");
    assert.deepEqual(await texts(page, "#editor .k"), ["fun", "match", "with"]);
  });

  check("keeps the text over a reload, a new visit, and the choice of an example", {}, async (page) => {
    await write(page, "The program", "40 + 2");
    await page.reload();
    await sees(page, "#stage .term", "40 + 2");
    await page.goto("about:blank");
    await page.goto(pathToFileURL(PLAYGROUND).href);
    await sees(page, "#stage .term", "40 + 2");
    await page.selectOption("#examples", "simili/power.sim");
    await sees(page, "#stage", "Power.raise[2, 13]");
    await page.goBack();
    await sees(page, "#editor", "40 + 2");
  });

  check("comes back to the same step from every tab, an edit and a link", { program: ENDLESS, step: "3", "max-steps": "900" }, async (page) => {
    /** The stage is emptied first, so that what it showed before cannot pass. @param {() => Promise<unknown>} act @param {number} step */
    async function landsOn(act, step) {
      await page.evaluate(() => byId("stage").replaceChildren());
      await act();
      await page.locator("#stage .term").first().waitFor();
      assert.equal(await page.innerText("#place"), `${step} / 200+`);
    }
    await sees(page, "#place", "3 / 200+");
    for (const tab of ["step", "run", "equiv", "specialize", "explore", "predict", "exercises"]) {
      await page.click(`#${tab}-tab`);
      await page.waitForTimeout(200);
      await landsOn(() => page.click("#step-tab"), 3);
    }
    await landsOn(() => page.goto(addressOf({ program: ENDLESS, step: "5", "max-steps": "900" })), 5);
    await page.focus("#editor .cm-content");
    await landsOn(() => page.keyboard.type(" ").then(() => page.keyboard.press("Backspace")), 0);
    await page.click("#last");
    await sees(page, "#place", "900 / 900");
  });

  check("comes back to a run that has ended", { program: PAIR, step: "END" }, async (page) => {
    await sees(page, "#place", "3 / 3");
    await page.click("#run-tab");
    await sees(page, "#run-panel .ending", "result: 5");
    await page.evaluate(() => byId("place").replaceChildren());
    await page.click("#step-tab");
    await sees(page, "#place", "3 / 3");
  });

  check("saves only edits, and keeps undo within a program", {}, async (page) => {
    await write(page, "The program", "40 + 2");
    await page.selectOption("#syntax", "ocaml");
    await page.selectOption("#examples", "simili/power.sim");
    await page.locator("#editor .cm-content").press("ControlOrMeta+z");
    assert.match(await page.innerText("#editor"), /object Power/);
    await page.selectOption("#syntax", "calc");
    await page.goto("about:blank");
    await page.goto(pathToFileURL(PLAYGROUND).href);
    await sees(page, "#stage .term", "40 + 2");
    assert.equal(await page.inputValue("#syntax"), "ocaml");
  });

  check("keeps undo within an exercise", { tab: "exercises", exercise: "2-rebinding" }, async (page) => {
    const answer = page.locator("#exercises-panel .cm-content");
    await sees(page, "#exercises-panel .cm-content", "Exercise 2");
    await write(page, "Your answer", "my second");
    await press(page, "Start again");
    await answer.press("ControlOrMeta+z");
    assert.equal(await answer.innerText(), "my second");
    await page.selectOption("#exercises-panel select", "1-steps");
    await sees(page, "#exercises-panel .cm-content", "Exercise 1");
    await answer.press("ControlOrMeta+z");
    await page.reload();
    await sees(page, "#exercises-panel .cm-content", "Exercise 1");
    await page.selectOption("#exercises-panel select", "2-rebinding");
    await sees(page, "#exercises-panel .cm-content", "my second");
  });

  const twoUpdates = "let x = 1 in let y = 2 in update; update; x + y\n@update x <= 10\n@update y <= 20";
  check("replaces updates by position", { program: twoUpdates, update: "x <= 100", step: "end" }, (page) => sees(page, ".ending", "result: 120"));

  check("opens a Simili residual with calls that run it", { tab: "specialize" }, async (page) => {
    for (const [name, call] of [["power", "Power.raise[2]"], ["search", 'Search.find["abaaab"]'], ["machine", "Machine.run[6, 7]"]]) {
      await page.selectOption("#examples", `simili/${name}.sim`);
      await page.click("#specialize-tab");
      await sees(page, "#specialize-panel .cm-content", `object ${call.split(".")[0]}`);
      await press(page, "Open it in the editor");
      await sees(page, "#stage", call);
    }
    const program = readFileSync(join(ROOT, "examples/simili/power.sim"), "utf8");
    await page.goto(addressOf({ program, syntax: "sim", specialize: "Power.raise[?x, 2]", tab: "specialize" }));
    await sees(page, "#specialize-panel .cm-content", "raise[x]");
    await press(page, "Open it in the editor");
    await page.keyboard.type("Power.raise[7]");
    await sees(page, "#stage", "Power.raise[7]");
  });

  check("shows an update whole under all three strategies", { strategy: "all" }, async (page) => {
    await page.selectOption("#examples", "higher-order-update.calc");
    await sees(page, "#stage", "price");
    await press(page, "Go to the next update (u)");
    await sees(page, ".verdict", "Accepted");
    const clipped = await page.locator("#stage .terms").evaluateAll((panes) => panes.map((pane) => pane.scrollHeight - pane.clientHeight));
    assert.deepEqual(clipped, [0, 0, 0]);
  });

  check("accepts an update, refuses another, and links to them", { program: "let x = 1 in update; x + 0" }, async (page) => {
    for (const [update, verdict] of [["x <=", "error"], ["x <= true", "expected int, but found bool"], ["x <= 41", "Accepted"]]) {
      await page.fill("#typed-update", update);
      await page.keyboard.press("Enter");
      await sees(page, ".verdict", verdict);
    }
    await page.waitForURL(/update=x%20%3C%3D%2041/);
    const link = page.url().replace("step=1", "step=end");
    await page.goto("about:blank");
    await page.goto(link);
    await sees(page, ".ending", "result: 41");
  });

  const lets = Array.from({ length: 60 }, (_, n) => `let x${n} = ${n} in `).join("") + "x30 + 1";
  check("opens folds on demand", { program: lets, step: "1" }, async (page) => {
    await sees(page, ".before", "… 30 lets …");
    const [term, folds] = [page.locator(".before .term"), page.locator(".before button.fold")];
    while (await folds.count()) {
      const folded = await term.textContent();
      await folds.first().click();
      await page.waitForFunction((folded) => document.querySelector(".before .term")?.textContent !== folded, folded);
    }
    assert.equal((await term.innerText()).replaceAll("\n", " "), lets);
  });

  const hostile = "</script><img src=x onerror=alert(1)><!--&amp;";
  const program = `print "${hostile}"; update; "${hostile}" -- ${hostile}`;
  check("leaves the text of a link as text", { program, step: "end", input: hostile, exercise: hostile }, async (page) => {
    await sees(page, ".printed", hostile);
    for (const [tab, selector] of [["run", ".printout"], ["equiv", ".answer"], ["specialize", ".cm-content"], ["explore", ".final"], ["predict", ".picker"]]) {
      await page.click(`#${tab}-tab`);
      await sees(page, `#${tab}-panel ${selector}`, hostile);
    }
    await page.goto(`${addressOf({ program: hostile, update: hostile, path: hostile, tab: hostile, syntax: "__proto__" })}&step=%E0%A4%A`);
    await sees(page, "#failure", "error");
    assert.deepEqual(await page.evaluate(() => [document.querySelectorAll("img[src]").length, document.scripts.length]), [0, 2]);
  });

  check("stops an endless program, and steps it on demand", { program: ENDLESS, tab: "run" }, async (page) => {
    await sees(page, ".unfinished", "running");
    await page.click("#stop");
    await sees(page, ".unfinished", "interrupted");
    await page.click("#step-tab");
    await sees(page, "#place", "0 / 200+");
    await page.goto(addressOf({ program: ENDLESS, step: "end", strategy: "construct", "max-steps": "1000000000" }));
    await sees(page, "#place", /\/ \d{5,}\+/);
    await page.keyboard.press("Escape");
    await sees(page, "#stage h2", /step \d{5,}/);
    await page.goto(addressOf({ program: ENDLESS, step: "end", "max-steps": "500" }));
    await sees(page, ".ending", "stopped at the limit of 500 steps");
  });

  check("gives a message at the limits, keeps the text, and goes on", { tab: "run" }, async (page) => {
    const deep = "let rec deep n = 1 + deep (n + 1) in deep 0";
    await write(page, "The program", deep);
    await sees(page, "#run-panel .ending", "stopped at the memory limit of 256 MiB");
    assert.deepEqual(await texts(page, "#editor .cm-content"), [deep]);
    await write(page, "The program", `${"(".repeat(20_000)}1${")".repeat(20_000)}`);
    await sees(page, "#failure", "nested too deeply");
    await sees(page, "#problems", "nested too deeply");
    await write(page, "The program", "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in sum 100000");
    await sees(page, "#run-panel .ending", "result: 5000050000");
  });

  check("runs OCaml with input", { program: 'print_string ("hi " ^ read_line ())', syntax: "ocaml", tab: "run" }, async (page) => {
    await page.fill("#run-panel textarea", "you");
    await sees(page, ".printout", "hi you");
  });

  check("says why strategies differ, and tells two terms apart", { tab: "equiv" }, async (page) => {
    await sees(page, "#equiv-panel .terminal", "the strategies differ");
    const words = (/** @type {string} */ text) => text.trim().split(/\s+/);
    assert.deepEqual(words(await page.innerText("#equiv-panel .terminal")), words(calc("equiv", "examples/rebind.calc")));
    await write(page, "The program", "fun x y -> x");
    await write(page, "A second term", "fun x y -> y");
    await sees(page, "#equiv-panel .terminal", "the terms differ");
    await write(page, "A second term", "fun x y -> fst (x, y)");
    await sees(page, "#equiv-panel .terminal", calc("equiv", "-e", "fun x y -> x", "-e", "fun x y -> fst (x, y)").split("\n")[0]);
  });

  check("specialises the examples of both languages", {}, async (page) => {
    await page.selectOption("#examples", "specialize/power.calc");
    await sees(page, "#specialize-panel .cm-content", calc("specialize", "examples/specialize/power.calc", "--arg", "5", "--arg", "?").trim());
    await page.selectOption("#examples", "simili/power.sim");
    await sees(page, "#specialize-panel .cm-content", "function raise[x]");
  });

  /** @param {Page} page */
  async function panAndReplay(page) {
    await sees(page, ".outcomes", "2 outcomes");
    const outcome = page.locator(".plane .final", { hasText: /"b"\s+a: "a"/ });
    const [start, frame] = [await outcome.boundingBox(), await page.locator(".frame").boundingBox()];
    assert(start && frame);
    await page.mouse.move(frame.x + 5, frame.y + 100);
    await page.mouse.down();
    await page.mouse.move(frame.x + 25, frame.y + 60);
    await page.mouse.up();
    assert.equal(Math.round(start.y - ((await outcome.boundingBox())?.y ?? 0)), 40);
    await outcome.click();
    await sees(page, "#stage", "start");
    await page.keyboard.press("End");
    await sees(page, ".ending", "finished");
    assert.deepEqual(await texts(page, ".printed .output"), ["b\na"]);
    await page.goBack();
    await sees(page, ".outcomes", "2 outcomes");
  }

  check("draws a graph that pans, and replays an outcome", { program: THREADS, tab: "explore" }, panAndReplay);

  check("keeps edges out of their labels", { program: THREADS, tab: "explore" }, async (page) => {
    await sees(page, ".plane text", "lib-app");
    const widths = (/** @type {string} */ selector) => page.locator(selector).evaluateAll((nodes) => nodes.map((node) => node.getBoundingClientRect().width));
    const [backings, labels] = [await widths(".plane rect"), await widths(".plane text")];
    assert(labels.every((width, index) => width <= backings[index] + 1));
  });

  it("has the same graph as `calc explore --format html`", (t) => withPage(browser, async (page) => {
    const folder = mkdtempSync(join(tmpdir(), "calc-"));
    t.after(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, "graph.html"), calc("explore", "--format", "html", "-e", THREADS));
    await page.goto(pathToFileURL(join(folder, "graph.html")).href);
    await panAndReplay(page);
  }));

  check("marks a predicted step, by mouse and by keyboard", { program: PAIR, strategy: "redex", tab: "predict" }, async (page) => {
    const click = (/** @type {number} */ at) => page.locator(".picker span").nth(at).click();
    await click(PAIR.indexOf("fst"));
    await sees(page, "#predict-panel", "not where the next step happens");
    await click(PAIR.lastIndexOf("x"));
    await sees(page, "#predict-panel", "that is the redex");
    await write(page, "The term after the step", "let y = (5, 6) in fst y");
    await page.keyboard.press("Enter");
    await sees(page, "#predict-panel", "a dropped `let`");
    await write(page, "The term after the step", "let x = (5, 6) in let y = (5, 6) in fst y");
    await page.keyboard.press("Enter");
    await sees(page, "#predict-panel", "Right. Step 1 is inst");
    for (let count = 0; count < 20; count++) await page.keyboard.press("ArrowRight");
    await page.keyboard.press("Enter");
    await page.keyboard.type("(5, 6)\n");
    await sees(page, "#predict-panel", "Step 3 at redex time");
  });

  check("marks the tutorial's exercises", { tab: "exercises" }, async (page) => {
    for (const name of ["1-steps", "2-rebinding", "3-sandbox", "4-update", "5-specialise"]) {
      await page.selectOption("#exercises-panel select", name);
      await sees(page, "#exercises-panel .cm-content", `Exercise ${name[0]}`);
      await press(page, "Mark");
      await sees(page, "#exercises-panel .ending.bad", "your answer: 0 of");
    }
    await write(page, "Your answer", "@open\nlet cube x = x * x * x in\n@end\ncube");
    await page.reload();
    await sees(page, "#exercises-panel .cm-content", "x * x * x");
    await press(page, "Mark");
    await sees(page, "#exercises-panel .ending:not(.bad)", "2 of 2");
  });

  check("is usable by keyboard alone", {}, async (page) => {
    const tabTo = async (/** @type {string} */ selector) => {
      for (let count = 0; !(await page.evaluate((it) => document.activeElement?.matches(it), selector)); count++) {
        assert(count < 60, `Tab never reaches ${selector}`);
        await page.keyboard.press("Tab");
      }
    };
    await tabTo("#editor .cm-content");
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.type("let x = 1 in let y = x in update; y + 0");
    await sees(page, "#stage .term", "y + 0");
    await tabTo("#step-tab");
    await page.keyboard.press("u");
    await page.keyboard.type("x <= 2\n");
    await sees(page, ".verdict", "Accepted");
    await page.keyboard.press("End");
    await sees(page, ".ending", "result: 2");
    await tabTo("#explore-tab");
    await page.keyboard.press("Enter");
    await sees(page, ".outcomes", "2 outcomes");
    await tabTo(".outcomes .final:last-child");
    await page.keyboard.press("Enter");
    await sees(page, "#stage", "start");
    await page.keyboard.press("End");
    await sees(page, ".ending", "result: 1");
  });

  check("fits a phone and a projector, in light and dark", { strategy: "all", step: "2" }, async (page) => {
    const papers = new Set();
    for (const [width, height, colorScheme] of /** @type {const} */ ([[360, 740, "light"], [1920, 1080, "dark"]])) {
      await page.setViewportSize({ width, height });
      await page.emulateMedia({ colorScheme });
      for (const tab of await page.getByRole("tab").all()) {
        await tab.click();
        await page.locator("#stop[aria-disabled=true]").waitFor();
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, await tab.innerText());
      }
      papers.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    }
    assert.equal(papers.size, 2);
  });

  it("carries the licences of what is bundled", () => {
    const html = readFileSync(PLAYGROUND, "utf8");
    for (const name of ["@codemirror/view", "pest", "im-rc", "Rust's standard library"]) assert.match(html, new RegExp(`^== .*${name}.* ==$`, "m"));
  });
});
