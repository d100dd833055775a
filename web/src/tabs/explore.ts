// Draws every way in which the program can run. An outcome is replayed in the stepper.

import { library } from "../library";
import { job, moveOn, state } from "../state";
import type { Tab } from "../workspace";

/** Each state has its text, and far fewer can be drawn. */
const MOST_STATES = 20_000;

export function exploreTab(): Tab {
  const drawing = element("div", "answer explored");

  function replay({ path, round }: GraphOutcome) {
    // The graph is that of one strategy, and a path fits no other.
    const strategy = state.strategy === "all" ? "" : state.strategy;
    moveOn({ tab: "step", path: [path, round].filter(Boolean).join(","), step: 0, strategy });
    byId("forward").focus();
  }

  async function refresh() {
    drawing.replaceChildren();
    drawGraph(drawing, await library.call("explore", { job: job({ path: "" }), mostStates: MOST_STATES }), replay);
  }

  return { name: "explore", title: "Explore", panel: element("div", "", drawing), refresh };
}
