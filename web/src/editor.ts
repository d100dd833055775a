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
  readonly #history = new Compartment();

  /** Tab is left to the browser, so that the keyboard can leave the editor. */
  constructor(label: string, onEdit: (text: string) => void, extensions: Extension = []) {
    this.view = new EditorView({
      extensions: [
        extensions,
        this.#language.of(LANGUAGES.calc),
        this.#history.of(history()),
        [bracketMatching(), highlightSpecialChars(), syntaxHighlighting(highlighter), EditorView.lineWrapping],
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

  /** Follows a text that is held elsewhere. If that is not the editor's, it is opened. */
  show(text: string, syntax: Syntax) {
    if (text === this.text) this.#colourAs(syntax);
    else this.open(text, syntax);
  }

  /** Starts on another text. Undo stops here, since the earlier text belongs to other settings or to another exercise. */
  open(text: string, syntax: Syntax) {
    this.#colourAs(syntax);
    this.view.dispatch({ ...this.#replacing(text), annotations: replacement.of(true), effects: this.#history.reconfigure([]) });
    this.view.dispatch({ effects: this.#history.reconfigure(history()) });
    this.view.scrollDOM.scrollTop = 0;
  }

  /** Replaces the text as an edit of the user's, which undo takes back. */
  rewrite(text: string) {
    this.view.dispatch({ ...this.#replacing(text), annotations: isolateHistory.of("full"), scrollIntoView: true });
  }

  #replacing(text: string) {
    return { changes: { from: 0, to: this.view.state.doc.length, insert: text }, selection: { anchor: 0 } };
  }

  #colourAs(syntax: Syntax) {
    if (this.#language.get(this.view.state) !== LANGUAGES[syntax]) this.view.dispatch({ effects: this.#language.reconfigure(LANGUAGES[syntax]) });
  }
}
