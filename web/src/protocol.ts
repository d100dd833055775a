// The requests that wasm/src/server.rs answers, and its replies. Text for people has the colour codes of a terminal.

export type Syntax = "calc" | "ocaml" | "simili";
export type Range = [start: number, end: number];

export interface Job {
  program: string;
  syntax: Syntax;
  strategy: string;
  arguments: string[];
  updates: string[];
  input: string;
  path: string;
  untyped: boolean;
  maxSteps: number | null;
}

export interface Example {
  file: string;
  summary: string;
  text: string;
}

export interface Problem {
  isWarning: boolean;
  message: string;
  text: string;
  /** Lines and columns count from 1, and columns count characters. */
  place: { line: number; column: number; bytes: number } | null;
}

export interface Progress {
  strategy: string | null;
  steps: number;
  /** Since the last reply. */
  output: string;
  end: { good: boolean; result: string | null; outcome: string; messages: string[] } | null;
}

export interface Question {
  number: number;
  thread: string | null;
  before: string;
  /** From left to right, and outermost first. */
  subterms: Range[];
  redex: Range;
  rule: string;
  reason: string;
  answer: string;
}

interface Calls {
  examples: [object, Example[]];
  check: [{ job: Job }, { problems: Problem[]; type: string | null }];
  outline: [
    { job: Job; after: number; rows: number },
    { reached: number; rows: [row: number, steps: (Summary | null)[]][]; runs: Omit<Outline, "steps">[] },
  ];
  scene: [{ job: Job; rows: number[]; folds: number[] }, Scene];
  run: [{ job: Job; round: number }, Progress[]];
  compare: [{ job: Job }, string];
  compareTerms: [{ job: Job; other: string; rebinding: boolean }, string];
  specialize: [{ job: Job; width: number }, { residual: string; explanation: string; warnings: string[] }];
  explore: [{ job: Job; mostStates: number }, StateGraph];
  predict: [
    { job: Job; steps: number; width: number; answer?: string },
    { strategy: string; question?: Question; mistake?: string | null; ending?: string },
  ];
  grade: [{ key: string; submission: string; givesAnswers: boolean }, { isRight: boolean; feedback: string }];
}

export type Kind = keyof Calls;
export type Request<K extends Kind> = Calls[K][0];
export type Value<K extends Kind> = Calls[K][1];

/** After a trap the module's memory cannot be trusted, so its worker must be ended. */
export type Reply = { value: unknown } | { error: string; isTrap?: boolean };
