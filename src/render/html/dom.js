// What every part of a page needs.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Strings among the children become text, never markup.
 * @param {string} tag @param {string} className @param {...(Child | (Child | Child[])[])} children
 */
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children.flat(2)) if (child) node.append(child);
  return node;
}

/** @param {ParentNode} parent @param {string} selector @returns {HTMLElement[]} */
const all = (parent, selector) => [.../** @type {NodeListOf<HTMLElement>} */ (parent.querySelectorAll(selector))];

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

function switchTheme() {
  const root = document.documentElement.dataset;
  const isDark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  root.theme = isDark ? "light" : "dark";
}

/** A browser may refuse this in a frame, or when a key is held down. @param {string} fragment */
function replaceAddress(fragment) {
  try { history.replaceState(null, "", `#${fragment}`); } catch { /* The page has moved all the same. */ }
}
