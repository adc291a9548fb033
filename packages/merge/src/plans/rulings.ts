// How a clash of approaches is to end, as an agent proposes and a person accepts: what may be asked, and what it changes.
import { Graph, type Task } from '@planfold/core';
import { findCycles, proseOf, quote, unique } from '@planfold/plans';
import * as z from 'zod';
import type { Disagreement } from './disagreements.ts';

const prose = z.string().trim().min(1);

/** It can only choose among the plans' commands and paths, and has no place for new ones. */
export const rulingSchema = z.object({
  clash: prose.describe('What cannot both be done, in one sentence.'),
  approach: prose.describe('The way to go, as an instruction.'),
  reason: prose,
  follows: z.int().min(1).nullable().describe('The plan whose way this is. Null for a combination.'),
  rewrite: z.array(
    z.object({
      task: z.string(),
      description: prose,
      remove: z.array(z.string()).describe('Exact steps, criteria, checks, file paths or `run` of this task.'),
    }),
  ),
  skip: z.array(z.string()).describe('Ids of tasks that only the rejected way needs.'),
});
export type Ruling = z.output<typeof rulingSchema>;

export function rulingOn(id: string, rulings: readonly Ruling[]): Ruling | undefined {
  return rulings.find(({ rewrite }) => rewrite.some(({ task }) => task === id));
}

export function tasksOfRuling({ rewrite, skip }: Ruling): string[] {
  return [...rewrite.map(({ task }) => task), ...skip];
}

/** What waited for a skipped task now waits for those that took its place, and for what it waited for itself. */
export function applyRulings(tasks: readonly Task[], rulings: readonly Ruling[]): Task[] {
  const byId = new Map(tasks.map((task) => [task.id, task]));
  const skipping = (id: string): Ruling | undefined => rulings.find(({ skip }) => skip.includes(id));
  return tasks.map((task): Task => {
    if (skipping(task.id)) return { ...task, status: 'skipped' };
    const own = rulingOn(task.id, rulings);
    const needed = new Set(task.depends_on);
    for (const id of needed) {
      const ruling = skipping(id);
      if (!ruling) continue;
      const standIns = ruling === own ? [] : ruling.rewrite.map((other) => other.task);
      for (const other of [...standIns, ...(byId.get(id)?.depends_on ?? [])]) needed.add(other);
    }
    const linked = { ...task, depends_on: [...needed].filter((id) => !skipping(id)) };
    const edit = own?.rewrite.find((each) => each.task === task.id);
    if (!own || !edit) return linked;
    const stays = (text: string): boolean => !edit.remove.includes(text);
    return {
      ...linked,
      description: edit.description,
      steps: task.steps.filter(stays),
      criteria: task.criteria.filter(stays),
      verify: task.verify.filter(stays),
      ...(task.prose_checks && { prose_checks: task.prose_checks.filter(stays) }),
      ...(task.run !== undefined && !stays(task.run) && { run: undefined, expect_changes: true }),
      files: task.files.filter(({ path }) => stays(path)),
      extra: { ...task.extra, approach: own.approach },
    };
  });
}

/** Why these rulings cannot be offered for a merge that was made with none. Any of them may be accepted alone. */
export function faultsOfRulings(
  rulings: readonly Ruling[],
  tasks: readonly Task[],
  disagreements: readonly Disagreement[],
): string[] {
  const open = new Map(
    tasks.filter((task) => task.status === 'pending' && !task.barrier).map((task) => [task.id, task]),
  );
  const named = rulings.flatMap(tasksOfRuling);
  const clashes = disagreements.filter(({ kind, task }) => kind === 'approach' && open.has(task));
  const faults = [
    ...named.filter((id) => !open.has(id)).map((id) => `${quote(id)} is none of the tasks.`),
    ...named.filter((id, at) => named.indexOf(id) < at).map((id) => `${id} is named twice. Give it one ruling.`),
    ...clashes
      .filter(({ task, settled }) => !settled && !rulingOn(task, rulings))
      .map(({ task }) => `The plans disagree on ${task}, and no ruling rewrites it.`),
    ...rulings.flatMap((ruling) => faultsOfRuling(ruling, open, clashes)),
  ];
  if (faults.length > 0) return unique(faults);
  const cycles = [rulings, ...rulings.map((ruling) => [ruling])].flatMap((some) =>
    findCycles(new Graph(applyRulings(tasks, some))),
  );
  return unique(cycles.map((cycle) => `With those tasks skipped, these wait for each other: ${cycle.join(' -> ')}.`));
}

function faultsOfRuling(ruling: Ruling, open: ReadonlyMap<string, Task>, clashes: readonly Disagreement[]): string[] {
  const { clash, follows, rewrite } = ruling;
  const plans = unique(tasksOfRuling(ruling).flatMap((id) => open.get(id)?.sources?.map(({ plan }) => plan) ?? []));
  const faults: string[] = [];
  if (rewrite.length === 0) faults.push(`The ruling on ${quote(clash)} must rewrite the task that does the work.`);
  if (plans.length < 2) faults.push(`The ruling on ${quote(clash)} must name tasks of two plans or more.`);
  else if (follows !== null && !plans.includes(follows))
    faults.push(`The ruling on ${quote(clash)} follows plan ${follows}, which has none of its tasks.`);
  for (const { task: id, remove } of rewrite) {
    const task = open.get(id);
    if (!task) continue;
    const { steps, criteria, verify, prose_checks = [], files, run } = task;
    const parts = [run, ...steps, ...criteria, ...verify, ...prose_checks, ...files.map(({ path }) => path)];
    for (const text of remove.filter((each) => !parts.includes(each)))
      faults.push(`${id} has no step, criterion, check or file ${quote(text)}.`);
    // Words can be combined, and a command or a file's fate cannot.
    const isExclusive = ({ outcome }: Disagreement): boolean => outcome !== proseOf(task.extra.approach);
    for (const { positions } of clashes.filter((each) => each.task === id && isExclusive(each)))
      if (!positions.some(({ plan }) => plan === follows))
        faults.push(
          `${id} has no middle way, so its ruling follows plan ${positions.map(({ plan }) => plan).join(' or ')}.`,
        );
  }
  return faults;
}
