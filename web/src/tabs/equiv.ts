// Asks whether the strategies agree on the program, or whether a context tells it from a second term.

import { placeholder } from "@codemirror/view";
import { Editor } from "../editor";
import { library } from "../library";
import { change, job, onChange, state } from "../state";
import { switchField, terminalText } from "../widgets";
import type { Tab } from "../workspace";

export function equivTab(): Tab {
  const [heading, finding] = [element("h2", ""), element("div", "answer box")];
  const editor = new Editor("A second term", (other) => change({ other }, true),
    placeholder("A second term, to compare with the program under one strategy"));
  onChange(() => editor.show(state.other, state.syntax));

  async function refresh() {
    const { other, rebinding } = state;
    heading.textContent = other.trim() ? "Can a context tell the two terms apart?" : "Do the three strategies agree on the program?";
    finding.replaceChildren(element("p", "faint", "No answer yet."));
    // A path fits only the one run that it was found in.
    const given = job({ path: "" });
    const text = other.trim() ? library.call("compareTerms", { job: given, other, rebinding }) : library.call("compare", { job: given });
    finding.replaceChildren(terminalText(await text));
  }

  const panel = element("div", "padded", heading, finding, element("h2", "", "Or compare two terms"),
    element("div", "framed", editor.view.dom), switchField("rebinding", "Let the contexts marshal and update"));
  return { name: "equiv", title: "Equiv", panel, refresh };
}
