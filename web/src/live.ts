// The viewer's host in the playground, which asks the library for steps as they are looked at.

import { library } from "./library";
import type { Job } from "./protocol";
import { attempt, showFailure } from "./workspace";

/** The outline grows by as many rows as it has, within these bounds. */
const [FEWEST_ROWS, MOST_ROWS] = [200, 5000];

export class LiveHost implements Host {
  readonly runs: Outline[] = [];
  /** The library's row for each moment. The rows whose steps are all inside OCaml's library have no moment. */
  readonly #rows = [0];
  #reached = 0;
  #lacksScene = false;
  #extending: Promise<boolean> | null = null;

  private constructor(readonly job: Job, readonly arrive: Host["arrive"]) {}

  /** It fails if the program is refused. */
  static async start(job: Job, arrive: Host["arrive"]) {
    const host = new LiveHost(job, arrive);
    await host.#outline();
    return host;
  }

  extend() {
    const extended = () => attempt(() => this.#outline()).then(Boolean).finally(() => (this.#extending = null));
    return (this.#extending ??= extended());
  }

  async scene(moment: number, folds: number[]) {
    const rows = this.runs.map((run) => this.#rows[latestMoment(run, moment)]);
    const scene = await attempt(() => library.call("scene", { job: this.job, rows, folds }));
    // One step may be too large to show while its neighbours are not.
    if (scene && this.#lacksScene) showFailure(null);
    this.#lacksScene = !scene;
    return scene && { ...scene, opensFolds: true };
  }

  /** Infinity for the moment after the last row. */
  rowOf(moment: number) {
    return this.#rows.at(moment) ?? Infinity;
  }

  /** The first moment at or after a row; Infinity if none is known. */
  momentOf(row: number) {
    const moment = row > this.#reached ? -1 : this.#rows.findIndex((own) => own >= row);
    return moment < 0 ? Infinity : moment;
  }

  async #outline() {
    const count = Math.max(FEWEST_ROWS, Math.min(MOST_ROWS, this.#reached));
    const { reached, rows, runs } = await library.call("outline", { job: this.job, after: this.#reached, rows: count });
    runs.forEach(({ strategy, end }, index) => ((this.runs[index] ??= { strategy, steps: [], end }).end ??= end));
    for (const [row, steps] of rows) {
      this.#rows.push(row);
      steps.forEach((step, index) => this.runs[index].steps.push(step));
    }
    this.#reached = reached;
    return true;
  }
}
