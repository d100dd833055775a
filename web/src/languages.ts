// Highlighting for the three syntaxes. It only colours words; the library alone says what is wrong.

import { StreamLanguage, type StringStream } from "@codemirror/language";
import { tagHighlighter, tags } from "@lezer/highlight";
import type { Syntax } from "./protocol";

interface Lexicon {
  keywords: string;
  lineComment?: string;
  commentsNest: boolean;
  hasLongStrings: boolean;
}

interface Within {
  comments: number;
  isInString: boolean;
}

function comment(stream: StringStream, within: Within, { commentsNest }: Lexicon) {
  do {
    if (stream.match("(*")) within.comments = commentsNest ? within.comments + 1 : 1;
    else if (stream.match("*)")) within.comments--;
    else stream.next();
  } while (within.comments > 0 && !stream.eol());
  return "comment";
}

function language(name: Syntax, lexicon: Lexicon) {
  const keywords = new Set(lexicon.keywords.split(/\s+/));
  const token = (stream: StringStream, within: Within) => {
    if (within.comments > 0 || (!within.isInString && stream.match("(*", false))) return comment(stream, within, lexicon);
    if (within.isInString || stream.eat('"')) {
      stream.match(/^(?:[^"\\]|\\.?)*/);
      within.isInString = !stream.eat('"') && lexicon.hasLongStrings;
      return "string";
    }
    if (lexicon.lineComment && stream.match(lexicon.lineComment)) {
      stream.skipToEnd();
      return "comment";
    }
    if (stream.match(/^'(?:[^'\\]|\\\w+|\\.)'|^\d\w*|^(?:true|false)\b/)) return "literal";
    if (stream.match(/^@(?:update|expect|given|open|end)\b|^λ/)) return "keyword";
    if (stream.match(/^[\p{L}_][\p{L}\p{N}_']*/u)) {
      return keywords.has(stream.current()) ? "keyword" : /^\p{Lu}/u.test(stream.current()) ? "typeName" : null;
    }
    stream.next();
    return null;
  };
  return StreamLanguage.define<Within>({
    name,
    token,
    startState: () => ({ comments: 0, isInString: false }),
    languageData: { commentTokens: { line: lexicon.lineComment, block: { open: "(*", close: "*)" } } },
  });
}

export const LANGUAGES: Record<Syntax, StreamLanguage<Within>> = {
  calc: language("calc", {
    keywords: `and channel else exception fst fun if in let letrec mark marshal marshalled match module not of raise rec recv
      ref ret send snd then thread try type unmarshal update when with`,
    lineComment: "--",
    commentsNest: true,
    hasLongStrings: false,
  }),
  ocaml: language("ocaml", {
    keywords: `and as asr assert begin do done downto else end exception for fun function if in include land let lor lsl lsr
      lxor mark marshal match mod module mutable nonrec of open rec sig struct then to try type unmarshal update val when while with`,
    commentsNest: true,
    hasLongStrings: true,
  }),
  simili: language("simili", {
    keywords: `const do else elseif end exit function goto if initially loop nil object procedure repeat return self skip then
      unix until var when while`,
    lineComment: "%",
    commentsNest: false,
    hasLongStrings: false,
  }),
};

/** Keywords and literals have the viewer's classes. */
export const highlighter = tagHighlighter([
  { tag: tags.keyword, class: "k" },
  { tag: tags.literal, class: "l" },
  { tag: tags.comment, class: "comment" },
  { tag: tags.typeName, class: "constructor" },
]);
