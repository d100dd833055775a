// Shows one tab at a time, has it follow the state, and says why its work has failed.

import { Cancelled, Failure, Stopped, library } from "./library";
import { change, onChange, state } from "./state";
import { button, terminalText } from "./widgets";

/** How long the typing must pause, in milliseconds, before the work starts again. */
const PAUSE = 350;

export interface Tab {
  /** As a link names it. */
  name: string;
  title: string;
  /** What has the class `answer` in it is dimmed while there is a failure. */
  panel: HTMLElement;
  takesSimili?: boolean;
  /** It has a text of its own, so the program is hidden. */
  standsAlone?: boolean;
  /** Does the tab's work for the present state. */
  refresh(): Promise<void>;
  /** The state has moved on, so what the tab shows is out of date. */
  pause?(): void;
}

export function showFailure(message: string | null) {
  byId("failure").replaceChildren(message === null ? "" : terminalText(message));
  byId("panels").classList.toggle("failed", message !== null);
}

/** Does some work in the library. If that fails the page says why, and this gives null. */
export async function attempt<T>(work: () => Promise<T>) {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure) showFailure(error.message);
    else if (!(error instanceof Cancelled)) throw error;
    return null;
  }
}

/** The same, for work that the user asks for, which supersedes any other. */
export function attemptAnew(work: () => Promise<void>) {
  library.stop();
  showFailure(null);
  return attempt(() => work().catch((error: unknown) => {
    throw error instanceof Stopped ? new Failure("Stopped. To start again, choose the tab again.") : error;
  }));
}

async function refresh(tab: Tab) {
  if (!tab.standsAlone && !state.program.trim()) throw new Failure("Write a program, or choose an example.");
  if (!tab.standsAlone && !tab.takesSimili && state.syntax === "simili") {
    throw new Failure(`${tab.title} is for .calc and .ml programs. Simili has Step, Run and Specialize.`);
  }
  await tab.refresh();
}

function setUpStopping() {
  const [control, status] = [byId("stop"), byId("status")];
  const stop = () => {
    if (library.stop(new Stopped())) status.textContent = "stopped";
  };
  let timer = 0;
  const show = (isBusy: boolean) => {
    control.ariaDisabled = String(!isBusy);
    if (isBusy || status.textContent !== "stopped") status.textContent = isBusy ? "working…" : "";
  };
  library.onBusy = (isBusy) => {
    clearTimeout(timer);
    // Long work is a series of calls, between which nothing should flicker.
    if (isBusy) show(true);
    else timer = window.setTimeout(() => show(false), 20);
  };
  control.onclick = stop;
  addEventListener("keydown", ({ key }) => key === "Escape" && stop(), { capture: true });
}

export function setUpWorkspace(tabs: Tab[]) {
  const handles = tabs.map(({ name, title, panel }) => {
    Object.assign(panel, { id: `${name}-panel`, role: "tabpanel", ariaLabel: title }).classList.add("panel");
    return Object.assign(button(title, () => change({ tab: name }), "tab"), { id: `${name}-tab`, role: "tab" });
  });
  byId("tabs").append(...handles);
  byId("panels").append(...tabs.map((tab) => tab.panel));
  setUpStopping();
  let timer = 0;
  onChange((isTyped) => {
    const chosen = tabs.find((tab) => tab.name === state.tab) ?? tabs[0];
    tabs.forEach((tab, index) => {
      tab.pause?.();
      [tab.panel.hidden, handles[index].ariaSelected] = [tab !== chosen, String(tab === chosen)];
    });
    document.body.classList.toggle("alone", Boolean(chosen.standsAlone));
    library.stop();
    clearTimeout(timer);
    timer = window.setTimeout(() => void attemptAnew(() => refresh(chosen)), isTyped ? PAUSE : 0);
  });
}
