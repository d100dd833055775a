// Fills the stage with one moment, and fits it to the screen.

/** Terms shrink a little to be seen whole. Past that they scroll, to what the step changes. */
const SCALES = [1, 0.9, 0.8, 0.72];

/** @typedef {{moments: Moments, moment: number, scene: Scene, isTidy: boolean}} Showing */

/** @param {Showing} showing @param {number} index */
function runColumn({ moments, moment, scene, isTidy }, index) {
  const [run, { latest, output }] = [moments.runs[index], scene.columns[index]];
  const [card, isComparison] = [run.steps[moment - 1] && latest, moments.runs.length > 1];
  const end = moments.isOver(run, moment) && run.end;
  const gap = moment > moments.rowCount && run.end?.ending.gap;
  /** @type {Child[]} */
  let what, terms;
  if (card) {
    what = [element("span", "rule-name", card.rule), element("span", "faint", `step ${card.number}`),
      card.label && element("code", "faint", card.label)];
    const exhibits = (card.exhibits ?? []).filter((exhibit) => !(isComparison && exhibit.isCode)).map(exhibitPane);
    const changes = card.changes.map((change) => beforeAndAfter(change, isTidy));
    const count = moments.hiddenBefore(run, moment);
    const hidden = count > 0 && `${count.toLocaleString("en")} ${count === 1 ? "step" : "steps"} hidden`;
    terms = [gapRemark(hidden), notesPane(card), ...exhibits, ...changes, listingPanes(scene, card)];
  } else if (gap) {
    [what, terms] = [[element("span", "faint", "end")], [gapRemark(gap)]];
  } else {
    what = [element("span", "faint", moment === 0 ? "start" : end ? "done" : "no step")];
    terms = [...latest.changes.map((change) => standing(change, isTidy, moment === 0 ? "start" : "unchanged")),
      moment === 0 && !isComparison && declarationsPane(latest.exhibits ?? [])];
  }
  if (!gap) terms.push(storePane(latest), ...(latest.resting ?? []).map((change) => standing(change, isTidy, "unchanged")));
  return element("section", card || moment === 0 ? "column" : "column idle",
    element("h2", "", element("span", "", `${run.strategy} time`), what),
    element("div", "terms scrolled", terms),
    element("div", "outcome", end && endingPane(end.ending), outputPane(end && !card ? { ...end.output, fresh: 0 } : output)));
}

/** What the runs have in common: the code that they declare or load, each rule that they use, and the source.
 * @param {Showing} showing */
function commonPanes({ moments, moment, scene }) {
  const isComparison = moments.runs.length > 1;
  const hasCard = (/** @type {number} */ index) => (moment === 0 ? index === 0 : moments.runs[index].steps[moment - 1]);
  const cards = scene.columns.filter((_, index) => hasCard(index)).map((column) => column.latest);
  const distinct = cards.filter((card, index) => cards.findIndex((other) => other.entry === card.entry) === index);
  const code = cards.map((card) => (card.exhibits ?? []).filter((exhibit) => exhibit.isCode)).find((it) => it.length > 0) ?? [];
  const hint = moment === 0 && moments.last > 0 && box("hint", "", element("p", "faint",
    "Move through the steps with the arrow keys or the slider. Click a fold, such as “… 14 lets …”, to open it."));
  const source = cards.length > 0 && sourcePane(scene, cards[0]);
  if (isComparison && code.length > 0) {
    return element("aside", "code-across scrolled", moment === 0 ? declarationsPane(code) : code.map(exhibitPane));
  }
  return element("aside", "scrolled", hint, source, distinct.map((card) => rulePane(scene, card)), !isComparison && cards.map(reasonPane));
}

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

/** @param {HTMLElement} stage @param {Scene} scene @param {Set<string>} openFolds */
function layOut(stage, scene, openFolds) {
  const [panes, isComparison] = [all(stage, ".terms, .code-across"), scene.columns.length > 1];
  const fits = () => panes.every((pane) => pane.scrollHeight <= pane.clientHeight + 1);
  stage.classList.remove("crowded");
  // Two terms stand one above the other if there is room, and else side by side.
  attempts: for (const scale of SCALES) {
    for (const isBeside of scale === 1 || isComparison ? [false, !isComparison] : [true]) {
      stage.style.setProperty("--scale", String(scale));
      stage.classList.toggle("beside", isBeside);
      drawTerms(scene, stage, openFolds);
      if (fits() || all(stage, ".term .line").length > 400) break attempts;
    }
  }
  // The rules give up their room and are scrolled to, but only if that lets the terms be seen whole.
  if (isComparison && !fits() && all(stage, ".code-across").length === 0) {
    stage.classList.add("crowded");
    stage.classList.toggle("crowded", fits());
  }
  all(stage, ".scrolled").forEach(scrollIntoPlace);
}
