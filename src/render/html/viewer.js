// Shows one moment of the traces: 0 is the start, and each row of steps is one more. The endings come with the last row,
// or after it if steps are hidden there.

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {Deck} */
const deck = JSON.parse(byId("deck").textContent ?? "");
const [stage, stepList] = [byId("stage"), byId("steps")];
const [slider, tidySwitch] = /** @type {HTMLInputElement[]} */ ([byId("slider"), byId("tidy")]);
const isComparison = deck.columns.length > 1;
const rowCount = deck.columns[0].cards.length;
const lastMoment = rowCount + (deck.columns.some((run) => run.ending.gap) ? 1 : 0);

/** Terms shrink a little to be seen whole. Past that they scroll, to what the step changes. */
const SCALES = [1, 0.9, 0.8, 0.72];
/** How many rows the list of steps has on either side of the current one. */
const LISTED = 60;
/** With more events than this, those that are close on the slider share a mark. */
const MOST_MARKS = 400;

let moment = 0;
/** The keys of the folds that are open, and the rules whose steps are passed over. @type {Set<string>[]} */
const [openFolds, hiddenRules] = [new Set(), new Set()];

// Moments

const cardsAt = (/** @type {number} */ at) => deck.columns.flatMap((run) => run.cards[at - 1] ?? []);
const isHidden = (/** @type {number} */ at) => at > 0 && at < lastMoment && cardsAt(at).every((card) => hiddenRules.has(card.rule));

/** The nearest moment that is not hidden, from this one on. @param {number} at @param {number} direction */
function shownFrom(at, direction) {
  while (isHidden(at)) at += direction;
  return at;
}

/** The moments at which something happens that is worth a jump, with its kind. @type {Map<number, string>} */
const events = new Map();
for (const run of deck.columns) {
  const printing = new Set(run.output.map(([step]) => step));
  run.cards.forEach((card, row) => {
    const kind = card && (card.rule.match(/^update(?!-none)|marshal$/)?.[0] ?? (printing.has(card.number) && "output"));
    if (kind && !events.has(row + 1)) events.set(row + 1, kind);
  });
}
const eventMoments = [...events.keys()].sort((a, b) => a - b);

// Columns

/** How many steps of a run were passed over just before this moment. @param {Run} run @param {Card} card */
function stepsHiddenBefore(run, card) {
  const previous = run.cards.slice(0, shownFrom(moment - 1, -1)).findLast(Boolean);
  const count = card.number - 1 - (previous?.number ?? 0);
  return count > 0 && `${count.toLocaleString("en")} ${count === 1 ? "step" : "steps"} hidden`;
}

/** @param {Run} run */
function runColumn(run) {
  const [card, isTidy] = [run.cards[moment - 1], tidySwitch.checked];
  const latest = run.cards.slice(0, moment).findLast(Boolean) ?? run.start;
  const isOver = moment === lastMoment || (!run.ending.gap && latest !== run.start && !run.cards.slice(moment).some(Boolean));
  const isPastGap = moment > rowCount && run.ending.gap;
  /** @type {Child[]} */
  let what, terms;
  if (card) {
    what = [element("span", "rule-name", card.rule), element("span", "faint", `step ${card.number}`),
      card.label && element("code", "faint", card.label)];
    const exhibits = (card.exhibits ?? []).filter((exhibit) => !(isComparison && exhibit.isCode)).map(exhibitPane);
    const changes = card.changes.map((change) => beforeAndAfter(change, isTidy));
    terms = [gapRemark(stepsHiddenBefore(run, card)), notesPane(card), ...exhibits, ...changes, listingPanes(deck, card)];
  } else if (isPastGap) {
    [what, terms] = [[element("span", "faint", "end")], [gapRemark(run.ending.gap)]];
  } else {
    what = [element("span", "faint", moment === 0 ? "start" : isOver ? "done" : "no step")];
    terms = [...latest.changes.map((change) => standing(change, isTidy, moment === 0 ? "start" : "unchanged")),
      moment === 0 && !isComparison && declarationsPane(run.start.exhibits ?? [])];
  }
  if (!isPastGap) terms.push(storePane(latest), ...(latest.resting ?? []).map((change) => standing(change, isTidy, "unchanged")));
  return element("section", card || moment === 0 ? "column" : "column idle",
    element("h2", "", element("span", "", `${run.strategy} time`), what),
    element("div", "terms scrolled", terms),
    element("div", "outcome", isOver && endingPane(run), outputPane(run, isOver && !card ? Infinity : latest.number)));
}

/** What the runs have in common: the code that they declare or load, each rule that they use, and the source. */
function commonPanes() {
  const cards = moment === 0 ? [deck.columns[0].start] : cardsAt(moment);
  const distinct = cards.filter((card, index) => cards.findIndex((other) => other.entry === card.entry) === index);
  const code = cards.map((card) => (card.exhibits ?? []).filter((exhibit) => exhibit.isCode)).find((it) => it.length > 0) ?? [];
  const hint = moment === 0 && lastMoment > 0 && box("hint", "", element("p", "faint",
    "Move through the steps with the arrow keys or the slider. Click a fold, such as “… 14 lets …”, to open it."));
  const source = cards.length > 0 && sourcePane(deck, cards[0]);
  if (isComparison && code.length > 0) {
    return element("aside", "code-across scrolled", moment === 0 ? declarationsPane(code) : code.map(exhibitPane));
  }
  return element("aside", "scrolled", hint, source, distinct.map((card) => rulePane(deck, card)), !isComparison && cards.map(reasonPane));
}

function listSteps() {
  const moments = [moment];
  for (let count = 0; count < LISTED; count++) {
    const [first, last] = [moments[0], moments[moments.length - 1]];
    if (first > 0) moments.unshift(shownFrom(first - 1, -1));
    if (last < lastMoment) moments.push(shownFrom(last + 1, 1));
  }
  stepList.replaceChildren(...moments.map((at) => {
    const rules = [...new Set(cardsAt(at).map((card) => card.rule))].join(", ") || (at === 0 ? "start" : "end");
    const number = isComparison ? at : cardsAt(at)[0]?.number;
    const item = element("button", `${events.get(at) ?? ""} ${at === moment ? "current" : ""}`,
      element("span", "faint", String(number ?? "")), rules);
    item.tabIndex = -1;
    item.addEventListener("click", () => go(at));
    return item;
  }));
}

// Laying out

/** Brings the parts that matter into view: all if they fit, and otherwise the first that is named.
 * @param {HTMLElement} pane */
function scrollIntoPlace(pane) {
  if (pane.classList.contains("output")) return void (pane.scrollTop = pane.scrollHeight);
  const own = (/** @type {string} */ selector) => all(pane, selector).filter((node) => node.closest(".scrolled") === pane);
  if (own(".exhibit").length > 0) return;
  const origin = pane.getBoundingClientRect().top - pane.scrollTop;
  for (const selector of [".used, .redex, .result, .current", ".used, .redex", ".redex, .current"]) {
    const rects = own(selector).map((node) => node.getBoundingClientRect());
    if (rects.length === 0) continue;
    const top = rects.reduce((least, rect) => Math.min(least, rect.top), Infinity) - origin;
    const bottom = rects.reduce((most, rect) => Math.max(most, rect.bottom), -Infinity) - origin;
    const isCentred = !pane.classList.contains("terms");
    pane.scrollTop = Math.min(top - 8, isCentred ? (top + bottom - pane.clientHeight) / 2 : bottom + 16 - pane.clientHeight);
    if (bottom - top <= pane.clientHeight) return;
  }
}

function layOut() {
  const panes = all(stage, ".terms, .code-across");
  const fits = () => panes.every((pane) => pane.scrollHeight <= pane.clientHeight + 1);
  // Two terms stand one above the other if there is room, and else side by side.
  attempts: for (const scale of SCALES) {
    for (const isBeside of scale === 1 || isComparison ? [false, !isComparison] : [true]) {
      stage.style.setProperty("--scale", String(scale));
      stage.classList.toggle("beside", isBeside);
      drawTerms(deck, stage, openFolds);
      if (fits() || all(stage, ".term .line").length > 400) break attempts;
    }
  }
  [...all(stage, ".scrolled"), stepList].forEach(scrollIntoPlace);
}

/** @param {HTMLElement | null} name */
const point = (name) => byId("pointing").replaceChildren(...pointAt(stage, name));

/** @param {number} wanted */
function show(wanted) {
  moment = Math.max(0, Math.min(lastMoment, Math.trunc(wanted) || 0));
  openFolds.clear();
  stage.replaceChildren(...deck.columns.map(runColumn), commonPanes());
  listSteps();
  layOut();
  point(null);
  slider.valueAsNumber = moment;
  byId("place").textContent = `${moment} / ${lastMoment}`;
  const isStuck = { first: moment === 0, back: moment === 0, forward: moment === lastMoment, last: moment === lastMoment,
    event: !eventMoments.some((at) => at > moment) };
  for (const [id, stuck] of Object.entries(isStuck)) byId(id).setAttribute("aria-disabled", String(stuck));
}

/** @param {number} wanted */
function go(wanted) {
  show(wanted);
  // The address keeps the place. A browser may refuse that in a frame, or when a key is held down.
  try { history.replaceState(null, "", `#${moment}`); } catch { /* the page has moved all the same */ }
}

/** @param {string} key */
function openFold(key) {
  const panes = all(stage, ".scrolled").map((pane) => ({ pane, top: pane.scrollTop }));
  openFolds.add(key);
  drawTerms(deck, stage, openFolds);
  for (const { pane, top } of panes) pane.scrollTop = top;
}

// Controls

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.theme = isDark ? "light" : "dark";
}

function makeRuleSwitches() {
  const rules = new Set(deck.columns.flatMap((run) => run.cards.flatMap((card) => card?.rule ?? [])));
  byId("rules").append(...[...rules].sort().map((rule) => {
    const hides = Object.assign(document.createElement("input"), { type: "checkbox", value: rule });
    hides.addEventListener("change", () => {
      if (hides.checked) hiddenRules.add(rule);
      else hiddenRules.delete(rule);
      go(shownFrom(moment, 1));
    });
    return element("label", "", hides, rule);
  }));
}

function markEvents() {
  const places = new Set();
  for (const [at, kind] of events) {
    const place = `${Math.round((at / lastMoment) * MOST_MARKS)} ${kind}`;
    if (places.has(place)) continue;
    places.add(place);
    const mark = byId("marks").appendChild(element("i", kind));
    [mark.style.left, mark.title] = [`${(100 * at) / lastMoment}%`, kind];
    mark.addEventListener("click", () => go(at));
  }
}

/** @type {Record<string, () => void>} */
const ACTIONS = {
  first: () => go(0),
  back: () => go(shownFrom(moment - 1, -1)),
  forward: () => go(shownFrom(moment + 1, 1)),
  last: () => go(lastMoment),
  event: () => go(eventMoments.find((at) => at > moment) ?? moment),
  theme: switchTheme,
};
/** A presenter's remote sends PageUp and PageDown. @type {Record<string, () => void>} */
const KEYS = {
  Home: ACTIONS.first, End: ACTIONS.last, t: ACTIONS.theme, n: ACTIONS.event,
  ArrowLeft: ACTIONS.back, PageUp: ACTIONS.back, Backspace: ACTIONS.back,
  ArrowRight: ACTIONS.forward, PageDown: ACTIONS.forward, " ": ACTIONS.forward,
  p: () => go(eventMoments.findLast((at) => at < moment) ?? moment),
  d: () => tidySwitch.click(),
  Escape: () => {
    byId("hiding").removeAttribute("open");
    show(moment);
  },
};

for (const [id, action] of Object.entries(ACTIONS)) byId(id).addEventListener("click", action);
addEventListener("keydown", (event) => {
  const pressesControl = event.key === " " && event.target instanceof Element && event.target.matches("button, summary, [type=checkbox]");
  if (!Object.hasOwn(KEYS, event.key) || pressesControl || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
slider.addEventListener("input", () => go(shownFrom(slider.valueAsNumber, 1)));
tidySwitch.addEventListener("change", () => show(moment));
for (const type of ["mouseover", "click"]) {
  stage.addEventListener(type, ({ target }) => {
    if (!(target instanceof HTMLElement)) return;
    const key = type === "click" && wordOf.get(target)?.key;
    if (key) openFold(key);
    else point(target.closest(".term .b, .term .v"));
  });
}

// A phone changes its height as it scrolls, which must not lay the terms out again.
let laidOutWidth = innerWidth;
addEventListener("resize", () => { if (laidOutWidth !== (laidOutWidth = innerWidth)) layOut(); });
const followAddress = () => show(Number(location.hash.slice(1)));
addEventListener("hashchange", followAddress);

slider.max = String(lastMoment);
tidySwitch.checked = deck.tidy;
stage.style.setProperty("--runs", String(deck.columns.length));
stage.classList.toggle("compared", isComparison);
makeRuleSwitches();
markEvents();
followAddress();
