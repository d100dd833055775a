// Draws terms, keeps two of them in line, and joins a variable to its binder.

const ROLES = { x: "redex", r: "result", u: "used", "": "" };

/** @type {WeakMap<Element, Word>} */
const wordOf = new WeakMap();

/**
 * Its lines come later, from `drawTerms`, once its width is known.
 * @param {NodeId} id @param {boolean} [isPlain] Nothing in it is marked.
 */
function term(id, isPlain) {
  const box = element("div", isPlain ? "term plain" : "term");
  box.dataset.node = String(id);
  return box;
}

/** @param {Word} word */
function drawWord(word) {
  const isFold = word.kind === "f";
  const node = element(word.key ? "button" : "span", isFold ? "fold" : /\w/.test(word.kind) ? word.kind : "p", word.text);
  if (isFold) node.title = word.key ? "Open (Esc folds again)" : "The page had no room for this. Try --from, --to or --full.";
  wordOf.set(node, word);
  return node;
}

/** @param {Word[]} words @param {boolean} isPlain */
function drawLine(words, isPlain) {
  const row = element("div", "line");
  let [parent, current] = [row, ""];
  for (const word of words) {
    const role = isPlain ? "" : ROLES[word.role];
    if (role !== current) parent = role ? row.appendChild(element("span", role)) : row;
    current = role;
    parent.append(drawWord(word));
  }
  return row;
}

/** How many characters a line of it has room for. @param {HTMLElement} box */
function columnsOf(box) {
  const digits = element("span", "", "0".repeat(10));
  const ruler = element("div", "ruler", digits);
  box.replaceChildren(ruler);
  const columns = (10 * ruler.clientWidth) / digits.getBoundingClientRect().width;
  ruler.remove();
  return Math.max(16, Math.floor(columns) - 1);
}

/** @param {Scene} scene @param {HTMLElement} stage @param {Set<string>} opened */
function drawTerms(scene, stage, opened) {
  for (const box of all(stage, ".term")) {
    const lines = linesOf(tokensOf(scene, Number(box.dataset.node), opened), columnsOf(box));
    for (const words of lines) box.append(drawLine(words, box.classList.contains("plain")));
  }
  for (const pair of all(stage, ".pair")) {
    const [old, later] = all(pair, ".term");
    if (!later) continue;
    if (pair.classList.contains("versions")) markDifferences(old, later);
    else if (old.offsetTop === later.offsetTop) level(old, later);
  }
}

/** Pads the shorter of two terms that stand side by side, so that the lines after the change are level too.
 * @param {HTMLElement} before @param {HTMLElement} after */
function level(before, after) {
  const [short, long] = [all(before, ".line"), all(after, ".line")].sort((a, b) => a.length - b.length);
  const isSame = (/** @type {number} */ back) =>
    short.at(-back)?.textContent === long.at(-back)?.textContent && !short.at(-back)?.querySelector(".redex, .result");
  let alike = 0;
  while (alike < short.length - 1 && isSame(alike + 1)) alike++;
  const [own, other] = [short[short.length - alike], long[long.length - alike]];
  if (own) own.style.marginTop = `${Math.max(0, other.offsetTop - own.offsetTop)}px`;
}

/** Marks the lines of a module that its other version lacks. @param {HTMLElement} old @param {HTMLElement} later */
function markDifferences(old, later) {
  const text = (/** @type {HTMLElement} */ line) => line.innerText.trim().replace(/,$/, "");
  for (const [own, other] of [[old, later], [later, old]]) {
    const known = new Set(all(other, ".line").map(text));
    for (const line of all(own, ".line").slice(1)) line.classList.toggle("differs", !known.has(text(line)));
  }
}

/** @param {HTMLElement} box @param {HTMLElement} from @param {HTMLElement} to */
function link(box, from, to) {
  const frame = box.getBoundingClientRect();
  /** @param {HTMLElement} node @param {"top" | "bottom"} edge */
  const place = (node, edge) => {
    const rect = node.getBoundingClientRect();
    return [rect.left + rect.width / 2 - frame.left, rect[edge] - frame.top];
  };
  const isLevel = from.offsetTop === to.offsetTop;
  const [[x1, y1], [x2, y2]] = [place(from, isLevel ? "bottom" : "top"), place(to, "bottom")];
  const bend = from.offsetHeight / 2;
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("class", "link");
  path.setAttribute("d", `M${x1} ${y1} C${x1} ${y1 + (isLevel ? bend : -bend)} ${x2} ${y2 + bend} ${x2} ${y2}`);
  svg.append(path);
  box.append(svg);
}

/**
 * Marks a name's binder and its other uses, and gives the words that say so.
 * @param {HTMLElement} stage @param {HTMLElement | null} name @returns {(Node | string)[]}
 */
function pointAt(stage, name) {
  for (const node of all(stage, ".link")) node.remove();
  for (const node of all(stage, ".linked")) node.classList.remove("linked");
  const [word, box] = [name && wordOf.get(name), name?.closest(".term")];
  if (!name || !word || !(box instanceof HTMLElement)) return ["Point at a variable to see its binder."];
  const bound = word.kind === "b" ? word : word.binder;
  const isOfFamily = (/** @type {Word | undefined} */ other) =>
    other === bound || (other?.kind === "v" && other.binder === bound && other.text === word.text);
  const family = all(box, ".b, .v").filter((node) => isOfFamily(wordOf.get(node)));
  for (const node of family) node.classList.add("linked");
  const [binder, text] = [family.find((node) => node.classList.contains("b")), element("code", "", word.text)];
  if (!binder) return [text, box.querySelector(".fold") ? " is bound in a fold, or by the library" : " is the library's, or a channel"];
  if (binder !== name) link(box, name, binder);
  return [text, " is bound in ", element("code", "", binder.closest(".line")?.textContent?.trim())];
}
