// Puts the page together. A new tab is a file in tabs/ and a line here.

import { setUpExamples, stateOf } from "./examples";
import { library } from "./library";
import { syntaxNamed } from "./link";
import { setUpProgram } from "./program";
import { address, change, edit, followAddress, onChange, state, storage } from "./state";
import { equivTab } from "./tabs/equiv";
import { exercisesTab } from "./tabs/exercises";
import { exploreTab } from "./tabs/explore";
import { predictTab } from "./tabs/predict";
import { runTab } from "./tabs/run";
import { specializeTab } from "./tabs/specialize";
import { stepTab } from "./tabs/step";
import { attempt, setUpWorkspace } from "./workspace";

const FIRST_EXAMPLE = "rebind.calc";

async function copyLink() {
  const link = address();
  try {
    await navigator.clipboard.writeText(link);
    byId("status").textContent = "link copied";
  } catch {
    // A page that is served without TLS has no clipboard.
    prompt("Copy this link:", link);
  }
}

function setUpToolbar() {
  const [syntax, strategy] = [byId("syntax"), byId("strategy")] as HTMLSelectElement[];
  syntax.onchange = () => edit({ syntax: syntaxNamed(syntax.value), step: 0 });
  // Neither a step's number nor a path means the same under another strategy.
  strategy.onchange = () => change({ strategy: strategy.value, step: state.step === Infinity ? Infinity : 0, path: "" });
  onChange(() => ([syntax.value, strategy.value, strategy.disabled] = [state.syntax, state.strategy, state.syntax === "simili"]));
  byId("share").onclick = () => void copyLink();
  byId("help").onclick = () => (byId("about") as HTMLDialogElement).showModal();
  byId("widen").onclick = () => (byId("widen").ariaPressed = String(document.body.classList.toggle("wide")));
  const root = document.documentElement.dataset;
  root.theme = storage.get("theme") ?? "";
  byId("shade").onclick = () => {
    switchTheme();
    storage.set("theme", root.theme ?? "");
  };
}

async function start() {
  setUpToolbar();
  setUpProgram();
  const examples = await library.call("examples", {});
  setUpExamples(examples);
  setUpWorkspace([stepTab(), runTab(), equivTab(), specializeTab(), exploreTab(), predictTab(), exercisesTab(examples)]);
  followAddress(stateOf(examples.find(({ file }) => file === FIRST_EXAMPLE) ?? examples[0]));
  document.body.classList.remove("loading");
}

void attempt(start);
