// The moments of some runs: 0 is the start, and each row of steps is one more. The endings come with the last row, or
// after it if steps are hidden there. The runs may still be growing.

class Moments {
  /** The rules whose steps are passed over. @type {Set<string>} */
  hiddenRules = new Set();
  /** Those of all the rows that have been read. @type {Set<string>} */
  rules = new Set();
  /** The moments at which something happens that is worth a jump, in order, with its kind. @type {Map<number, string>} */
  events = new Map();
  #rowsRead = 0;

  /** @param {Outline[]} runs */
  constructor(runs) {
    this.runs = runs;
  }

  get rowCount() {
    return this.runs[0].steps.length;
  }

  get isComplete() {
    return this.runs.every((run) => run.end);
  }

  /** The last that is known. */
  get last() {
    return this.rowCount + (this.isComplete && this.runs.some((run) => run.end?.ending.gap) ? 1 : 0);
  }

  /** Notes the rules and the events of the rows that are new, and says whether there were any. */
  readRows() {
    const hasNew = this.#rowsRead < this.rowCount;
    while (this.#rowsRead < this.rowCount) {
      const at = ++this.#rowsRead;
      for (const { rule, prints } of this.stepsAt(at)) {
        this.rules.add(rule);
        const kind = rule.match(/^update(?!-none)|marshal$/)?.[0] ?? (prints && "output");
        if (kind && !this.events.has(at)) this.events.set(at, kind);
      }
    }
    return hasNew;
  }

  /** @param {number} at */
  stepsAt(at) {
    return this.runs.flatMap((run) => run.steps[at - 1] ?? []);
  }

  /** The nearest moment that is not hidden, from this one on. @param {number} at @param {number} direction */
  shownFrom(at, direction) {
    const end = this.isComplete ? this.last : this.last + 1;
    while (at > 0 && at < end && this.stepsAt(at).every((step) => this.hiddenRules.has(step.rule))) at += direction;
    return at;
  }

  /** How many steps of a run were passed over just before its step at this moment.
   * @param {Outline} run @param {number} at */
  hiddenBefore(run, at) {
    const previous = run.steps[latestMoment(run, this.shownFrom(at - 1, -1)) - 1];
    return (run.steps[at - 1]?.number ?? 0) - 1 - (previous?.number ?? 0);
  }

  /** @param {Outline} run @param {number} at */
  isOver(run, at) {
    if (!run.end) return false;
    const final = latestMoment(run, this.rowCount);
    return (this.isComplete && at === this.last) || (!run.end.ending.gap && final > 0 && at >= final);
  }
}

/** The last moment up to this one at which a run takes a step, or else 0.
 * @param {{steps: unknown[]}} run @param {number} at */
function latestMoment({ steps }, at) {
  while (at > 0 && !steps[at - 1]) at--;
  return Math.max(0, at);
}
