// Breaks a term into lines, as layout.rs does for text: a group stays on one line if it fits.

/**
 * A variable has the word of its binder, if that is shown. The label of a fold has the key that opens it, if one does.
 * @typedef {{kind: string, text: string, role: RoleLetter, binder?: Word, key?: string}} Word
 * @typedef {Word | {kind: "group" | "indent" | "close", columns?: number}} Token
 */

/**
 * What a node takes from those around it.
 * @typedef {{role: RoleLetter, key?: string, inside?: {id: NodeId, around: Around}}} Around
 */

/** @param {Token} token @returns {token is Word} */
const isWord = (token) => "text" in token;

/** @param {Scene} scene @param {NodeId} id @returns {RoleLetter} */
function roleOf(scene, id) {
  const last = scene.nodes[id][2];
  return typeof last === "string" ? last : roleOf(scene, last[0]);
}

/**
 * The words of a term, with the contents of each fold whose key is among `opened` in its place.
 * @param {Scene} scene @param {NodeId} root @param {Set<string>} opened
 */
function tokensOf(scene, root, opened) {
  /** @type {Token[]} */
  const tokens = [];
  // By name: the binders whose scopes have yet to start, and those whose scopes have.
  /** @type {Map<string, Word[]>[]} */
  const [declared, visible] = [new Map(), new Map()];
  /** @param {Map<string, Word[]>} binders @param {string} name */
  const stack = (binders, name) => binders.get(name) ?? binders.set(name, []).get(name) ?? [];

  // Terms can be too deep to recurse on.
  /** @type {(() => void)[]} */
  const tasks = [];
  /** @param {(() => void)[]} next */
  const then = (next) => next.reverse().forEach((task) => tasks.push(task));
  /** @param {Token} token */
  const put = (token) => () => tokens.push(token);
  /** @param {NodeId[]} ids @param {Around} around */
  const visits = (ids, around) => ids.map((id) => () => visit(id, around));
  /** @param {NodeId} id @param {number} needs @param {Around} around @param {RoleLetter} role */
  const placed = (id, needs, around, role) => {
    if (Number(scene.nodes[id][1]) >= needs) return visits([id], around);
    const [open, close] = [..."()"].map((text) => put({ kind: "p", text, role }));
    return [open, put({ kind: "indent", columns: 1 }), ...visits([id], around), put({ kind: "close" }), close];
  };

  /** @param {NodeId} id @param {Around} around */
  function visit(id, around) {
    const node = scene.nodes[id];
    switch (node[0]) {
      case "G":
      case "I": {
        const open = put(node[0] === "G" ? { kind: "group" } : { kind: "indent", columns: node[1] });
        return then([open, ...visits(node[2], around), put({ kind: "close" })]);
      }
      case "N":
        return then(visits(node[2], around));
      case "H":
        return then(around.inside ? placed(around.inside.id, node[1], around.inside.around, around.role) : []);
      case "A": {
        const key = `items ${id}`;
        return then(opened.has(key) ? visits(node[2].slice(1), around) : visits([node[2][0]], { ...around, key }));
      }
      case "S":
        for (const name of node[1]) stack(visible, name).push(stack(declared, name).pop() ?? { kind: "", text: "", role: "" });
        return then([...visits(node[2], around), () => node[1].forEach((name) => stack(visible, name).pop())]);
      case "F": {
        const [, needs, children, fold] = node;
        const [contents, key, last] = [scene.folds[fold] ?? null, `fold ${fold}`, children[children.length - 1]];
        if (contents === null || !opened.has(key)) {
          const label = { ...around, key: contents === null && !scene.opensFolds ? undefined : key };
          return then(children.flatMap((child) => visits([child], scene.nodes[child][0] === "N" ? around : label)));
        }
        const role = roleOf(scene, id) || around.role;
        return then(placed(contents, needs, { role, inside: { id: last, around } }, role));
      }
      default: {
        /** @type {Word} */
        const word = { kind: node[0], text: node[1], role: node[2] || around.role };
        if (word.kind === "f") word.key = around.key;
        if (word.kind === "b") stack(declared, word.text).push(word);
        if (word.kind === "v") word.binder = stack(visible, word.text).at(-1);
        tokens.push(word);
      }
    }
  }

  visit(root, { role: "" });
  for (let task = tasks.pop(); task; task = tasks.pop()) task();
  return tokens;
}

/**
 * For each group and each fill: its width on one line, with what follows it up to the next possible break.
 * @param {Token[]} tokens
 */
function roomNeeded(tokens) {
  /** @type {number[][]} */
  const [needs, ends] = [[], []];
  // Positions are counted from the end.
  let [position, nextBreak] = [0, 0];
  for (let index = tokens.length - 1; index >= 0; index--) {
    const token = tokens[index];
    if (isWord(token)) position += token.text.length;
    if (token.kind === "~") needs[index] = position - nextBreak;
    if (token.kind === "/" || token.kind === "~") nextBreak = position;
    if (token.kind === "close") ends.push(nextBreak);
    if (token.kind === "group" || token.kind === "indent") needs[index] = position - (ends.pop() ?? 0);
  }
  return needs;
}

/** @param {Token[]} tokens @param {number} width @returns {Word[][]} */
function linesOf(tokens, width) {
  const needs = roomNeeded(tokens);
  /** @type {Word[][]} */
  const lines = [[]];
  const modes = [{ isFlat: false, indent: 0 }];
  let column = 0;
  tokens.forEach((token, index) => {
    const mode = modes[modes.length - 1];
    const fits = mode.isFlat || column + needs[index] <= width;
    if (!isWord(token)) {
      const indent = mode.indent + (mode.indent > width / 2 ? 0 : token.columns ?? 0);
      if (token.kind === "close") modes.pop();
      else modes.push({ isFlat: token.kind === "group" ? fits : mode.isFlat, indent });
    } else if ((token.kind === "/" && !mode.isFlat) || (token.kind === "~" && !fits)) {
      lines.push([{ kind: "p", text: " ".repeat(mode.indent), role: "" }]);
      column = mode.indent;
    } else {
      lines[lines.length - 1].push(token);
      column += token.text.length;
    }
  });
  return lines;
}
