// The viewer's host in a page that holds all its steps.

/** @param {Deck} deck @param {(moment: number) => void} arrive @returns {Host} */
function recordedHost(deck, arrive) {
  /** @param {Deck["columns"][0]} column @param {number} steps @returns {Output} */
  const outputAfter = ({ output }, steps) => ({
    lines: output.filter(([step]) => step <= steps).map(([, line]) => line),
    fresh: output.filter(([step]) => step === steps).length,
    earlier: 0,
  });
  const runs = deck.columns.map((column) => {
    const printing = new Set(column.output.map(([step]) => step));
    const steps = column.cards.map((card) => card && { number: card.number, rule: card.rule, prints: printing.has(card.number) });
    return { strategy: column.strategy, steps, end: { ending: column.ending, output: outputAfter(column, Infinity) } };
  });
  const scene = (/** @type {number} */ moment) => ({
    ...deck,
    columns: deck.columns.map((column, index) => {
      const latest = column.cards[latestMoment(runs[index], moment) - 1] ?? column.start;
      return { latest, output: outputAfter(column, latest.number) };
    }),
  });
  return { runs, extend: () => Promise.resolve(false), scene: (moment) => Promise.resolve(scene(moment)), arrive };
}
