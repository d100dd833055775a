// The page of `calc step` and `calc compare`. Its address keeps the place.
{
  /** @type {Deck} */
  const deck = JSON.parse(byId("deck").textContent ?? "");
  const viewer = new Viewer();
  const addressed = () => Number(location.hash.slice(1));
  const keepPlace = (/** @type {number} */ moment) => moment !== addressed() && replaceAddress(String(moment));
  byId("title").textContent = document.title.replace(/ · calc$/, "");
  viewer.tidySwitch.checked = deck.tidy;
  viewer.open(recordedHost(deck, keepPlace), addressed);
  addEventListener("hashchange", () => viewer.go(addressed));
}
