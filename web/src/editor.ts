// A CodeMirror editor, as every part of the page uses it.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { searchKeymap } from "@codemirror/search";
import { Annotation, Compartment, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap } from "@codemirror/view";
import { LANGUAGES, highlighter } from "./languages";
import type { Syntax } from "./protocol";

/** Marks a change that the page makes, and not the user. */
const replacement = Annotation.define<true>();

export class Editor {
  readonly view: EditorView;
  readonly #language = new Compartment();

  /** Tab is left to the browser, so that the keyboard can leave the editor. */
  constructor(label: string, onEdit: (text: string) => void, extensions: Extension = []) {
    this.view = new EditorView({
      extensions: [
        extensions,
        this.#language.of(LANGUAGES.calc),
        [history(), bracketMatching(), highlightSpecialChars(), syntaxHighlighting(highlighter), EditorView.lineWrapping],
        keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of(({ docChanged, transactions }) => {
          if (docChanged && !transactions.some((it) => it.annotation(replacement))) onEdit(this.text);
        }),
      ],
    });
  }

  get text() {
    return this.view.state.doc.toString();
  }

  show(text: string, syntax: Syntax) {
    const { state } = this.view;
    if (this.#language.get(state) !== LANGUAGES[syntax]) this.view.dispatch({ effects: this.#language.reconfigure(LANGUAGES[syntax]) });
    if (text === this.text) return;
    const annotations = [replacement.of(true), isolateHistory.of("full")];
    this.view.dispatch({ changes: { from: 0, to: state.doc.length, insert: text }, selection: { anchor: 0 }, annotations });
    this.view.scrollDOM.scrollTop = 0;
  }
}
