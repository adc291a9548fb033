export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

export const median = (values) => percentile(values, 0.5);

/** Each contender's median. They take turns, so a busy moment falls on all alike, and a first round warms the caches. */
export async function medians(rounds, contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, measure] of Object.entries(contenders)) {
      const value = await measure();
      if (round > 0) samples[name].push(value);
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values)]));
}

export const time = (ms) => (ms < 1000 ? `${ms.toFixed(0)} ms` : `${(ms / 1000).toFixed(2)} s`);

export function note(text) {
  console.log(`  ${text}`);
}

/** Prints a figure, and whether it is within `atMost` or `atLeast`, if it has either. */
export function judge(what, value, { atMost, atLeast, unit = 'x' } = {}) {
  const figure = `${what}: ${value.toFixed({ x: 2, '': 1 }[unit] ?? 0)}${unit}`;
  if (atMost === undefined && atLeast === undefined) return note(figure);
  const isMet = atMost === undefined ? value >= atLeast : value <= atMost;
  const target = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`;
  note(`${figure} (${target}${unit}: ${isMet ? 'met' : 'MISSED'})`);
}
