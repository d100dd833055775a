// The boxes that show a step and what is around it.

/** What the letters of the rules stand for. */
const KEY = {
  E3: "any context in which a step can happen",
  E2: "only lets and marks, around a value",
  R: "a place where a value is taken apart",
  u: "a value",
  fv: "the free variables",
  hb: "the variables bound around the hole",
  dhb: "no two of the binders are the same",
  bindmark: "only the lets and marks",
  env: "the binders, with their types",
};
/** The most bytes of a source that are shown on either side of the redex. */
const SOURCE_AROUND = 20_000;
/** The most lines of output that are shown. */
const OUTPUT_LINES = 200;

/** @param {Sentence} parts */
const sentence = (parts) => parts.map((part, index) => (index % 2 ? element("code", "", part) : part));

/** The digit of a metavariable such as E2 is a subscript. @param {string} text */
const notation = (text) =>
  text.split(/(?<=\b[A-Za-z])(\d)\b/).map((part, index) => (index % 2 ? element("sub", "", part) : part));

/** @param {string} className @param {string} title @param {...(Child | Child[])} children */
const box = (className, title, ...children) => element("div", `box ${className}`, title && element("h3", "", title), children);

/** @param {string | null | false} text */
const gapRemark = (text) => text && element("p", "faint gap", `… ${text}`);

/** @param {string} className @param {string} caption @param {HTMLElement} contents */
const figure = (className, caption, contents) => element("figure", className, element("figcaption", "", caption), contents);

/** @param {Change} change @param {string} caption */
const captionOf = ({ thread }, caption) => (thread ? `thread ${thread}, ${caption}` : caption);

/** @param {Change} change @param {boolean} isTidy */
const termsOf = (change, isTidy) => (isTidy && change.tidied) || change.terms;

/** @param {Change} change @param {boolean} isTidy */
function beforeAndAfter(change, isTidy) {
  const side = (/** @type {NodeId} */ id, /** @type {number} */ index) => {
    const caption = index === 0 && change.terms.length > 1 ? "before" : "after";
    return figure(caption, captionOf(change, caption), term(id));
  };
  return element("div", "pair change", termsOf(change, isTidy).map(side));
}

/** @param {Change} change @param {boolean} isTidy @param {string} caption */
const standing = (change, isTidy, caption) =>
  figure(caption, captionOf(change, caption), term(termsOf(change, isTidy).at(-1) ?? 0, true));

/** @param {Exhibit} exhibit */
function exhibitPane({ sides, isCode }) {
  const figures = sides.map(([caption, id]) => figure("", caption, term(id)));
  return element("div", isCode ? "pair exhibit versions" : "pair exhibit", figures);
}

/** @param {Exhibit[]} exhibits */
const declarationsPane = (exhibits) =>
  exhibits.length > 0 && box("declarations", "declarations", exhibits.map(({ sides }) => term(sides[0][1])));

/** @param {Card} card */
const notesPane = ({ notes }) => notes && box("notes", "", notes.map((note) => element("p", "", sentence(note))));

/** @param {Scene} scene @param {Card} card */
function rulePane(scene, card) {
  if (card.entry === undefined) return null;
  const { from, to, when, why } = /** @type {RuleEntry} */ (scene.shared[card.entry]);
  const isUsed = (/** @type {string[]} */ [letters]) => new RegExp(`\\b${letters}\\d?\\b`).test([from, to, ...when].join(" "));
  const key = Object.entries(KEY).filter(isUsed);
  return box("rule", `the rule ${card.rule}`,
    element("div", "", element("p", "schema", notation(from)), element("p", "schema", "→ ", notation(to))),
    when.length > 0 && element("ul", "", when.map((text) => element("li", "", notation(text)))),
    element("p", "", sentence(why)),
    key.length > 0 && element("dl", "key faint",
      key.map(([letters, meaning]) => [element("dt", "", notation(letters)), element("dd", "", meaning)])));
}

/** @param {Card} card */
const reasonPane = ({ reason }) => reason && box("here", "here", element("p", "", sentence(reason)));

/** @param {Card} card */
function storePane({ cells = [], foldedCells }) {
  const rows = cells.map(([name, id]) => element("div", "cell", element("span", "", `${name} =`), term(id)));
  return (cells.length > 0 || foldedCells) && box("store", "store", rows, foldedCells && element("p", "faint", `… ${foldedCells} …`));
}

/** @param {Scene} scene @param {Card} card */
function listingPanes(scene, { listings = [] }) {
  const pane = (/** @type {number} */ number) => {
    const { title, entries } = /** @type {Listing} */ (scene.shared[number]);
    const lines = entries.map(([text, isProminent]) => element("div", isProminent ? "line current" : "line", text));
    return box("listing", title, element("div", "scrolled code", lines));
  };
  return listings.length > 0 && element("div", "listings", listings.map(pane));
}

/** @param {Output} output */
function outputPane({ lines, fresh, earlier }) {
  const shown = lines.slice(-OUTPUT_LINES);
  const unseen = earlier + lines.length - shown.length;
  const rows = shown.map((text, index) => element("div", index >= shown.length - fresh ? "current" : "", text || " "));
  return shown.length > 0 && box("printed", "output",
    element("div", "output scrolled code", unseen > 0 && element("div", "faint", `… ${unseen} earlier`), rows));
}

/** @param {Ending} ending */
function endingPane({ good, summary, causes, count }) {
  return box(good ? "ending" : "ending bad", `after ${count}`,
    element("strong", "", summary), causes.map((cause) => element("p", "", sentence(cause))));
}

/** @type {WeakMap<object, Uint8Array>} */
const sourceBytes = new WeakMap();

/** @param {Scene} scene @param {Card} card */
function sourcePane(scene, { place }) {
  if (!place) return null;
  const [source, first, end] = [scene.sources[place[0]], place[1], place[2]];
  const bytes = sourceBytes.get(source) ?? new TextEncoder().encode(source.text);
  sourceBytes.set(source, bytes);
  const escaped = (/** @type {string} */ c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = (/** @type {number} */ from, /** @type {number} */ to) =>
    new TextDecoder().decode(bytes.subarray(Math.max(0, from), to)).replace(/(?![\n\t])[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, escaped);
  const marked = end > first && element("mark", "current", text(first, Math.min(end, first + SOURCE_AROUND)));
  const rest = end <= first + SOURCE_AROUND && text(end, end + SOURCE_AROUND);
  return box("source", "source", element("div", "scrolled code", text(first - SOURCE_AROUND, first), marked, rest));
}
