// The tutorial's exercises, marked against their keys as `calc grade` marks them.

import { keymap, lineNumbers } from "@codemirror/view";
import { Editor } from "../editor";
import { library } from "../library";
import type { Example } from "../protocol";
import { change, startOn, state, storage } from "../state";
import { button, prose, terminalText } from "../widgets";
import { attemptAnew, type Tab } from "../workspace";

interface Exercise {
  name: string;
  title: string;
  handout: string;
  key: string;
}

function exercisesAmong(examples: Example[]): Exercise[] {
  return examples.flatMap(({ file, summary, text }) => {
    const key = examples.find((other) => other.file === file.replace("exercises/", "exercises/solutions/") && other.file !== file);
    return key ? [{ name: file.replace(/^exercises\/|\.spec$/g, ""), title: summary, handout: text, key: key.text }] : [];
  });
}

/** Without its sections, and without the lines that mark the student's part. */
const programOf = (spec: string) => `${spec.split(/^@(?:expect|given)\b/m)[0].replace(/^@(?:open|end)\b.*\n?/gm, "").trimEnd()}\n`;

export function exercisesTab(examples: Example[]): Tab {
  const exercises = exercisesAmong(examples);
  const chosen = () => exercises.find(({ name }) => name === state.exercise) ?? exercises[0];
  /** The exercise whose text is in the editor, which lags a moment behind the choice. */
  let shown: Exercise | undefined;
  const keep = (text: string) => shown && storage.set(`exercise ${shown.name}`, text);
  const menu = Object.assign(document.createElement("select"), { className: "control", ariaLabel: "The exercise" });
  menu.append(...exercises.map(({ name, title }) => new Option(title, name)));
  menu.onchange = () => change({ exercise: menu.value });
  const feedback = Object.assign(element("div", "answer stack"), { role: "status" });
  const editor = new Editor("Your answer", keep, [lineNumbers(), keymap.of([{ key: "Mod-Enter", run: () => (void mark(false), true) }])]);

  const mark = (givesAnswers: boolean) => attemptAnew(async () => {
    const reply = await library.call("grade", { key: chosen().key, submission: editor.text, givesAnswers });
    feedback.replaceChildren(box(reply.isRight ? "ending" : "ending bad", "", terminalText(reply.feedback)));
  });

  function refresh() {
    if (shown !== chosen()) {
      shown = chosen();
      menu.value = shown.name;
      editor.open(storage.get(`exercise ${shown.name}`) ?? shown.handout, "calc");
      const task = shown.handout.includes("@open") ? "Write your part between `@open` and `@end`" : "Write your answers in place of each `?`";
      feedback.replaceChildren(prose(`${task}, and then press Mark, or Ctrl-Enter. Your text stays in this browser.`, "faint"));
    }
    return Promise.resolve();
  }

  const openIn = (tab: string) => () => startOn({ program: programOf(editor.text), tab, strategy: state.strategy, exercise: state.exercise });
  const controls = element("div", "row", menu, button("Mark", () => mark(false), "primary"), button("Mark, with answers", () => mark(true)),
    button("Predict its steps", openIn("predict")), button("Step through it", openIn("step")),
    button("Start again", () => editor.rewrite(chosen().handout)));
  const panel = element("div", "padded", controls, element("div", "abreast", element("div", "framed", editor.view.dom), feedback));
  return { name: "exercises", title: "Exercises", panel, standsAlone: true, refresh };
}
