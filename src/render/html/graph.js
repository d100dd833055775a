// Draws an explored graph that can be panned and zoomed, beside the list of its outcomes.

const [LEAST_ZOOM, MOST_ZOOM] = [0.02, 2];
/** A graph that would have to be smaller than this to fit is shown from its start instead. */
const LEGIBLE_ZOOM = 0.65;
/** The room that a character of an edge's label takes, in pixels. */
const [LABEL_COLUMN, LABEL_LINE] = [8.5, 16];

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function svgElement(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** @param {Slot[]} route @param {string} label @param {number} shift How far it is from its twins, which have the same ends. */
function edgeDrawing(route, label, shift) {
  const [first, last] = [route[0], route[route.length - 1]];
  let path, place;
  if (last.y > first.y) {
    const curves = route.slice(1).map((to, index) => {
      const [middle, x] = [to.y - LAYER_GAP / 2, to.x + shift];
      return `C${route[index].x + shift} ${middle} ${x} ${middle} ${to.x + shift / 4} ${to.y}${to === last ? "" : `v${to.height}`}`;
    });
    path = `M${first.x + shift / 4} ${first.y + first.height}${curves.join("")}`;
    // The label keeps away from the end that the edge shares with others.
    const next = route[1];
    const along = first.below.length === 1 ? 0.3 : next.above.length === 1 ? 0.9 : 0.5;
    place = { x: first.x + (next.x - first.x) * along + shift, y: next.y - LAYER_GAP * (along > 0.5 ? 0.42 : 0.55) };
  } else {
    // An edge that closes a cycle goes round the right of its ends.
    const [x1, y1, x2, y2] = [first.x + first.width / 2, first.y + first.height - 6, last.x + last.width / 2, last.y + 6];
    const right = Math.max(x1, x2) + 70 + Math.abs(shift);
    [path, place] = [`M${x1} ${y1}C${right} ${y1 + 20} ${right} ${y2 - 20} ${x2} ${y2}`, { x: right + 30, y: (y1 + y2) / 2 }];
  }
  const lines = label.split(/ (?=\+)|(?<=:wait) /);
  const spans = lines.map((line, index) => svgElement("tspan", { x: place.x, y: place.y + LABEL_LINE * (index - (lines.length - 1) / 2) }, line));
  const [width, height] = [LABEL_COLUMN * Math.max(...lines.map((line) => line.length)), LABEL_LINE * lines.length];
  // The edge passes behind this, and not through the letters.
  const backing = svgElement("rect", { x: place.x - width / 2, y: place.y - height / 2, width, height });
  return [svgElement("path", { d: path, "marker-end": "url(#arrowhead)" }), backing, svgElement("text", {}, ...spans)];
}

/** @param {StateGraph["edges"]} edges @param {Slot[][]} routes */
function edgesDrawing(edges, routes) {
  const twins = new Map(edges.map(([from, to]) => [`${from} ${to}`, /** @type {number[]} */ ([])]));
  edges.forEach(([from, to], index) => twins.get(`${from} ${to}`)?.push(index));
  const parts = [...twins.values()].flatMap((same) =>
    same.map((index, nth) => edgeDrawing(routes[index], edges[index][2], (nth - (same.length - 1) / 2) * 105)));
  const head = svgElement("marker", { id: "arrowhead", viewBox: "0 0 10 10", refX: 9, refY: 5, markerWidth: 7, markerHeight: 7, orient: "auto" },
    svgElement("polygon", { points: "0 0 10 5 0 10" }));
  const layers = [0, 1, 2].flatMap((layer) => parts.map((part) => part[layer]));
  return svgElement("svg", { "aria-hidden": "true" }, head, ...layers);
}

/** Moves and scales a plane within its frame, by dragging, pinching, the wheel and the keys. */
class Camera {
  #x = 0;
  #y = 0;
  #zoom = 1;

  /** @param {HTMLElement} frame @param {HTMLElement} plane */
  constructor(frame, plane) {
    this.frame = frame;
    this.plane = plane;
    this.#followPointers();
    frame.addEventListener("wheel", (event) => {
      event.preventDefault();
      if (event.ctrlKey || event.metaKey) this.zoomBy(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 150), event);
      else this.panBy(-event.deltaX, -event.deltaY);
    }, { passive: false });
    /** @type {Record<string, () => void>} */
    const keys = {
      ArrowLeft: () => this.panBy(80, 0), ArrowRight: () => this.panBy(-80, 0),
      ArrowUp: () => this.panBy(0, 80), ArrowDown: () => this.panBy(0, -80),
      "+": () => this.zoomBy(1.25), "=": () => this.zoomBy(1.25), "-": () => this.zoomBy(0.8),
    };
    frame.addEventListener("keydown", (event) => {
      if (!Object.hasOwn(keys, event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  /** @param {number} right @param {number} down */
  panBy(right, down) {
    [this.#x, this.#y] = [this.#x + right, this.#y + down];
    this.plane.style.transform = `translate(${this.#x}px, ${this.#y}px) scale(${this.#zoom})`;
  }

  /** @param {number} factor @param {{clientX: number, clientY: number}} [fixed] By default the middle stays in place. */
  zoomBy(factor, fixed) {
    const { left, top, width, height } = this.frame.getBoundingClientRect();
    const [x, y] = fixed ? [fixed.clientX - left, fixed.clientY - top] : [width / 2, height / 2];
    const change = Math.max(LEAST_ZOOM, Math.min(MOST_ZOOM, this.#zoom * factor)) / this.#zoom;
    this.#zoom *= change;
    this.panBy((x - this.#x) * (1 - change), (y - this.#y) * (1 - change));
  }

  /** Shows all these slots, or the first if that would take a zoom below `least`.
   * @param {Slot[]} slots @param {number} least */
  fit(slots, least) {
    const left = Math.min(...slots.map((slot) => slot.x - slot.width / 2));
    const right = Math.max(...slots.map((slot) => slot.x + slot.width / 2));
    const [width, height] = [right - left + 100, Math.max(...slots.map((slot) => slot.y + slot.height)) + 40];
    const { clientWidth, clientHeight } = this.frame;
    this.#zoom = Math.max(least, Math.min(1, clientWidth / width, clientHeight / height));
    const middle = width * this.#zoom <= clientWidth + 1 ? (left + right) / 2 : slots[0].x;
    [this.#x, this.#y] = [clientWidth / 2 - middle * this.#zoom, 20 * this.#zoom];
    this.panBy(0, 0);
  }

  /** @param {Slot} slot */
  centre({ x, y, height }) {
    [this.#x, this.#y] = [this.frame.clientWidth / 2 - x * this.#zoom, this.frame.clientHeight / 2 - (y + height / 2) * this.#zoom];
    this.panBy(0, 0);
  }

  #followPointers() {
    /** @type {Map<number, PointerEvent>} */
    const pressed = new Map();
    const distance = (/** @type {PointerEvent} */ a, /** @type {PointerEvent} */ b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    this.frame.addEventListener("pointerdown", (event) => pressed.set(event.pointerId, event));
    this.frame.addEventListener("pointermove", (event) => {
      const last = pressed.get(event.pointerId);
      // A press that hardly moves is a click. Once the pointer is captured, it can no longer be one.
      if (!last || (last.type === "pointerdown" && distance(last, event) < 5)) return;
      this.frame.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, event);
      const other = [...pressed.values()].find((it) => it !== event);
      if (other) this.zoomBy(distance(event, other) / Math.max(1, distance(last, other)), other);
      else this.panBy(event.clientX - last.clientX, event.clientY - last.clientY);
    });
    for (const type of /** @type {const} */ (["pointerup", "pointercancel", "pointerleave"])) {
      this.frame.addEventListener(type, (event) => pressed.delete(event.pointerId));
    }
  }
}

/**
 * @param {HTMLElement} parent It must be in sight, so that the nodes can be measured.
 * @param {StateGraph} graph @param {(outcome: GraphOutcome, index: number) => void} replay
 */
function drawGraph(parent, graph, replay) {
  /** @param {string} className @param {string} text @param {string} title @param {() => void} action */
  const button = (className, text, title, action) => Object.assign(element("button", className, text), { title, onclick: action });
  /** @param {GraphOutcome} outcome @param {number} index */
  const outcomeButton = (outcome, index) =>
    button(`state final ${outcome.good ? "good" : "bad"}`, outcome.label, "Replay this outcome", () => replay(outcome, index));
  const nodes = graph.nodes.map(({ label, isUnfollowed }) => element("div", isUnfollowed ? "state unfollowed" : "state", label));
  const listed = graph.outcomes.map((outcome, index) => {
    // The keyboard reaches each outcome in the list.
    if (outcome.node !== null) nodes[outcome.node] = Object.assign(outcomeButton(outcome, index), { tabIndex: -1 });
    return outcomeButton(outcome, index);
  });
  const plane = element("div", "plane", nodes);
  const frame = Object.assign(element("div", "frame", plane),
    { tabIndex: 0, role: "group", ariaLabel: "The graph of states. The arrow keys pan it, and + and - zoom." });
  const camera = new Camera(frame, plane);
  const zooming = element("div", "zooming",
    button("", "+", "Zoom in (+)", () => camera.zoomBy(1.25)),
    button("", "−", "Zoom out (-)", () => camera.zoomBy(0.8)),
    button("", "fit", "Show the whole graph", () => camera.fit(slots, LEAST_ZOOM)));
  const list = element("div", "outcomes scrolled", element("strong", "", graph.summary),
    graph.remarks.map((remark) => element("p", "remark", remark)),
    listed.length > 0 && element("p", "faint", "Choose an outcome to replay it. Drag the graph to pan it."), listed);
  parent.replaceChildren(element("div", "graph", list, element("div", "drawing", frame, zooming)));

  const { slots, routes } = layOutGraph(nodes.map((node) => ({ width: node.offsetWidth, height: node.offsetHeight })), graph.edges);
  slots.forEach(({ x, y, width }, index) => (nodes[index].style.translate = `${x - width / 2}px ${y}px`));
  plane.prepend(edgesDrawing(graph.edges, routes));
  camera.fit(slots, LEGIBLE_ZOOM);
  graph.outcomes.forEach(({ node }, index) => listed[index].addEventListener("focus", () => {
    if (node !== null && listed[index].matches(":focus-visible")) camera.centre(slots[node]);
  }));
}
