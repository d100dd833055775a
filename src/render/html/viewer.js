// The controls that move through the steps of a host. Their markup is viewer.html.

/** How many rows the list of steps has on either side of the current one. */
const LISTED = 60;
/** With more events than this, those that are close on the slider share a mark. */
const MOST_MARKS = 400;

class Viewer {
  tidySwitch = /** @type {HTMLInputElement} */ (byId("tidy"));
  #slider = /** @type {HTMLInputElement} */ (byId("slider"));
  #stage = byId("stage");
  /** @type {{host: Host, moments: Moments} | null} */
  #source = null;
  /** Where the reader is. The stage follows as soon as the host has the scene. */
  #moment = 0;
  /** @type {Scene | null} */
  #scene = null;
  /** The keys of the folds that are open. @type {Set<string>} */
  #openFolds = new Set();
  /** A later move takes the place of one that is still waiting for its steps. */
  #moves = 0;
  #isDrawing = false;
  #isStale = false;

  constructor() {
    /** @type {Record<string, () => void>} */
    const actions = {
      first: () => this.go(() => 0),
      back: () => this.#move((moments, from) => moments.shownFrom(from - 1, -1)),
      forward: () => this.#move((moments, from) => moments.shownFrom(from + 1, 1)),
      last: () => this.go(() => Infinity),
      event: () => this.#move((moments, from) =>
        [...moments.events.keys()].find((at) => at > from) ?? (moments.isComplete ? from : Infinity)),
      theme: switchTheme,
    };
    for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
    // A presenter's remote sends PageUp and PageDown.
    this.#listenToKeys({
      Home: actions.first, End: actions.last, t: actions.theme, n: actions.event,
      ArrowLeft: actions.back, PageUp: actions.back, Backspace: actions.back,
      ArrowRight: actions.forward, PageDown: actions.forward, " ": actions.forward,
      p: () => this.#move((moments, from) => [...moments.events.keys()].findLast((at) => at < from) ?? from),
      d: () => this.tidySwitch.click(),
      Escape: () => {
        byId("hiding").removeAttribute("open");
        this.#draw();
      },
    });
    this.#slider.addEventListener("input", () => {
      const wanted = this.#slider.valueAsNumber;
      this.#move((moments) => moments.shownFrom(wanted, 1));
    });
    this.tidySwitch.addEventListener("change", () => this.#draw());
    for (const type of ["mouseover", "click"]) {
      this.#stage.addEventListener(type, ({ target }) => {
        if (!(target instanceof HTMLElement)) return;
        const key = type === "click" && wordOf.get(target)?.key;
        if (key) this.#openFold(key);
        else this.#point(target.closest(".term .b, .term .v"));
      });
    }
    // A phone changes its height as it scrolls, which must not lay the terms out again.
    let width = this.#stage.clientWidth;
    new ResizeObserver(() => {
      if (width === this.#stage.clientWidth) return;
      width = this.#stage.clientWidth;
      if (width > 0 && this.#scene) layOut(this.#stage, this.#scene, this.#openFolds);
    }).observe(this.#stage);
  }

  /** Shows the runs of a host. @param {Host} host @param {() => number} find As for `go`. */
  open(host, find) {
    this.#source = { host, moments: new Moments(host.runs) };
    this.#moment = 0;
    byId("rules").replaceChildren();
    byId("marks").replaceChildren();
    return this.go(find);
  }

  /** Lets go of the host. What is on the stage stays there. */
  close() {
    this.#source = null;
  }

  /** @param {() => number} find Gives the moment. While that is past those that are known, it is asked again with more. */
  async go(find) {
    if (!this.#source) return;
    const [source, move] = [this.#source, ++this.#moves];
    const { host, moments } = source;
    const isWanted = () => move === this.#moves && source === this.#source;
    const settle = () => {
      if (moments.readRows() || moments.isComplete) this.#showRulesAndEvents(moments);
      const wanted = Math.max(0, Math.trunc(find()) || 0);
      if (wanted <= moments.last) this.#moment = wanted;
      return wanted;
    };
    let [wanted, canExtend] = [settle(), true];
    while (canExtend && !moments.isComplete && wanted + LISTED > moments.rowCount) {
      canExtend = await host.extend();
      if (!isWanted()) return;
      wanted = settle();
      this.#showPlace(moments);
    }
    this.#moment = Math.min(wanted, moments.last);
    await this.#draw();
  }

  /** @param {(moments: Moments, from: number) => number} find */
  #move(find) {
    const [moments, from] = [this.#source?.moments, this.#moment];
    if (moments) this.go(() => find(moments, from));
  }

  /** Moves that come faster than scenes are drawn only once. */
  async #draw() {
    this.#isStale = true;
    if (this.#isDrawing) return;
    this.#isDrawing = true;
    try {
      while (this.#isStale && this.#source) {
        this.#isStale = false;
        const [source, moment] = [this.#source, this.#moment];
        const scene = await source.host.scene(moment, []);
        if (!scene || source !== this.#source) continue;
        source.host.arrive(moment, scene);
        this.#show({ moments: source.moments, moment, scene, isTidy: this.tidySwitch.checked });
      }
    } finally {
      this.#isDrawing = false;
    }
  }

  /** @param {Showing} showing */
  #show(showing) {
    const { moments, moment, scene } = showing;
    this.#scene = scene;
    this.#openFolds.clear();
    this.#stage.style.setProperty("--runs", String(moments.runs.length));
    this.#stage.classList.toggle("compared", moments.runs.length > 1);
    this.#stage.replaceChildren(...moments.runs.map((_, index) => runColumn(showing, index)), commonPanes(showing));
    this.#listSteps(moments, moment);
    layOut(this.#stage, scene, this.#openFolds);
    scrollIntoPlace(byId("steps"));
    this.#point(null);
    this.#showPlace(moments);
  }

  /** @param {Moments} moments */
  #showPlace({ last, isComplete, events }) {
    const moment = this.#moment;
    this.#slider.max = String(last);
    this.#slider.valueAsNumber = moment;
    byId("place").textContent = `${moment} / ${last}${isComplete ? "" : "+"}`;
    const isAtEnd = isComplete && moment === last;
    const isStuck = { first: moment === 0, back: moment === 0, forward: isAtEnd, last: isAtEnd,
      event: isComplete && ![...events.keys()].some((at) => at > moment) };
    for (const [id, stuck] of Object.entries(isStuck)) byId(id).setAttribute("aria-disabled", String(stuck));
  }

  /** @param {Moments} moments @param {number} moment */
  #listSteps(moments, moment) {
    const listed = [moment];
    for (let count = 0; count < LISTED; count++) {
      const [first, last] = [listed[0], listed[listed.length - 1]];
      if (first > 0) listed.unshift(moments.shownFrom(first - 1, -1));
      if (last < moments.last) listed.push(moments.shownFrom(last + 1, 1));
    }
    byId("steps").replaceChildren(...listed.filter((at) => at <= moments.last).map((at) => {
      const steps = moments.stepsAt(at);
      const rules = [...new Set(steps.map((step) => step.rule))].join(", ") || (at === 0 ? "start" : "end");
      const item = element("button", `${moments.events.get(at) ?? ""} ${at === moment ? "current" : ""}`,
        element("span", "faint", String((moments.runs.length > 1 ? at : steps[0]?.number) ?? "")), rules);
      item.tabIndex = -1;
      item.addEventListener("click", () => this.go(() => at));
      return item;
    }));
  }

  /** @param {Moments} moments */
  #showRulesAndEvents(moments) {
    if (byId("rules").childElementCount !== moments.rules.size) {
      byId("rules").replaceChildren(...[...moments.rules].sort().map((rule) => this.#ruleSwitch(moments, rule)));
    }
    if (byId("marks").childElementCount > 0 && Number(this.#slider.max) === moments.last) return;
    /** @type {Map<string, HTMLElement>} */
    const marks = new Map();
    for (const [at, kind] of moments.events) {
      const place = `${Math.round((at / moments.last) * MOST_MARKS)} ${kind}`;
      if (marks.has(place)) continue;
      const mark = element("i", kind);
      [mark.style.left, mark.title] = [`${(100 * at) / moments.last}%`, kind];
      mark.addEventListener("click", () => this.go(() => at));
      marks.set(place, mark);
    }
    byId("marks").replaceChildren(...marks.values());
  }

  /** @param {Moments} moments @param {string} rule */
  #ruleSwitch({ hiddenRules }, rule) {
    const hides = Object.assign(document.createElement("input"), { type: "checkbox", value: rule, checked: hiddenRules.has(rule) });
    hides.addEventListener("change", () => {
      if (hides.checked) hiddenRules.add(rule);
      else hiddenRules.delete(rule);
      this.#move((moments, from) => moments.shownFrom(from, 1));
    });
    return element("label", "", hides, rule);
  }

  /** @param {string} key */
  async #openFold(key) {
    const shown = this.#scene;
    this.#openFolds.add(key);
    const numbers = [...this.#openFolds].flatMap((key) => (key.startsWith("fold ") ? [Number(key.slice("fold ".length))] : []));
    const scene = await this.#source?.host.scene(this.#moment, numbers);
    if (!scene || shown !== this.#scene) return;
    const panes = all(this.#stage, ".scrolled").map((pane) => ({ pane, top: pane.scrollTop }));
    drawTerms((this.#scene = scene), this.#stage, this.#openFolds);
    for (const { pane, top } of panes) pane.scrollTop = top;
  }

  /** @param {HTMLElement | null} name */
  #point(name) {
    byId("pointing").replaceChildren(...pointAt(this.#stage, name));
  }

  /** @param {Record<string, () => void>} keys */
  #listenToKeys(keys) {
    addEventListener("keydown", (event) => {
      const isOn = (/** @type {string} */ selector) => event.target instanceof Element && event.target.closest(selector);
      const isTaken = event.defaultPrevented || isOn("[contenteditable], textarea, select, [type=text], [type=number], dialog")
        || (event.key === " " && isOn("button, summary, [type=checkbox]"));
      const isInSight = this.#source && this.#stage.clientWidth > 0;
      if (!Object.hasOwn(keys, event.key) || isTaken || !isInSight || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }
}
