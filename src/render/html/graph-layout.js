// Places a graph in layers from the top down, so that each edge goes down unless it closes a cycle.
//
// It is Sugiyama's method in short: a layer by the longest path, a point on each layer that a long edge crosses, and then
// sweeps that move each node towards its neighbours.

/** @typedef {{width: number, height: number}} Size */
/** `x` is its centre, and `y` its top. @typedef {Size & {x: number, y: number, above: Slot[], below: Slot[]}} Slot */

const [LAYER_GAP, SLOT_GAP, SWEEPS] = [88, 36, 8];
/** An edge that spans more layers than this goes straight, and is not steered between the nodes. */
const LONGEST_STEERED = 12;

/** The layer of each node. @param {number} count @param {StateGraph["edges"]} edges */
function layersOf(count, edges) {
  /** @type {number[][]} */
  const successors = Array.from({ length: count }, () => []);
  for (const [from, to] of edges) successors[from].push(to);
  /** @type {number[]} */
  const order = [];
  const seen = new Set();
  const visit = (/** @type {number} */ node) => {
    if (seen.has(node)) return;
    seen.add(node);
    successors[node].forEach(visit);
    order.unshift(node);
  };
  successors.forEach((_, node) => visit(node));
  const [layers, done] = [successors.map(() => 0), new Set()];
  for (const node of order) {
    done.add(node);
    for (const next of successors[node]) if (!done.has(next)) layers[next] = Math.max(layers[next], layers[node] + 1);
  }
  return layers;
}

/** Puts each slot as near to the middle of its neighbours as the others allow.
 * @param {Slot[]} layer @param {"above" | "below"} side */
function align(layer, side) {
  const wished = new Map(layer.map((slot) =>
    [slot, slot[side].length > 0 ? slot[side].reduce((sum, other) => sum + other.x, 0) / slot[side].length : slot.x]));
  const wish = (/** @type {Slot} */ slot) => wished.get(slot) ?? 0;
  layer.sort((a, b) => wish(a) - wish(b));
  // Slots that would overlap form a block, which stands where they wish to be on average.
  /** @type {{slots: Slot[], width: number, left: number}[]} */
  const blocks = [];
  for (const slot of layer) {
    let block = { slots: [slot], width: slot.width + SLOT_GAP, left: wish(slot) - slot.width / 2 };
    for (let last = blocks.at(-1); last && last.left + last.width > block.left; last = blocks.at(-1)) {
      const slots = [...last.slots, ...block.slots];
      const left = (last.left * last.slots.length + (block.left - last.width) * block.slots.length) / slots.length;
      block = { slots, width: last.width + block.width, left };
      blocks.pop();
    }
    blocks.push(block);
  }
  for (const block of blocks) {
    let left = block.left;
    for (const slot of block.slots) [slot.x, left] = [left + slot.width / 2, left + slot.width + SLOT_GAP];
  }
}

/** A slot for each node, and for each edge the slots that it passes, its ends included.
 * @param {Size[]} sizes @param {StateGraph["edges"]} edges */
function layOutGraph(sizes, edges) {
  const depths = layersOf(sizes.length, edges);
  /** @type {Slot[][]} */
  const layers = [];
  /** @param {Size} size @param {number} depth @returns {Slot} */
  const add = (size, depth) => {
    const slot = { ...size, x: 0, y: 0, above: [], below: [] };
    (layers[depth] ??= []).push(slot);
    return slot;
  };
  const slots = sizes.map((size, node) => add(size, depths[node]));
  const routes = edges.map(([from, to]) => {
    const span = depths[to] - depths[from];
    const crossed = Array.from({ length: span > LONGEST_STEERED ? 0 : span - 1 }, (_, index) => depths[from] + index + 1);
    const route = [slots[from], ...crossed.map((depth) => add({ width: 0, height: 0 }, depth)), slots[to]];
    for (let index = 1; span > 0 && index < route.length; index++) {
      route[index - 1].below.push(route[index]);
      route[index].above.push(route[index - 1]);
    }
    return route;
  });
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    for (const layer of sweep % 2 ? layers.toReversed() : layers) align(layer, sweep % 2 ? "below" : "above");
  }
  let top = 0;
  for (const layer of layers) {
    const height = Math.max(...layer.map((slot) => slot.height));
    for (const slot of layer) [slot.y, slot.height] = [top, slot.height || height];
    top += height + LAYER_GAP;
  }
  return { slots, routes };
}
