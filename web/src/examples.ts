// The built-in examples as states to start from.

import { BLANK, syntaxNamed, type State } from "./link";
import type { Example } from "./protocol";
import { onChange, startOn, state } from "./state";

const GROUPS: [title: string, holds: (file: string) => boolean][] = [
  ["Rebinding and update", (file) => /^[^/]*\.calc$/.test(file)],
  ["OCaml", (file) => file.endsWith(".ml")],
  ["To specialise", (file) => file.startsWith("specialize/")],
  ["Simili", (file) => file.endsWith(".sim")],
];

/** The arguments or calls that the example's first comment gives to a command. */
function argumentsFor(command: string, { text }: Example) {
  const line = text.split("\n").find((line) => line.includes(`calc ${command} `)) ?? "";
  return [...line.matchAll(/--(?:arg|call) (?:'([^']*)'|(\S+))/g)].map((found) => found[1] ?? found[2]);
}

export function stateOf(example: Example): Partial<State> {
  const syntax = syntaxNamed(example.file.slice(example.file.lastIndexOf(".") + 1));
  return { program: example.text, syntax, arg: argumentsFor("run", example), specialize: argumentsFor("specialize", example) };
}

/** Its channel leads to another run, so in the page it could only deadlock. */
const needsPartner = ({ text }: Example) => /calc run .* --(send|receive) /.test(text);

export function setUpExamples(builtIn: Example[]) {
  const examples = builtIn.filter((example) => !needsPartner(example));
  const menu = byId("examples") as HTMLSelectElement;
  for (const [label, holds] of GROUPS) {
    const options = examples.filter(({ file }) => holds(file)).map(({ file, summary }) => Object.assign(new Option(file, file), { title: summary }));
    menu.append(Object.assign(element("optgroup", "", options), { label }));
  }
  menu.onchange = () => {
    const example = examples.find(({ file }) => file === menu.value);
    if (!example) return;
    const staysOnTab = state.tab !== "exercises" && (!example.file.endsWith(".sim") || ["run", "specialize"].includes(state.tab));
    const tab = example.file.startsWith("specialize/") ? "specialize" : staysOnTab ? state.tab : BLANK.tab;
    startOn({ ...stateOf(example), strategy: state.strategy, tab });
  };
  onChange(() => (menu.value = examples.find(({ text }) => text === state.program)?.file ?? ""));
}
