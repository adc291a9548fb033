// Divides a run's time among its causes, from the events of a run in which every task lands at its first attempt.

/** Where two overlap in one slot, the earlier gets the time. So a cross-check counts only as far as it holds a landing up. */
const CAUSES = [
  'agents',
  'base check',
  'landing checks',
  'cross-checks',
  'closing checks',
  'setup',
  'waiting for a turn to check',
  'waiting for the landings ahead',
  'planfold itself',
];
const STAGES = { base: 'base check', before: 'setup', landing: 'landing checks', final: 'closing checks' };

/** Milliseconds by cause, which add up to `whole` less the agents' share. A task's time counts as one slot's. */
export function whereTimeGoes(events, { whole, slots, agentMs }) {
  const totals = new Map(CAUSES.map((cause) => [cause, 0]));
  const tasks = events.filter(({ type }) => type === 'task.landed').map(({ task }) => task);
  for (const owner of [null, ...tasks]) {
    const own = events.filter(({ task = null }) => task === owner);
    for (const [cause, ms] of withoutOverlaps(spansOf(own, owner, agentMs)))
      totals.set(cause, totals.get(cause) + (owner === null ? ms : ms / slots));
  }
  const logged = Date.parse(events.at(-1).ts) - Date.parse(events[0].ts);
  totals.set('planfold itself', totals.get('planfold itself') + whole - logged);
  totals.set('empty slots', whole - [...totals.values()].reduce((sum, ms) => sum + ms));
  totals.delete('agents');
  return totals;
}

function spansOf(events, owner, agentMs) {
  const at = (wanted) => Date.parse(events.find(({ type }) => type === wanted).ts);
  const span = (cause, from, to) => ({ cause, from: at(from), to: at(to) });
  const checks = events
    .filter(({ type }) => type === 'check.finished')
    .map(({ stage, ts, durationMs }) => ({
      cause: STAGES[stage] ?? 'cross-checks',
      from: Date.parse(ts) - durationMs,
      to: Date.parse(ts),
    }));
  if (owner === null) {
    const base = span('setup', 'base.started', 'base.checked');
    return [...checks, base, span('planfold itself', 'final.started', 'final.checked')];
  }
  return [
    ...checks,
    { cause: 'agents', from: at('attempt.prepared'), to: at('attempt.prepared') + agentMs },
    span('setup', 'attempt.started', 'attempt.prepared'),
    span('waiting for a turn to check', 'candidate.built', 'candidate.passed'),
    span('waiting for the landings ahead', 'candidate.passed', 'landing.started'),
    span('planfold itself', 'attempt.started', 'task.landed'),
  ];
}

function withoutOverlaps(spans) {
  const edges = spans.flatMap(({ from, to }) => [from, to]).sort((a, b) => a - b);
  return edges.slice(1).flatMap((end, index) => {
    const covering = spans.filter(({ from, to }) => from <= edges[index] && to >= end);
    const cause = CAUSES.find((name) => covering.some((span) => span.cause === name));
    return cause ? [[cause, end - edges[index]]] : [];
  });
}
