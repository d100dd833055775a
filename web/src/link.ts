// The state of the page, and the fragment of an address that holds it.

import type { Syntax } from "./protocol";

export const BLANK = {
  program: "",
  syntax: "calc" as Syntax,
  /** Empty for the program's default. */
  strategy: "",
  /** A row of the runs, or Infinity for their end. */
  step: 0,
  tab: "step",
  /** The arguments, or in Simili the calls. */
  arg: [] as string[],
  /** The same for the specialiser, with unknowns among them. */
  specialize: [] as string[],
  update: [] as string[],
  input: "",
  path: "",
  untyped: false,
  "max-steps": 0,
  /** A second term, for `equiv`. */
  other: "",
  rebinding: false,
  exercise: "",
};

export type State = typeof BLANK;

const SYNTAXES: Record<string, Syntax> = { calc: "calc", ocaml: "ocaml", ml: "ocaml", simili: "simili", sim: "simili" };
const STRATEGIES = ["construct", "redex", "destruct", "all"];

/** The syntax of this name, or of files with this extension. */
export const syntaxNamed = (name: string) => (Object.hasOwn(SYNTAXES, name) ? SYNTAXES[name] : BLANK.syntax);

/** Brackets are escaped too, since mail and Markdown take one for the end of a link. */
function encoded(text: string) {
  const escaped = encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd"));
  return escaped.replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** A `+` stays a plus, and a `%` that starts no escape stays as it is. */
function decoded(text: string) {
  const bytes = (escapes: string) => Uint8Array.from(escapes.slice(1).split("%"), (digits) => parseInt(digits, 16));
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => new TextDecoder().decode(bytes(escapes)));
}

export function fragmentOf(state: State) {
  const given = Object.entries(state).filter(([key, value]) => key === "program" || value !== BLANK[key as keyof State]);
  const written = (value: string | number | boolean) => (value === Infinity ? "end" : encoded(String(value)));
  return given.flatMap(([key, value]) => [value].flat().map((each) => `${key}=${written(each)}`)).join("&");
}

/** Only what the fragment says. What cannot be understood counts as its default. */
export function stateIn(fragment: string): Partial<State> {
  const values = new Map<string, string[]>();
  for (const pair of fragment.split("&")) {
    const [key, ...rest] = pair.split("=");
    values.set(key, [...(values.get(key) ?? []), decoded(rest.join("="))]);
  }
  const read = (key: string, blank: unknown, texts: string[]) => {
    const text = texts[texts.length - 1];
    if (key === "syntax") return syntaxNamed(text.toLowerCase());
    if (key === "strategy") return STRATEGIES.find((name) => name === text.toLowerCase()) ?? blank;
    if (key === "tab") return text.toLowerCase();
    if (key === "step" && text.toLowerCase() === "end") return Infinity;
    if (typeof blank === "number") return /^\d+$/.test(text) ? Math.min(Number(text), Number.MAX_SAFE_INTEGER) : blank;
    if (typeof blank === "boolean") return text.toLowerCase() !== "false" && text !== "0";
    return Array.isArray(blank) ? texts : text.replace(/\r\n?/g, "\n");
  };
  return Object.fromEntries(Object.entries(BLANK).flatMap(([key, blank]) => {
    const texts = values.get(key);
    return texts ? [[key, read(key, blank, texts)]] : [];
  }));
}
