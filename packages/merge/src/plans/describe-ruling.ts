import { oneLine, spelledOut, type Task } from '@planfold/core';
import { describeDifference, isSame, valueIn } from '@planfold/plans';
import type { Ruling } from './rulings.ts';

const FIELDS = [
  ...['status', 'description', 'approach', 'run', 'depends_on', 'files'],
  ...['steps', 'criteria', 'verify', 'prose_checks'],
];

/** The changes are taken from the merge itself, so what is shown is what is written. */
export function describeRuling(ruling: Ruling, before: Task[], after: Task[]): string {
  const [old, now] = [
    { tasks: before, overview: {} },
    { tasks: after, overview: {} },
  ];
  const lines = before.flatMap(({ id: task, verify }, index) => {
    const changes = FIELDS.map((field) => ({ task, field, to: valueIn(now, { task, field }) })).filter(
      (change) => !isSame(valueIn(old, change), change.to),
    );
    const losesChecks = verify.length > 0 && after[index]?.verify.length === 0;
    return [
      ...describeDifference(old, { changes, added: [] }),
      ...(losesChecks ? ['  It is left with no check of its own.'] : []),
    ];
  });
  const way = ruling.follows === null ? 'a combination' : `as in plan ${ruling.follows}`;
  const texts = [`Clash: ${ruling.clash}`, `Proposed, ${way}: ${ruling.approach}`, `Why: ${ruling.reason}`];
  return ['', ...texts.map((text) => oneLine(text)), ...lines.map(spelledOut)].join('\n');
}
