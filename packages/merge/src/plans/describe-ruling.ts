import { oneLine, type Task } from '@planfold/core';
import { proseOf } from '@planfold/plans';
import type { Ruling } from './rulings.ts';

/** The changes are taken from the merge itself, so what is shown is what is written. */
export function describeRuling(ruling: Ruling, before: readonly Task[], after: readonly Task[]): string {
  const linesOf = (task: Task): string[] => [
    `status: ${task.status}`,
    `description: ${task.description}`,
    `approach: ${proseOf(task.extra.approach)}`,
    `run: ${task.run ?? ''}`,
    `depends on: ${task.depends_on.join(', ')}`,
    ...task.files.map(({ path, action = 'change' }) => `file: ${action} ${path}`),
    ...task.steps.map((text) => `step: ${text}`),
    ...task.criteria.map((text) => `criterion: ${text}`),
    ...[...task.verify, ...(task.prose_checks ?? [])].map((text) => `check: ${text}`),
  ];
  const changes = before.flatMap((task, index) => {
    const [old, now] = [linesOf(task), linesOf(after[index] ?? task)];
    const only = (sign: string, lines: string[], others: string[]): string[] =>
      lines
        .filter((line) => !others.includes(line) && !line.endsWith(': '))
        .map((line) => `    ${sign} ${oneLine(line)}`);
    const lines = [...only('-', old, now), ...only('+', now, old)];
    if (task.verify.length > 0 && after[index]?.verify.length === 0)
      lines.push('    It is left with no check of its own.');
    return lines.length > 0 ? [`  ${task.id}  ${oneLine(task.title)}`, ...lines] : [];
  });
  const way = ruling.follows === null ? 'a combination' : `as in plan ${ruling.follows}`;
  const texts = [`Clash: ${ruling.clash}`, `Proposed, ${way}: ${ruling.approach}`, `Why: ${ruling.reason}`];
  return ['', ...texts.map((text) => oneLine(text)), ...changes].join('\n');
}
