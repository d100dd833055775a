// The calls that run a residual Simili program, whose methods take only what was unknown.

/** A comma in a string or a character parts nothing. */
function partsOf(call: string) {
  const [, method, list] = /^\s*([^[\s]+)\s*\[(.*)\]\s*$/.exec(call) ?? [];
  return { method, values: list?.match(/(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^,])+/g)?.map((value) => value.trim()) ?? [] };
}

/** The unknowns get their values from the calls that run the source. There are no calls if one of them cannot. */
export function residualCalls(specialised: string[], run: string[]) {
  const [patterns, sources] = [specialised, run].map((calls) => calls.filter((call) => call.trim()).map(partsOf));
  // The residual may have several versions of a method that is called twice.
  if (new Set(patterns.map(({ method }) => method)).size < patterns.length) return [];
  const calls = patterns.flatMap(({ method, values }) => {
    const source = sources.find((it) => it.method === method && it.values.length === values.length);
    const given = values.flatMap((value, place) => (value.startsWith("?") ? [source?.values[place]] : []));
    return given.includes(undefined) ? [] : [`${method}[${given.join(", ")}]`];
  });
  return calls.length === patterns.length ? calls : [];
}
