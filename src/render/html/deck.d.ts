// The JSON that the library writes for the viewer, and what the viewer asks of its host.

/** A place in `Tables.nodes`. */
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

/** What the viewer knows of every step. */
interface Summary {
  number: number;
  rule: string;
  prints?: boolean;
  /** At an `update`, the place of the one that it is offered among the program's. */
  update?: number;
}

interface Card extends Summary {
  changes: Change[];
  /** A place in `Tables.shared`, as is each listing. */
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

interface Ending {
  count: string;
  good: boolean;
  summary: string;
  causes: Sentence[];
  gap: string | null;
}

/** What cards refer to. */
interface Tables {
  nodes: TermNode[];
  /** What each fold hides, if that is here. */
  folds: (NodeId | null)[];
  shared: (RuleEntry | Listing)[];
  sources: { name: string; text: string }[];
}

/** Whole runs, as a page holds them. */
interface Deck extends Tables {
  tidy: boolean;
  columns: {
    strategy: string;
    start: Card;
    /** One for each row. */
    cards: (Card | null)[];
    output: [step: number, line: string][];
    ending: Ending;
  }[];
}

/** The last `fresh` lines are those of the step, and `earlier` lines came before them all. */
interface Output {
  lines: string[];
  fresh: number;
  earlier: number;
}

/** One moment: for each run, the last step that it has taken by then, or its start. */
interface Scene extends Tables {
  columns: { latest: Card; output: Output; warnings?: string[] }[];
  /** The host can give the contents of folds that are not here. */
  opensFolds?: boolean;
}

/** A run, as far as it is known. */
interface Outline {
  strategy: string;
  /** One for each row. */
  steps: (Summary | null)[];
  end: { ending: Ending; output: Output; warnings?: string[] } | null;
}

/** Where the viewer's steps come from. A host that fails, or is stopped, says so itself and gives false or null. */
interface Host {
  runs: Outline[];
  /** Adds rows to the runs, or their ends. */
  extend(): Promise<boolean>;
  /** With the folds of these numbers opened, in order. */
  scene(moment: number, folds: number[]): Promise<Scene | null>;
  /** The viewer is about to show this. */
  arrive(moment: number, scene: Scene): void;
}

/** One way in which an explored program can end, or a way for it not to. */
interface GraphOutcome {
  label: string;
  good: boolean;
  path: string;
  /** Its place in `StateGraph.nodes`, if it is drawn. */
  node: number | null;
  /** The choices that then come again and again. */
  round?: string;
}

interface StateGraph {
  summary: string;
  remarks: string[];
  /** The first is the start. */
  nodes: { label: string; isUnfollowed: boolean }[];
  edges: [from: number, to: number, label: string][];
  outcomes: GraphOutcome[];
}
