// The JSON that mod.rs and terms.rs write into a page.

/** A place in `Deck.nodes`. */
type NodeId = number;
/** Redex, result, binder used, or none. */
type RoleLetter = "x" | "r" | "u" | "";
/** Words and code, by turns. */
type Sentence = string[];

type TermNode =
  /** Keyword, literal, type, binder, variable, a fold's label, anything else; a break of its group; a break if need be. */
  | [kind: "k" | "l" | "t" | "b" | "v" | "f" | "p" | "/" | "~", text: string, role: RoleLetter]
  /** A group; an indentation; a term with its precedence; a hole with the precedence it needs; a label and its items. */
  | [kind: "G" | "I" | "N" | "H" | "A", size: number, children: NodeId[]]
  | [kind: "S", binders: string[], children: NodeId[]]
  /** The last child of a folded context is the term inside it. */
  | [kind: "F", needs: number, children: NodeId[], fold: number];

interface Change {
  thread?: string;
  /** Before and after, or only after. */
  terms: NodeId[];
  tidied?: NodeId[];
}

interface Exhibit {
  sides: [caption: string, term: NodeId][];
  isCode: boolean;
}

interface Card {
  number: number;
  rule: string;
  changes: Change[];
  /** A place in `Deck.shared`, as is each listing. */
  entry?: number;
  listings?: number[];
  label?: string;
  reason?: Sentence;
  notes?: Sentence[];
  resting?: Change[];
  exhibits?: Exhibit[];
  cells?: [name: string, contents: NodeId][];
  foldedCells?: string;
  place?: [source: number, firstByte: number, endByte: number];
}

interface RuleEntry {
  from: string;
  to: string;
  when: string[];
  why: Sentence;
}

interface Listing {
  title: string;
  entries: [text: string, isProminent: boolean][];
}

interface Run {
  strategy: string;
  start: Card;
  /** One for each row. */
  cards: (Card | null)[];
  output: [step: number, line: string][];
  ending: { count: string; good: boolean; summary: string; causes: Sentence[]; gap: string | null };
}

interface Deck {
  tidy: boolean;
  columns: Run[];
  nodes: TermNode[];
  /** What each fold hides, if the page had room for it. */
  folds: (NodeId | null)[];
  shared: (RuleEntry | Listing)[];
  sources: { name: string; text: string }[];
}
