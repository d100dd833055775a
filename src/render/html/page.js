"use strict";
// Shows one moment of the traces: 0 is the start, and each row of steps is one more. The endings come with the last row,
// or after it if steps are hidden there.

const byId = (id) => document.getElementById(id);
const traces = JSON.parse(byId("deck").textContent);
const compared = traces.columns.length > 1;
const rows = traces.columns[0].cards.length;
const last = rows + (traces.columns.some((column) => column.ending.gap) ? 1 : 0);
const [stage, slider] = [byId("stage"), byId("slider")];
const ROLES = { x: "redex", r: "result", u: "used" };
const SCALES = compared ? [1, 0.9, 0.8, 0.7] : [1, 0.9, 0.8];
let moment = 0;

// Strings among the children become text, never markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children.flat(2)) if (child) node.append(child);
  return node;
}

function sentence(text) {
  const parts = text.split("`");
  return parts.length % 2 ? parts.map((part, index) => (index % 2 ? element("code", "", part) : part)) : text;
}

// The digit of a metavariable such as E2 is a subscript.
function notation(text) {
  return text.split(/(?<=\b[A-Za-z])(\d)\b/).map((part, index) => (index % 2 ? element("sub", "", part) : part));
}

// Terms

// The lines come later, from `layOut`, once the width is known.
function term(layouts, plain) {
  return Object.assign(element("div", "term"), { layouts, plain });
}

function line(number, plain) {
  const row = element("div", "line");
  let [parent, current] = [row, undefined];
  for (const [text, [kind, letter], binder] of traces.lines[number]) {
    const role = plain ? undefined : ROLES[letter];
    if (role !== current) parent = role ? row.appendChild(element("span", role)) : row;
    current = role;
    const piece = parent.appendChild(element("span", kind, text));
    if (binder !== undefined) piece.dataset.binder = binder;
  }
  return row;
}

function fill(box) {
  const ruler = element("div", "", element("span", "", "0"));
  box.replaceChildren(ruler);
  const columns = ruler.clientWidth / ruler.firstChild.getBoundingClientRect().width;
  const widest = Math.max(0, traces.widths.findLastIndex((width) => width <= columns));
  ruler.remove();
  for (const number of box.layouts[Math.min(widest, box.layouts.length - 1)]) box.append(line(number, box.plain));
}

// Terms shrink a little to be seen whole. Past that they scroll, to what the step changes.
function layOut() {
  const terms = [...stage.querySelectorAll(".term")];
  const isLong = terms.some((box) => box.layouts.at(-1).length > 60);
  for (const scale of isLong ? SCALES.slice(-1) : SCALES) {
    stage.style.setProperty("--scale", scale);
    terms.forEach(fill);
    if (terms.every((box) => box.scrollHeight <= box.clientHeight + 1)) break;
  }
  for (const box of terms) {
    const marks = box.querySelectorAll(".redex, .result");
    if (marks.length === 0) continue;
    const [top, bottom] = [marks[0].offsetTop, marks[marks.length - 1].offsetTop + marks[0].offsetHeight];
    box.scrollTop = Math.min(top - marks[0].offsetHeight, (top + bottom - box.clientHeight) / 2);
  }
}

function figure(caption, thread, layouts, plain) {
  const title = thread ? `thread ${thread}, ${caption}` : caption;
  return element("figure", caption, element("figcaption", "", title), term(layouts, plain));
}

// Columns

const box = (className, title, ...children) => element("div", `box ${className}`, title && element("h3", "", title), children);
const remark = (text) => text && element("p", "faint gap", `… ${text}`);

function explanation(card) {
  const entry = traces.rules[card.entry];
  return [
    card.notes.length > 0 && box("notes", "", card.notes.map((text) => element("p", "", sentence(text)))),
    entry && box("rule", `the rule ${card.rule}`,
      element("div", "",
        element("p", "schema", notation(entry.from)),
        element("p", "schema", "→ ", notation(entry.to))),
      !compared && entry.when.length > 0 && element("ul", "", entry.when.map((text) => element("li", "", notation(text)))),
      element("p", "", sentence(entry.why))),
    box("here", "here", element("p", "", sentence(card.reason))),
  ];
}

function store(card) {
  const cell = ([name, layouts]) => element("div", "cell", element("span", "", `${name} =`), term(layouts));
  return card?.cells.length > 0 && box("store", "store", card.cells.map(cell));
}

function output(column, steps) {
  const lines = column.output.filter(([step]) => step <= steps).map(([, text]) => text);
  return lines.length > 0 && box("printed", "output", element("div", "output", lines.join("\n")));
}

function ending({ good, summary, cause, count }) {
  return box(good ? "ending" : "ending bad", `after ${count}`,
    element("strong", "", summary), cause && element("p", "", sentence(cause)));
}

function column(run) {
  const card = run.cards[moment - 1];
  const latest = run.cards.slice(0, moment).findLast(Boolean);
  const isOver = moment === last || (!run.ending.gap && latest && !run.cards.slice(moment).some(Boolean));
  const isPastGap = moment > rows && run.ending.gap;
  let what, terms;
  if (card) {
    what = [element("span", "rule-name", card.rule), element("span", "faint", `step ${card.number}`),
      card.label && element("code", "faint", card.label)];
    terms = [remark(card.gap), ...card.changes.map(({ thread, before, after }) =>
      element("div", "change", figure("before", thread, before), figure("after", thread, after)))];
  } else if (isPastGap) {
    [what, terms] = [element("span", "faint", "end"), remark(run.ending.gap)];
  } else {
    const caption = moment === 0 ? "start" : "unchanged";
    what = element("span", "faint", moment === 0 ? "start" : isOver ? "done" : "no step");
    terms = latest
      ? latest.changes.map(({ thread, after }) => figure(caption, thread, after, true))
      : run.start.map(({ thread, term }) => figure(caption, thread, term));
  }
  const hint = moment === 0 && !compared && last > 0 && box("hint", "", element("p", "faint",
    "Move through the steps with the arrow keys or the slider. Point at a variable to see its binder."));
  const printed = output(run, isOver ? Infinity : latest?.number ?? 0);
  return element("section", card || moment === 0 ? "column" : "column idle",
    element("h2", "", element("span", "", `${run.strategy} time`), what),
    element("div", "terms", terms),
    element("aside", "", isOver && ending(run.ending), hint, card && explanation(card), !isPastGap && store(latest), printed));
}

function show(wanted) {
  moment = Math.max(0, Math.min(last, Math.trunc(wanted) || 0));
  stage.replaceChildren(...traces.columns.map(column));
  layOut();
  point(null);
  slider.value = moment;
  byId("place").textContent = `${moment} / ${last}`;
  for (const id of ["first", "back"]) byId(id).setAttribute("aria-disabled", moment === 0);
  for (const id of ["forward", "last"]) byId(id).setAttribute("aria-disabled", moment === last);
}

function go(wanted) {
  show(wanted);
  // The address keeps the place. A browser may refuse that in a frame, or when a key is held down.
  try { history.replaceState(null, "", `#${moment}`); } catch { /* the page has moved all the same */ }
}

// Pointing at a variable

function link(box, from, to) {
  const frame = box.getBoundingClientRect();
  const place = (node, edge) => {
    const rect = node.getBoundingClientRect();
    return [rect.left + rect.width / 2 - frame.left + box.scrollLeft, rect[edge] - frame.top + box.scrollTop];
  };
  const level = from.offsetTop === to.offsetTop;
  const [[x1, y1], [x2, y2]] = [place(from, level ? "bottom" : "top"), place(to, "bottom")];
  const bend = from.offsetHeight / 2;
  const make = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const [svg, path] = [make("svg"), make("path")];
  svg.setAttribute("class", "link");
  path.setAttribute("d", `M${x1} ${y1} C${x1} ${y1 + (level ? bend : -bend)} ${x2} ${y2 + bend} ${x2} ${y2}`);
  svg.append(path);
  box.append(svg);
}

function point(name) {
  stage.querySelectorAll(".link").forEach((node) => node.remove());
  stage.querySelectorAll(".linked").forEach((node) => node.classList.remove("linked"));
  const say = (...words) => byId("pointing").replaceChildren(...words);
  if (!name) return say("Point at a variable to see its binder.");
  const box = name.closest(".term");
  const family = [...box.querySelectorAll(`[data-binder="${name.dataset.binder}"]`)];
  family.forEach((node) => node.classList.add("linked"));
  const binder = family.find((node) => node.classList.contains("b"));
  const text = element("code", "", name.textContent);
  if (!binder) return say(text, " is bound outside the term: by the library, or as a channel");
  if (binder !== name) link(box, name, binder);
  say(text, " is bound in ", element("code", "", binder.closest(".line").textContent.trim()));
}

// Controls

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.theme = isDark ? "light" : "dark";
}

const actions = {
  first: () => go(0), back: () => go(moment - 1), forward: () => go(moment + 1), last: () => go(last), theme: switchTheme,
};
// A presenter's remote sends PageUp and PageDown.
const KEYS = {
  Home: "first", End: "last", t: "theme",
  ArrowLeft: "back", PageUp: "back", Backspace: "back", ArrowRight: "forward", PageDown: "forward", " ": "forward",
};

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
addEventListener("keydown", (event) => {
  const pressesButton = event.key === " " && event.target instanceof HTMLButtonElement;
  if (!Object.hasOwn(KEYS, event.key) || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  actions[KEYS[event.key]]();
});
slider.addEventListener("input", () => go(slider.valueAsNumber));
for (const type of ["mouseover", "click"]) stage.addEventListener(type, (event) => point(event.target.closest("[data-binder]")));

// A phone changes its height as it scrolls, which must not lay the terms out again.
let width = innerWidth;
addEventListener("resize", () => { if (width !== (width = innerWidth)) layOut(); });
const followAddress = () => show(Number(location.hash.slice(1)));
addEventListener("hashchange", followAddress);

slider.max = last;
stage.classList.toggle("compared", compared);
const isTall = (card) => card?.changes.some(({ before }) => before.at(-1).length * card.changes.length > 6);
stage.classList.toggle("tall", !compared && traces.columns[0].cards.some(isTall));
followAddress();
