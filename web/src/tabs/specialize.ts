// Shows the residual program beside the source.

import { EditorState } from "@codemirror/state";
import { Editor } from "../editor";
import { library } from "../library";
import { askForCalls } from "../program";
import { residualCalls } from "../residual-calls";
import { job, startOn, state } from "../state";
import { button, terminalText, textField, widthOf, wording } from "../widgets";
import type { Tab } from "../workspace";

export function specializeTab(): Tab {
  const residual = new Editor("The residual program", () => {}, EditorState.readOnly.of(true));
  const [frame, notes] = [element("div", "framed", residual.view.dom), element("div", "stack")];
  const edit = button("Open it in the editor", open);

  function open() {
    const { syntax, strategy } = state;
    const arg = syntax === "simili" ? residualCalls(state.specialize, state.arg) : [];
    startOn({ program: residual.text, syntax, strategy, arg });
    if (syntax === "simili" && arg.length === 0) askForCalls();
  }

  async function refresh() {
    const given = job({ arguments: state.specialize.filter((argument) => argument.trim()) });
    const reply = await library.call("specialize", { job: given, width: widthOf(frame) });
    residual.show(reply.residual.trimEnd(), given.syntax);
    notes.replaceChildren(...reply.warnings.map(terminalText), box("", "what was done, and why", terminalText(reply.explanation)));
  }

  const known = textField("specialize",
    wording("Arguments, one a line, with ? for each that is unknown", "Calls, one a line, with ?x for an unknown"));
  const answer = element("div", "answer stack", element("div", "row", element("h2", "", "The residual program"), edit), frame, notes);
  return { name: "specialize", title: "Specialize", panel: element("div", "padded", known, answer), takesSimili: true, refresh };
}
