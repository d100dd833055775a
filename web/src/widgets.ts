// Small pieces of the page. Like the viewer's, they set only text and never markup.

import type { State } from "./link";
import { change, onChange, state } from "./state";

/** Laying out much more text than this would freeze the page. */
export const MOST_CHARACTERS = 100_000;

/** The classes for the codes by which a terminal's text is styled. */
const STYLES: Record<string, string> = {
  1: "strong", 2: "faint", 31: "bad", 91: "bad", 32: "good", 92: "good", 33: "warned", 93: "warned", 36: "noted", 94: "noted", 96: "noted",
};

export const abridged = (text: string) =>
  text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}… (the rest is left out)` : text;

/** Text that the library has written for a terminal. */
export function terminalText(text: string) {
  const block = element("pre", "terminal");
  let classes: string[] = [];
  // eslint-disable-next-line no-control-regex -- A style's code starts with the escape character.
  abridged(text).trimEnd().split(/\x1b\[([\d;]*)m/).forEach((part, index) => {
    if (index % 2) classes = part === "0" ? [] : [...classes, ...part.split(";").map((code) => STYLES[code] ?? "")];
    else if (part) block.append(element("span", classes.join(" "), part));
  });
  return block;
}

/** Text in which code stands between backquotes. */
export const prose = (text: string, className = "") => element("p", className, sentence(text.split("`")));

export function button(text: string, action: () => unknown, className = "") {
  return Object.assign(element("button", `control ${className}`, text), { onclick: () => void action() });
}

export const input = (properties: Partial<HTMLInputElement>) =>
  Object.assign(document.createElement("input"), { spellcheck: false, autocapitalize: "off", autocomplete: "off" }, properties);

export const labelled = (label: Child, control: HTMLElement) => element("label", "field", element("span", "", label), control);

type KeyOf<T> = { [K in keyof State]: State[K] extends T ? K : never }[keyof State];

/** A field for a part of the state. A list has an item on each line. */
export function textField(key: "input" | "path" | KeyOf<string[]>, label: Child, placeholder = "") {
  const area = Object.assign(document.createElement("textarea"), { name: key, rows: 1, placeholder, spellcheck: false, autocapitalize: "off" });
  area.oninput = () => change({ [key]: Array.isArray(state[key]) ? (area.value ? area.value.split("\n") : []) : area.value, step: 0 }, true);
  onChange(() => {
    const text = [state[key]].flat().join("\n");
    if (area.value !== text) area.value = text;
    area.rows = Math.min(6, text.split("\n").length);
  });
  return labelled(label, area);
}

export function switchField(key: KeyOf<boolean>, label: string) {
  const box = input({ type: "checkbox", name: key, onchange: () => change({ [key]: box.checked }) });
  onChange(() => (box.checked = state[key]));
  return element("label", "", box, label);
}

/** Words that depend on whether the program is in Simili. */
export function wording(usual: string, inSimili: string) {
  const text = document.createTextNode(usual);
  onChange(() => (text.data = state.syntax === "simili" ? inSimili : usual));
  return text;
}

/** About how many characters of code fit on a line of this element. */
export const widthOf = (node: HTMLElement) =>
  Math.max(30, Math.min(100, Math.floor(node.clientWidth / (0.62 * parseFloat(getComputedStyle(node).fontSize))) - 4));
