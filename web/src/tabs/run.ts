// Runs the program to its end, and shows its output as it comes.

import { Cancelled, library } from "../library";
import type { Progress } from "../protocol";
import { job } from "../state";
import { MOST_CHARACTERS, abridged, button, terminalText, textField } from "../widgets";
import { attemptAnew, type Tab } from "../workspace";

/** The fewest milliseconds between two drawings of a run that goes on. */
const INTERVAL = 150;
const MOST_LINES = 2000;

function withLastOutput(earlier: Progress | undefined, run: Progress): Progress {
  const output = (earlier?.output ?? "") + run.output;
  const kept = output.slice(-MOST_CHARACTERS).split("\n").slice(-MOST_LINES).join("\n");
  return { ...run, output: kept.length < output.length ? `… (earlier output is left out)\n${kept}` : output };
}

function column({ strategy, steps, output, end }: Progress, unfinished: string) {
  const count = `${steps.toLocaleString("en")} ${steps === 1 ? "step" : "steps"}`;
  const summary = end && (end.result === null ? end.outcome : `result: ${abridged(end.result)}`);
  return element("section", "stack",
    strategy && element("h2", "", `${strategy} time`),
    output && box("", "output", element("pre", "terminal printout scrolled", output)),
    box(end ? (end.good ? "ending" : "ending bad") : "unfinished", `after ${count}`,
      element("strong", "", summary ?? unfinished), end?.messages.map(terminalText)));
}

export function runTab(): Tab {
  const results = element("div", "answer abreast");
  const draw = (runs: Progress[], unfinished: string) => {
    results.replaceChildren(...runs.map((run) => column(run, unfinished)));
    for (const printout of all(results, ".printout")) printout.scrollTop = printout.scrollHeight;
  };

  async function refresh() {
    const given = job();
    let [runs, round, drawnAt] = [[] as Progress[], 0, performance.now()];
    try {
      do {
        const reply = await library.call("run", { job: given, round: round++ });
        runs = reply.map((run, index) => withLastOutput(runs[index], run));
        if (performance.now() - drawnAt < INTERVAL) continue;
        draw(runs, "running…");
        drawnAt = performance.now();
      } while (runs.some((run) => !run.end));
    } catch (error) {
      if (!(error instanceof Cancelled)) throw error;
    } finally {
      draw(runs, "interrupted");
    }
  }

  const controls = element("div", "row", textField("input", "Input, which the program reads a line at a time"),
    button("Run", () => attemptAnew(refresh), "primary"));
  return { name: "run", title: "Run", panel: element("div", "padded", controls, results), takesSimili: true, refresh };
}
