// Holds the state, tells the parts of the page when it changes, and keeps it in the address and in the browser.

import { BLANK, fragmentOf, stateIn, type State } from "./link";
import type { Job } from "./protocol";

/** Browsers refuse to change the address more often than this, in milliseconds. */
const ADDRESS_INTERVAL = 120;

/** Unless the settings say otherwise. Step keeps a little of each step, and Predict takes them all again for each answer. */
const MOST_STEPS = 100_000;

type Shelf = "localStorage" | "sessionStorage";

/** A browser may deny a page its storage, or have none left. The address still holds the state. */
export const storage = {
  get(key: string, shelf: Shelf = "localStorage") {
    try {
      return window[shelf].getItem(`calc ${key}`);
    } catch {
      return null;
    }
  },
  set(key: string, value: string, shelf: Shelf = "localStorage") {
    try {
      window[shelf].setItem(`calc ${key}`, value);
    } catch { /* As above. */ }
  },
};

/** `isTyped` says that more changes may follow at once. */
type Listener = (isTyped: boolean) => void;

export const state: State = { ...BLANK };
const listeners: Listener[] = [];
let addressTimer = 0;

export const onChange = (listener: Listener) => void listeners.push(listener);

function writeAddress() {
  clearTimeout(addressTimer);
  addressTimer = 0;
  replaceAddress(fragmentOf(state));
}

/** Changes the state and tells nobody, for what the page already shows. */
export function note(changes: Partial<State>) {
  storage.set("tab", fragmentOf(Object.assign(state, changes)), "sessionStorage");
  addressTimer ||= window.setTimeout(writeAddress, ADDRESS_INTERVAL);
}

export function change(changes: Partial<State>, isTyped = false) {
  note(changes);
  for (const listener of listeners) listener(isTyped);
}

/** A change that the user makes to the program. Only these are saved, so that a link or an example never replaces one's own text. */
export function edit(changes: Partial<State>, isTyped = false) {
  change(changes, isTyped);
  const isOwn = "program" in changes || stateIn(storage.get("last") ?? "").program === state.program;
  if (isOwn) storage.set("last", fragmentOf(state));
}

/** Changes the state in such a way that the browser's Back returns to the present one. */
export function moveOn(changes: Partial<State>) {
  writeAddress();
  try {
    history.pushState(null, "", `#${fragmentOf({ ...state, ...changes })}`);
  } catch { /* The last edited text is still saved. */ }
  change(changes);
}

/** Moves on to another program, and leaves the settings of this one behind. */
export const startOn = (next: Partial<State>) => moveOn({ ...BLANK, ...next });

export function address() {
  writeAddress();
  return `${location.href.split("#")[0]}#${fragmentOf(state)}`;
}

/** Takes the state from the address, now and whenever that changes. Without a program, it is the last one, or else `first`. */
export function followAddress(first: Partial<State>) {
  const follow = (fragment: string) => {
    const [given, last] = [stateIn(fragment), storage.get("last")];
    const fallback = "program" in given ? {} : last ? stateIn(last) : first;
    change({ ...BLANK, ...fallback, ...given });
  };
  addEventListener("hashchange", ({ newURL }) => follow(new URL(newURL).hash.slice(1)));
  // The address lags a little behind the typing, and a very long text does not fit in it.
  const [navigation] = performance.getEntriesByType("navigation") as (PerformanceNavigationTiming | undefined)[];
  follow((navigation?.type === "reload" && storage.get("tab", "sessionStorage")) || location.hash.slice(1));
}

export function job(changes: Partial<Job> = {}): Job {
  const { program, syntax, strategy, update: updates, input, path, untyped } = state;
  const given = state.arg.filter((argument) => argument.trim());
  return { program, syntax, strategy, arguments: given, updates, input, path, untyped, maxSteps: state["max-steps"] || null, ...changes };
}

/** The job for the tabs that go a step at a time. */
export const steppedJob = () => job({ maxSteps: state["max-steps"] || MOST_STEPS });
