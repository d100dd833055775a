// The editor of the program, with its errors and warnings, and the settings below it.

import { lintKeymap, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, placeholder, type DecorationSet } from "@codemirror/view";
import { Editor } from "./editor";
import { Cancelled, Failure, Library } from "./library";
import type { Problem } from "./protocol";
import { change, edit, job, onChange, state } from "./state";
import { button, input, labelled, switchField, terminalText, textField, wording } from "./widgets";

/** How long a text must stand, in milliseconds, before it is checked. A new page shows its first step meanwhile. */
const PAUSE = 150;
const MOST_PROBLEMS = 50;

const checker = new Library();

const setRedex = StateEffect.define<DecorationSet>();
const redex = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { docChanged, effects }) => effects.find((it) => it.is(setRedex))?.value ?? (docChanged ? Decoration.none : marks),
  provide: (field) => EditorView.decorations.from(field),
});

const editor = new Editor("The program", (program) => edit({ program, step: 0, path: "" }, true), [
  redex,
  lineNumbers(),
  placeholder("Write a program, or choose an example."),
  keymap.of([...lintKeymap, { key: "Mod-Enter", run: () => (change({ tab: "run" }), true) }]),
]);

/** Marks where a step's redex was written, if these bytes are of the text in the editor. */
export function markInProgram(source: string | undefined, first: number, end: number) {
  const { view } = editor;
  const bytes = new TextEncoder().encode(source === editor.text ? source : "");
  const [from, to] = [first, end].map((at) => new TextDecoder().decode(bytes.subarray(0, at)).length);
  const marks = from < to ? Decoration.set(Decoration.mark({ class: "at-redex" }).range(from, to)) : Decoration.none;
  // Whoever is typing must not be interrupted, and only the editor may scroll, not the page.
  if (marks.size > 0 || view.state.field(redex).size > 0) view.dispatch({ effects: setRedex.of(marks) });
  if (marks.size === 0 || view.hasFocus) return;
  const [{ top, bottom }, { scrollTop, clientHeight }] = [view.lineBlockAt(from), view.scrollDOM];
  if (top < scrollTop || bottom > scrollTop + clientHeight) view.scrollDOM.scrollTop = top - clientHeight / 3;
}

function rangeOf({ place }: Problem, text: Text) {
  if (!place) return null;
  const line = text.line(Math.min(place.line, text.lines));
  const from = line.from + [...line.text].slice(0, place.column - 1).join("").length;
  const bytes = new TextEncoder().encode(text.sliceString(from, line.to)).subarray(0, place.bytes);
  const to = Math.min(line.to, from + Math.max(1, new TextDecoder().decode(bytes).length));
  // Something that is missing at the end of a line is shown on the last character.
  return { from: to === from ? Math.max(line.from, from - 1) : from, to };
}

function showProblems(problems: Problem[], type: string | null) {
  const { view } = editor;
  const diagnostics: Diagnostic[] = [];
  const items = problems.slice(0, MOST_PROBLEMS).map((problem) => {
    const [range, severity] = [rangeOf(problem, view.state.doc), problem.isWarning ? "warning" as const : "error" as const];
    if (range) diagnostics.push({ ...range, severity, message: problem.message, renderMessage: () => terminalText(problem.text) });
    const goThere = () => {
      if (range) view.dispatch({ selection: { anchor: Math.min(range.from, view.state.doc.length) }, scrollIntoView: true });
      view.focus();
    };
    return button(`${severity}${problem.place ? ` on line ${problem.place.line}` : ""}: ${problem.message}`, goThere, `problem ${severity}`);
  });
  view.dispatch(setDiagnostics(view.state, diagnostics));
  byId("problems").replaceChildren(...items, type ? element("p", "faint", "type: ", element("code", "", type.slice(0, 300))) : "");
}

async function check() {
  if (!state.program.trim()) return showProblems([], null);
  try {
    const { problems, type } = await checker.call("check", { job: job() });
    showProblems(problems, type);
  } catch (error) {
    if (error instanceof Cancelled) return;
    if (!(error instanceof Failure)) throw error;
    showProblems([{ isWarning: false, message: error.message.replace(/^error: |\n.*/gs, ""), text: error.message, place: null }], null);
  }
}

function settings() {
  const limit = input({ type: "number", name: "max-steps", min: "1", placeholder: "the default" });
  limit.oninput = () => change({ "max-steps": Math.min(Number.MAX_SAFE_INTEGER, Math.max(0, Math.trunc(limit.valueAsNumber) || 0)) }, true);
  const ofCalculus = element("div", "fields",
    textField("update", "Updates: line 1 replaces the program's first, and so on; an empty line keeps it", "x <= 1"),
    textField("path", "Choices of thread and of update timing", "a*2,b"),
    switchField("untyped", "Skip the type check, to see stuck terms"));
  const inUse = element("span", "faint");
  onChange(() => {
    const { arg, update, input: lines, path, untyped, "max-steps": steps } = state;
    if (document.activeElement !== limit) limit.value = steps ? String(steps) : "";
    ofCalculus.hidden = state.syntax === "simili";
    const used = [...arg, ...update, lines && "input", path && `path ${path}`, untyped && "untyped", steps && `${steps} steps`];
    inUse.textContent = used.filter(Boolean).map((text) => ` · ${text}`).join("").slice(0, 200);
  });
  return element("details", "settings", element("summary", "", wording("Arguments and settings", "Calls and settings"), inUse),
    element("div", "fields",
      textField("arg", wording("Arguments, one a line", "Calls, one a line, such as Power.raise[2, 13]")),
      textField("input", "Input"), ofCalculus, labelled("Step limit (--max-steps)", limit)));
}

/** Opens the settings at the field for the calls. */
export function askForCalls() {
  for (const details of all(byId("program"), ".settings")) details.toggleAttribute("open", true);
  all(byId("program"), "[name=arg]")[0].focus();
}

export function setUpProgram() {
  byId("editor").append(editor.view.dom);
  byId("program").append(settings());
  let [checked, timer] = ["", 0];
  onChange(() => {
    editor.show(state.program, state.syntax);
    const toCheck = JSON.stringify([state.program, state.syntax, state.arg, state.untyped]);
    if (toCheck === checked) return;
    checked = toCheck;
    clearTimeout(timer);
    checker.stop();
    timer = window.setTimeout(() => void check(), PAUSE);
  });
}
