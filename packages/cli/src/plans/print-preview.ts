import { join } from 'node:path';
import type { ChosenPlan } from '@planfold/app';
import { listed, oneLine, plural, type Problem, showPath, showSources, spelledOut, type Task } from '@planfold/core';
import { UNIFIED_PLAN } from '@planfold/merge';
import { quote } from 'shell-quote';
import { type Terminal, toned } from '../terminal.ts';
import { placeOf, printAccount, printBriefAccount } from './print-account.ts';
import { printInference } from './print-inference.ts';
import { printMerge } from './print-merge.ts';

const MOST_PROBLEMS_OF_A_KIND = { error: 50, warning: 8 };

/** The preview for people. Every command that would run is shown in full, because this is what they approve. */
export function printPreview(chosen: ChosenPlan, terminal: Terminal, account: 'full' | 'brief' = 'brief'): void {
  const { plan, preview } = chosen;
  if (preview.ok) {
    const tasks = plan.tasks.filter((task) => !task.barrier);
    const counts = (['pending', 'completed', 'skipped'] as const).flatMap((status) => {
      const count = tasks.filter((task) => task.status === status).length;
      return count > 0 ? [`${count} ${{ pending: 'to do', completed: 'done', skipped: 'left out' }[status]}`] : [];
    });
    const kind = plan.tag === undefined ? plan.format : `${plan.format}, tag ${plan.tag}`;
    terminal.say(toned('bold', showSources(plan)), ` (${kind}): ${plural(tasks.length, 'task')}, ${counts.join(', ')}`);
    printMerge(chosen, terminal);
    printWaves(chosen, terminal, account === 'full');
    printInference(chosen, terminal);
    if (account === 'brief') printBriefAccount(chosen, terminal);
  }
  if (account === 'full') printAccount(chosen, terminal);
  printProblems(preview.problems, terminal);
}

export function printMergedPlans(chosen: ChosenPlan, folder: string, terminal: Terminal): void {
  const { plan, preview, disagreements = [] } = chosen;
  const tasks = plan.tasks.filter(({ barrier }) => !barrier);
  terminal.say(`Merged ${plural(plan.merged?.plans.length ?? 1, 'plan')} into ${plural(tasks.length, 'task')}.`);
  printMerge(chosen, terminal);
  printCriticalPath(preview.criticalPath, terminal);
  const unsettled = disagreements.filter(({ settled }) => !settled).length;
  const report = showPath(join(folder, 'merge.md'));
  terminal.say(
    unsettled > 0 ? `${plural(unsettled, 'disagreement')} left for you to decide: ${report}` : `Report: ${report}`,
  );
  if (disagreements.some(({ settled, kind }) => !settled && kind === 'approach'))
    terminal.say('With --propose, an agent suggests how to settle approaches that clash.');
  terminal.say(`Run it: ${quote(['planfold', 'run', showPath(join(folder, UNIFIED_PLAN))])}`);
}

function printWaves({ plan, preview }: ChosenPlan, terminal: Terminal, showsPlaces: boolean): void {
  const linesOf = (task: Task): string[] => taskLines(task, showsPlaces ? placeOf(task.origin, plan) : '', terminal);
  const pending = new Map(plan.tasks.filter((task) => task.status === 'pending').map((task) => [task.id, task]));
  const waves = preview.waves.map((ids) => ids.flatMap((id) => pending.get(id) ?? []));
  const lines = waves.flatMap((tasks, index) =>
    tasks.length === 0 ? [] : [terminal.paint(toned('bold', `Wave ${index + 1}`)), ...tasks.flatMap(linesOf)],
  );
  if (lines.length === 0) return terminal.say('Nothing is left to do.');
  terminal.stream.write(`\n${lines.join('\n')}\n\n`);

  const { criticalPath, withoutChecks } = preview;
  printCriticalPath(criticalPath, terminal);
  if (withoutChecks.length > 0) terminal.say(`No check of their own: ${listed(withoutChecks, 12)}`);
  if (plan.documents.length > 0)
    terminal.say(
      `Documents for the agent: ${listed(
        plan.documents.map(({ name }) => name),
        12,
      )}`,
    );
}

function printCriticalPath(ids: readonly string[], terminal: Terminal): void {
  const rest = ids.length > 12 ? ' -> ...' : '';
  if (ids.length > 0)
    terminal.say(`Critical path (${plural(ids.length, 'task')}): ${ids.slice(0, 12).join(' -> ')}${rest}`);
}

function taskLines(task: Task, place: string, terminal: Terminal): string[] {
  const inferred = [task.inferred?.files.length && 'files', task.inferred?.verify.length && 'check'].filter(Boolean);
  const notes = [
    task.depends_on.length > 0 && `after ${listed(task.depends_on, 4)}`,
    inferred.length > 0 && `${inferred.join(' and ')} inferred`,
    task.manual && 'manual',
    task.milestone && 'needs no agent',
    !task.parallel_safe && 'runs alone',
    task.agent !== undefined && `agent ${oneLine(task.agent)}`,
  ].filter((note) => note !== false);
  const detail = (label: string, text: string): string =>
    terminal.paint(toned('dim', `      ${label.padEnd(7)}`), spelledOut(text).replaceAll('\n', `\n${' '.repeat(13)}`));
  return [
    terminal.paint(
      '  ',
      toned('cyan', task.id),
      `  ${oneLine(task.title, 100)}`,
      toned('dim', notes.length > 0 ? `  (${notes.join('; ')})` : ''),
      toned('dim', place && `  ${place}`),
    ),
    ...(task.inferred?.files.length ? [detail('files', task.inferred.files.join(', '))] : []),
    ...(task.run === undefined ? [] : [detail('run', task.run)]),
    ...task.verify.map((command) => detail('check', command)),
    ...(task.prose_checks ?? []).map((prose) => detail('prose', `${oneLine(prose, 100)} (not run)`)),
  ];
}

/** On stderr, errors last so that they stay in sight. */
export function printProblems(problems: readonly Problem[], terminal: Terminal): void {
  const shown = new Map<string, number>();
  let hidden = 0;
  for (const wanted of ['warning', 'error']) {
    for (const { severity, code, message } of problems.filter((problem) => problem.severity === wanted)) {
      shown.set(code, (shown.get(code) ?? 0) + 1);
      if ((shown.get(code) ?? 0) > MOST_PROBLEMS_OF_A_KIND[severity]) hidden++;
      else if (severity === 'warning') terminal.warn(message);
      else terminal.aside(`error: ${message}`);
    }
  }
  if (hidden > 0) terminal.warn(`${hidden} more of the same kinds. "planfold check --json" lists them all.`);
}
