// Steps through the program in the viewer, and takes an update that is typed at an `update`.

import { Failure, library } from "../library";
import { LiveHost } from "../live";
import { markInProgram } from "../program";
import { change, job, note, state, steppedJob } from "../state";
import { button, input, terminalText } from "../widgets";
import { attempt, type Tab } from "../workspace";

const stepsAt = (host: LiveHost, moment: number) => host.runs.flatMap((run) => run.steps[moment - 1] ?? []);
const updateAt = (host: LiveHost, moment: number) => stepsAt(host, moment).find((step) => step.update !== undefined);

const VERDICTS: Record<string, [className: string, words: string]> = {
  "update": ["good", "Accepted"],
  "update-rejected": ["bad", "Refused"],
  "update-none": ["faint", "Nothing was changed"],
};

/** What became of the update of this moment under each strategy. The step's own note says why in short. */
function verdictsAt({ runs }: LiveHost, moment: number, scene: Scene) {
  const verdicts = runs.flatMap(({ strategy, steps }) => {
    const [className, words] = VERDICTS[steps[moment - 1]?.rule ?? ""] ?? [];
    return words ? [element("strong", className, runs.length > 1 ? `${words} at ${strategy} time. ` : `${words}. `)] : [];
  });
  const warnings = [...new Set(scene.columns.flatMap((column) => column.warnings ?? []))];
  return warnings.length > 0 ? [element("details", "", element("summary", "", verdicts, "More"), warnings.map(terminalText))] : verdicts;
}

export function stepTab(): Tab {
  const viewer = new Viewer();
  let [host, moment] = [null as LiveHost | null, 0];
  /** The update that the field is for, and the row that takes it. */
  let target: { place: number; row: number } | null = null;

  const field = input({ type: "text", id: "typed-update", placeholder: "x <= 1" });
  const label = Object.assign(element("label", ""), { htmlFor: field.id });
  const verdict = Object.assign(element("div", "verdict scrolled"), { role: "status" });
  const form = element("form", "row", label, field, element("button", "control primary", "Apply"));
  const seek = button("Go to the next update (u)", seekUpdate);
  const forget = button("Forget the typed updates", () => change({ update: [] }));
  const updating = element("div", "updating", element("div", "row", form, seek, forget), verdict);
  const path = element("code", "");
  const replaying = element("p", "remark row", element("span", "", "Replaying the choices ", path),
    button("Take the usual turns", () => change({ path: "", step: 0 })));

  async function seekUpdate() {
    const [known, from] = [host, moment];
    if (!known) return;
    let next = from + 1;
    await viewer.go(() => {
      while (next <= known.runs[0].steps.length && !updateAt(known, next)) next++;
      return updateAt(known, next) ? next : known.runs.every((run) => run.end) ? from : Infinity;
    });
    if (updateAt(known, next)) field.focus();
    else verdict.replaceChildren("The run comes to no later update.");
  }

  async function apply() {
    if (!target) return;
    const { place, row } = target;
    const update = Array.from({ length: Math.max(place + 1, state.update.length) }, (_, at) => (at === place ? field.value : state.update[at] ?? ""));
    try {
      await library.call("outline", { job: job({ updates: update }), after: 0, rows: 0 });
      change({ update, step: row });
      // The arrow keys should step again, and not move in the field.
      byId("forward").focus();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      verdict.replaceChildren(terminalText(error.message));
    }
  }

  function arrive(at: number, scene: Scene) {
    if (!host) return;
    moment = at;
    const isAtEnd = state.step === Infinity && at >= host.runs[0].steps.length && host.runs.every((run) => run.end);
    note({ step: isAtEnd ? Infinity : host.rowOf(at) });
    const moved = scene.columns.find((_, index) => host?.runs[index].steps[at - 1]);
    const [source, first, end] = moved?.latest.place ?? [0, 0, 0];
    markInProgram(scene.sources.at(source)?.text, first, end);
    const taken = updateAt(host, at);
    const place = (taken ?? updateAt(host, at + 1))?.update;
    target = place === undefined ? null : { place, row: host.rowOf(taken ? at : at + 1) };
    form.hidden = !target;
    if (target) [label.textContent, field.value] = [`Update ${target.place + 1}`, state.update[target.place] ?? ""];
    verdict.replaceChildren(...(taken ? verdictsAt(host, at, scene) : []));
  }

  form.onsubmit = (event) => {
    event.preventDefault();
    void attempt(apply);
  };
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.closest("[contenteditable], textarea, select, [type=text], dialog");
    if (event.key !== "u" || isTyping || event.ctrlKey || event.metaKey || event.altKey || !host || updating.hidden) return;
    event.preventDefault();
    if (target) field.select();
    else void seekUpdate();
  });
  byId("viewer").classList.add("answer");
  updating.hidden = replaying.hidden = form.hidden = true;

  return {
    name: "step",
    title: "Step",
    panel: element("div", "", replaying, byId("viewer"), updating),
    takesSimili: true,
    async refresh() {
      [replaying.hidden, path.textContent, forget.hidden] = [!state.path, state.path, state.update.length === 0];
      updating.hidden = state.syntax === "simili" || !/\bupdate\b/.test(state.program);
      if (state.syntax === "simili" && job().arguments.length === 0 && !/\binitially\b/.test(state.program)) {
        throw new Failure("A Simili program needs a call to make. Give one under “Calls and settings”.");
      }
      const [started, row] = [await LiveHost.start(steppedJob(), arrive), state.step];
      host = started;
      await viewer.open(started, () => started.momentOf(row));
    },
    pause() {
      host = target = null;
      viewer.close();
      markInProgram(undefined, 0, 0);
    },
  };
}
