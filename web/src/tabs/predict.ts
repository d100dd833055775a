// Has the student find each redex of the program and write the next term, which the marker checks.

import { insertNewlineKeepIndent } from "@codemirror/commands";
import { keymap } from "@codemirror/view";
import { Editor } from "../editor";
import { library } from "../library";
import type { Question, Range } from "../protocol";
import { change, note, state, steppedJob } from "../state";
import { button, prose, terminalText, widthOf } from "../widgets";
import { attemptAnew, type Tab } from "../workspace";
import { SubtermPicker, contains } from "./subterms";

function hintFor(picked: Range, redex: Range) {
  if (contains(redex, picked)) return "That is only a part of the redex. Click it again, or press ↑, to take in more.";
  return contains(picked, redex) ? "The redex is smaller, and lies within that." : "That is not where the next step happens.";
}

export function predictTab(): Tab {
  let question: Question | undefined;
  const [heading, term] = [element("h2", ""), element("div", "box")];
  const [previous, hint, feedback] = [0, 1, 2].map(() => Object.assign(element("div", "stack"), { role: "status" }));
  const editor = new Editor("The term after the step", () => {}, keymap.of([
    { key: "Enter", run: () => (void attemptAnew(mark), true), shift: insertNewlineKeepIndent },
  ]));
  const showRedex = button("Show the redex", () => startWriting(false));
  const finding = element("div", "stack",
    prose("First click the redex, which is the part that the next step rewrites. Or choose it with the arrow keys and Enter.", "faint"),
    term, hint, element("div", "row", showRedex));
  const writing = element("div", "stack", prose("Now change the term to what it is after the step, and press Enter.", "faint"),
    element("div", "framed", editor.view.dom),
    element("div", "row", button("Check", () => attemptAnew(mark), "primary"), button("Show the answer", () => attemptAnew(() => advance(false)))),
    feedback);
  const restart = button("Start again", () => change({ step: 0 }));
  let picker: SubtermPicker | undefined;

  const ask = (answer?: string) => library.call("predict", {
    job: steppedJob(), steps: Math.min(state.step, Number.MAX_SAFE_INTEGER), width: widthOf(heading.parentElement ?? heading), answer,
  });

  function startWriting(wasFound: boolean) {
    if (!question) return;
    picker?.settle(question.redex);
    hint.replaceChildren(wasFound ? prose("Yes, that is the redex.", "good") : "");
    [writing.hidden, showRedex.hidden] = [false, true];
    editor.open(question.before, state.syntax);
    editor.view.dispatch({ selection: { anchor: question.redex[0], head: question.redex[1] } });
    editor.view.focus();
  }

  function pick(range: Range) {
    if (!question) return;
    if (range.join() === question.redex.join()) startWriting(true);
    else hint.replaceChildren(prose(hintFor(range, question.redex), "bad"));
  }

  async function mark() {
    const { mistake } = await ask(editor.text);
    if (mistake) feedback.replaceChildren(box("ending bad", "", terminalText(mistake)));
    else await advance(true);
  }

  async function advance(wasRight: boolean) {
    if (!question) return;
    const { number, rule, reason, answer } = question;
    note({ step: number });
    await pose();
    previous.replaceChildren(box(wasRight ? "ending" : "", "",
      prose(`${wasRight ? "Right. " : ""}Step ${number} is \`${rule}\`: ${reason}`), !wasRight && terminalText(answer)));
    (picker?.dom ?? restart).focus();
  }

  async function pose() {
    const reply = await ask();
    question = reply.question;
    picker = question && new SubtermPicker(question.before, state.syntax, question.subterms, pick);
    for (const part of [previous, hint, feedback]) part.replaceChildren();
    [finding.hidden, writing.hidden, showRedex.hidden, restart.hidden] = [!question, true, false, state.step === 0];
    term.replaceChildren(picker?.dom ?? "");
    heading.textContent = question
      ? `Step ${question.number} at ${reply.strategy} time${question.thread ? `, in thread ${question.thread}` : ""}`
      : `At ${reply.strategy} time there is no further step: ${reply.ending?.slice(0, 1000)}`;
  }

  async function refresh() {
    await pose();
    // Whoever has watched the run to its end wants to predict it from its start.
    if (question || state.step === 0) return;
    note({ step: 0 });
    await pose();
  }

  finding.hidden = writing.hidden = true;
  const panel = element("div", "padded", element("div", "answer stack", previous, element("div", "row", heading, restart), finding, writing));
  return { name: "predict", title: "Predict", panel, refresh, pause: () => (question = undefined) };
}
