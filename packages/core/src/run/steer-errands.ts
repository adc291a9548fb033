// Whether a drop or a sync may be asked for, and the tasks that then carry it out.
import * as z from 'zod';
import { PlanfoldError } from '../errors.ts';
import { type Task, taskSchema } from '../plan/model.ts';
import { listed, oneLine, shortCommit } from '../text.ts';
import { asOperand } from '../views/needs.ts';
import { followersOf } from './carried.ts';
import { isBaseRefused } from './decide.ts';
import { errandOf, freeId, openErrands, relyingOn } from './errands.ts';
import type { EventOf } from './events.ts';
import { workSchema } from './facts.ts';
import type { RunState, TaskState } from './state.ts';
import { commitsOf, findTask, taskOf } from './tasks.ts';

/** `clashes` are the files in which the work will conflict with the tip, and `conflicts` those in which it holds one itself. */
const made = { work: workSchema.nullable(), clashes: z.array(z.string()), conflicts: z.array(z.string()) };

export const dropRequestSchema = z.object({
  action: z.literal('drop'),
  task: z.string(),
  cascade: z.boolean(),
  reverts: z.array(z.object({ task: z.string(), commits: z.array(z.string()), ...made })),
});

export const syncRequestSchema = z.object({
  action: z.literal('sync'),
  branch: z.string(),
  commit: z.string(),
  usesAgent: z.boolean(),
  work: workSchema,
  clashes: made.clashes,
});

/** In the order in which they go: what builds on a task before that task. Empty when it is dropped, or on its way out. */
export function tasksToDrop(state: RunState, id: string, cascade: boolean): TaskState[] {
  const task = findTask(state, id);
  refuseErrand(state, id);
  const isAsked = openErrands(state).some((errand) => errand.kind === 'drop' && errand.of === id);
  if (task.leftOut === 'drop' || isAsked) return [];
  requireRoomForErrand(state, 'drop');
  if (!hasLanded(task)) {
    throw task.status === 'completed'
      ? new PlanfoldError(`${id} has landed nothing in this run.`, 'Work from before the run is reverted with git.')
      : new PlanfoldError(`${id} has not landed.`, `To leave it out: planfold skip ${asOperand(id)}`);
  }
  const relying = relyingOn(state, id);
  const landed = state.written.order
    .filter((other) => relying.has(other.id) && !other.milestone)
    .map((other) => taskOf(state, other.id))
    .filter(hasLanded);
  if (landed.length > 0 && !cascade) {
    const ids = landed.map((other) => other.id);
    throw new PlanfoldError(
      `${listed(ids, 20)} ${ids.length === 1 ? 'depends' : 'depend'} on ${id}, and ${ids.length === 1 ? 'has' : 'have'} landed.`,
      `To take ${ids.length === 1 ? 'that' : 'those'} out too: planfold drop --cascade ${asOperand(id)}`,
    );
  }
  return [task, ...landed].reverse();
}

export function askToDrop(state: RunState, request: z.output<typeof dropRequestSchema>): EventOf<'errands.asked'>[] {
  const errands: EventOf<'errands.asked'>['errands'] = [];
  for (const task of tasksToDrop(state, request.task, request.cascade)) {
    const revert = request.reverts.find((each) => each.task === task.id);
    if (revert?.commits.join() !== commitsOf(task).join())
      throw new PlanfoldError(
        `${task.id} has landed since the drop was worked out.`,
        'Nothing was changed. Ask again.',
      );
    const { work, conflicts, clashes, commits } = revert;
    const { title, description } = state.written.task(task.id);
    const id = freeId(state, `drop-${task.id}`);
    const spec = errandTask(id, [...new Set([...clashes, ...conflicts])], {
      title: `Take out ${task.id}: ${oneLine(title)}`,
      depends_on: errands.slice(-1).map(({ errand }) => errand.id),
      description: [
        `A person has decided that the task ${task.id} is not wanted. Git has reverted its work (${listed(commits.map(shortCommit))}) in this folder, and that alone could not land.`,
        'Finish taking it out. Keep all that other tasks have done since, and of its code only what they cannot work without. Change nothing else.',
        `${task.id} was: ${title}. ${description}`.trim(),
      ].join('\n\n'),
    });
    const source = work?.commit ?? null;
    const errand = { kind: 'drop', id, of: task.id, named: request.task, source, usesAgent: true } as const;
    errands.push({ errand, spec, work, conflicts });
  }
  return errands.length > 0 ? [{ type: 'errands.asked', errands }] : [];
}

export function askToSync(state: RunState, request: z.output<typeof syncRequestSchema>): EventOf<'errands.asked'>[] {
  const { branch, commit, usesAgent, work, clashes } = request;
  if (isSyncing(state)) return [];
  requireRoomForErrand(state, 'sync');
  const id = freeId(state, 'sync');
  const spec = errandTask(id, clashes, {
    title: `Merge ${branch} into the run's branch`,
    description: [
      `New commits on ${branch} have been merged in this folder with what the run has landed, and that alone could not land.`,
      'Make the two work together. Keep what both sides meant, and change nothing else.',
    ].join('\n\n'),
  });
  const errand = { kind: 'sync', id, branch, commit, source: work.commit, usesAgent } as const;
  return [{ type: 'errands.asked', errands: [{ errand, spec, work, conflicts: [] }] }];
}

export function isSyncing(state: RunState): boolean {
  return openErrands(state).some(({ kind }) => kind === 'sync');
}

export function requireRoomForErrand(state: RunState, command: 'drop' | 'sync'): void {
  if (state.branch === null)
    throw new PlanfoldError(
      `${state.run} works in place, so it has no branch for ${command} to change.`,
      'Its work is in your folder, where git can change it.',
    );
  if (isBaseRefused(state) && state.landings === 0)
    throw new PlanfoldError(
      `${state.run} stopped before any task began, so it has no branch.`,
      'Run the plan again with --fresh, which starts from your latest commit.',
    );
  refuseWhileOpen(state, openErrands(state)[0]?.id);
}

/** Only its own command starts an errand, because that works it out for the branch as it then stands. */
export function refuseErrand(state: RunState, id: string): void {
  const errand = errandOf(state, id);
  if (!errand) return;
  const command = errand.kind === 'drop' ? `drop ${asOperand(errand.of)}` : 'sync';
  throw new PlanfoldError(
    `${id} is a ${errand.kind}, not a task of the plan.`,
    `To ask for it again: planfold ${command}`,
  );
}

/** A task that is on its way out, or builds on one, cannot be given new work. */
export function refuseWhileDropping(state: RunState, id: string): void {
  const drop = openErrands(state).find(
    (errand) => errand.kind === 'drop' && (errand.of === id || followersOf(state, errand.of).has(id)),
  );
  refuseWhileOpen(state, drop?.id);
}

function refuseWhileOpen(state: RunState, errand: string | undefined): void {
  if (errand === undefined) return;
  throw new PlanfoldError(
    `"${state.written.task(errand).title}" is not finished.`,
    `Let it end (planfold run --continue), or give it up: planfold skip ${asOperand(errand)}`,
  );
}

function hasLanded(task: TaskState): boolean {
  return task.landed !== null || task.earlierCommits.length > 0;
}

/** It has to change the files that are in conflict, tests too. Its title quotes another's, which may ask for failing tests. */
function errandTask(id: string, inConflict: readonly string[], fields: Partial<Task>): Task {
  const files = inConflict.map((path) => ({ path, action: 'modify' }));
  const fixed = { type: 'chore', added: true, expect_changes: false, extra: { expect: 'green' } };
  return taskSchema.parse({ id, files, ...fixed, ...fields });
}
