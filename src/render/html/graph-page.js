// The page of `calc explore`. Its address names the outcome that is replayed, so that Back returns to the graph.
{
  /** @type {{graph: StateGraph, replays: Deck[]}} */
  const { graph, replays } = JSON.parse(byId("deck").textContent ?? "");
  const viewer = new Viewer();
  const theme = Object.assign(element("button", "", "◐"), { ariaLabel: "Light or dark", onclick: switchTheme });
  const [drawing, command] = [element("div", "explored"), element("p", "remark code")];
  const heading = element("header", "", element("h1", "", document.title.replace(/ · calc$/, "")), theme);
  const overview = element("div", "overview", heading, command, drawing);
  byId("title").append(Object.assign(element("a", "", "← the graph"), { href: "#" }));
  byId("viewer").before(overview);
  byId("viewer").hidden = command.hidden = true;
  drawGraph(drawing, graph, ({ path, round }, index) => {
    command.hidden = index < replays.length;
    command.textContent = `The page does not hold these steps. For them, run: calc step --path "${[path, round].filter(Boolean).join(",")}"`;
    if (command.hidden) location.hash = `outcome-${index + 1}`;
  });
  const followAddress = () => {
    const deck = replays[Number(location.hash.slice("#outcome-".length)) - 1];
    [overview.hidden, byId("viewer").hidden] = [Boolean(deck), !deck];
    if (deck) viewer.open(recordedHost(deck, () => {}), () => 0);
  };
  addEventListener("hashchange", followAddress);
  followAddress();
}
