// Calibration of models. Passes write figures into their history, and code draws rules from those and obeys them.
import { COMPLEXITIES, type Complexity, type Score } from './model.ts';

/** A level is raised when, of its latest jobs and at least this many, no more than half landed at once. */
const FEWEST_JOBS = 3;
/** Whole passes count, newest first, until there are this many. */
const ENOUGH_JOBS = 10;

const LEVEL = `(${COMPLEXITIES.join('|')})`;
const RULE = new RegExp(`^(?:calibration: )?Route ${LEVEL} concerns as ${LEVEL}\\.?$`, 'i');
const FIGURES = new RegExp(`First attempts: (\\d+) of (\\d+) landed for ${LEVEL} jobs routed as ${LEVEL}`, 'g');

interface Promotion {
  rule: string;
  because: string;
  from: Complexity;
  to: Complexity;
}

export function isModelRule(rule: string): boolean {
  return RULE.test(rule);
}

/** The level whose model this level gets, by the last of the project's rules that speaks of it. */
export function routedAs(level: Complexity, rules: readonly string[]): Complexity {
  const [, , to] = rules.map((rule) => RULE.exec(rule.toLowerCase())).findLast((match) => match?.[1] === level) ?? [];
  return COMPLEXITIES.find((known) => known === to) ?? level;
}

/** The lines of a pass's history that `promotionsIn` reads. */
export function describeTrials(scores: readonly Pick<Score, 'trial'>[]): string[] {
  const trials = scores.flatMap(({ trial }) => trial ?? []);
  const lines = trials.map(({ level, routedAs }) => {
    const alike = trials.filter((other) => other.level === level && other.routedAs === routedAs);
    const landed = alike.filter(({ wasEnough }) => wasEnough).length;
    return `First attempts: ${landed} of ${alike.length} landed for ${level} jobs routed as ${routedAs}.`;
  });
  return [...new Set(lines)];
}

/** Jobs that had another model than their level has now say nothing of this one. */
export function promotionsIn(history: string, rules: readonly string[]): Promotion[] {
  const newestFirst = [...history.matchAll(FIGURES)].reverse();
  return COMPLEXITIES.flatMap((level) => {
    const from = routedAs(level, rules);
    const to = COMPLEXITIES[COMPLEXITIES.indexOf(from) + 1];
    let [landed, jobs] = [0, 0];
    for (const [, good, all, of, as] of newestFirst) {
      if (of !== level || as !== from || jobs >= ENOUGH_JOBS) continue;
      landed += Number(good);
      jobs += Number(all);
    }
    if (to === undefined || jobs < FEWEST_JOBS || landed * 2 > jobs) return [];
    const because = `${landed} of the last ${jobs} ${level} jobs landed at the first attempt`;
    return { rule: `Route ${level} concerns as ${to}.`, because, from, to };
  });
}
