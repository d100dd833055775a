// A term in which a subterm is chosen with the mouse, a finger or the keys.

import { highlightCode } from "@lezer/highlight";
import { LANGUAGES, highlighter } from "../languages";
import type { Range, Syntax } from "../protocol";

export const contains = (outer: Range, inner: Range) => outer[0] <= inner[0] && inner[1] <= outer[1];

/** A span for each UTF-16 unit, so that a range indexes them. The second half of a pair has an empty one. */
function characters(text: string, syntax: Syntax) {
  const spans: HTMLElement[] = [];
  const put = (piece: string, className: string) => {
    for (const character of piece) spans.push(element("span", className, character), ...(character.length > 1 ? [element("span", "")] : []));
  };
  highlightCode(text, LANGUAGES[syntax].parser.parse(text), highlighter, put, () => put("\n", ""));
  return spans;
}

export class SubtermPicker {
  readonly dom: HTMLElement;
  readonly #spans: HTMLElement[];
  readonly #subterms: Range[];
  #chosen: Range | null = null;
  #isSettled = false;

  /** `subterms` go from left to right, and outermost first. */
  constructor(text: string, syntax: Syntax, subterms: Range[], pick: (range: Range) => void) {
    [this.#spans, this.#subterms] = [characters(text, syntax), subterms];
    this.dom = Object.assign(element("pre", "terminal picker", this.#spans), {
      tabIndex: 0, role: "application", ariaLabel: `The term ${text}. The arrow keys choose a subterm, and Enter picks it.`,
    });
    this.dom.onmouseover = ({ target }) => this.#mark("pointed", this.#under(target));
    this.dom.onmouseleave = () => this.#mark("pointed", null);
    this.dom.onclick = ({ target }) => {
      const range = this.#under(target);
      if (!range) return;
      this.#mark("chosen", (this.#chosen = range));
      this.#mark("pointed", null);
      pick(range);
    };
    this.dom.onkeydown = (event) => {
      if (this.#isSettled) return;
      const next = this.#after(event.key);
      if (next) this.#mark("chosen", (this.#chosen = next));
      else if (event.key === "Enter" && this.#chosen) pick(this.#chosen);
      else return;
      event.preventDefault();
    };
  }

  /** Marks the redex, and takes no further choice. */
  settle(redex: Range) {
    [this.#isSettled, this.dom.tabIndex] = [true, -1];
    for (const className of ["chosen", "pointed"]) this.#mark(className, null);
    this.#mark("redex", redex);
  }

  #around(range: Range) {
    return this.#subterms.findLast((other) => other !== range && contains(other, range));
  }

  /** The smallest subterm at a character, or within the chosen one, the next larger. */
  #under(target: EventTarget | null) {
    const at = this.#spans.findIndex((span) => span === target);
    if (at < 0 || this.#isSettled) return null;
    const smallest = this.#around([at, at + 1]) ?? null;
    return this.#chosen && contains(this.#chosen, [at, at + 1]) ? this.#around(this.#chosen) ?? smallest : smallest;
  }

  #after(key: string) {
    if (!key.startsWith("Arrow")) return undefined;
    if (!this.#chosen) return this.#subterms[0];
    const index = this.#subterms.indexOf(this.#chosen);
    const next = key === "ArrowUp" ? this.#around(this.#chosen) : this.#subterms[index + (key === "ArrowLeft" ? -1 : 1)];
    return next ?? this.#chosen;
  }

  #mark(className: string, range: Range | null) {
    this.#spans.forEach((span, at) => span.classList.toggle(className, range !== null && range[0] <= at && at < range[1]));
  }
}
