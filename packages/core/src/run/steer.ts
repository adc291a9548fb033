// What a person may ask of a run, and the events that follow. Like the scheduler, it is pure.
import * as z from 'zod';
import { PlanfoldError } from '../errors.ts';
import { planInfoSchema, taskSchema } from '../plan/model.ts';
import { listed } from '../text.ts';
import { followersOf, hasTestsLeftFailing, mayHold } from './carried.ts';
import type { RunEvent } from './events.ts';
import { workSchema } from './facts.ts';
import { revise } from './revise.ts';
import type { RunState, TaskState } from './state.ts';
import {
  askToDrop,
  askToSync,
  dropRequestSchema,
  refuseErrand,
  refuseWhileDropping,
  syncRequestSchema,
} from './steer-errands.ts';
import { askToRedo, redoRequestSchema, tell, tellRequestSchema } from './steer-redos.ts';
import { activeTasks, allTasks, findTask, isBusy, refuseIfBlocked, taskOf, unapprovedCommandsOf } from './tasks.ts';

export const steeringSchema = z.discriminatedUnion('action', [
  z.object({
    action: z.literal('retry'),
    tasks: z.array(z.string()),
    failed: z.boolean(),
    note: z.string().optional(),
  }),
  z.object({ action: z.literal('skip'), task: z.string() }),
  z.object({ action: z.literal('accept'), task: z.string(), work: workSchema.optional() }),
  z.object({ action: z.literal('stop'), message: z.string() }),
  z.object({ action: z.literal('approve'), commands: z.array(z.string()) }),
  z.object({
    action: z.literal('revise'),
    plan: planInfoSchema.extend({ tasks: z.array(taskSchema) }),
    approved: z.boolean(),
  }),
  tellRequestSchema,
  redoRequestSchema,
  dropRequestSchema,
  syncRequestSchema,
  /** Asks for nothing new: a drop or a sync that was cut short is carried to its end. */
  z.object({ action: z.literal('finish') }),
]);
export type Steering = z.output<typeof steeringSchema>;

/** Throws when the request makes no sense for the run as it stands. */
export function steer(state: RunState, request: Steering): RunEvent[] {
  if (request.action !== 'stop' && request.action !== 'skip') refuseWorkflow(state);
  switch (request.action) {
    case 'retry':
      return tasksToRetry(state, request).map((task) => ({ type: 'task.retried', task, note: request.note }));
    case 'skip':
      return [skip(state, findTask(state, request.task))];
    case 'accept':
      return [accept(state, request)];
    case 'stop':
      return [{ type: 'run.halted', reason: 'interrupted', message: request.message, hint: '' }];
    case 'approve':
      return [{ type: 'commands.approved', commands: request.commands }];
    case 'revise':
      return revise(state, request.plan, request.approved);
    case 'tell':
      return tell(state, request);
    case 'redo':
      return askToRedo(state, request);
    case 'drop':
      return askToDrop(state, request);
    case 'sync':
      return askToSync(state, request);
    case 'finish':
      return [];
  }
}

/** Only its own command knows what a workflow asks next. */
export function refuseWorkflow({ run, workflow }: RunState): void {
  if (!workflow) return;
  throw new PlanfoldError(
    `${run} is a run of "planfold ${workflow.name}", not of a plan.`,
    `To go on with it, failed steps included: planfold ${workflow.name} --continue ${run}`,
  );
}

function tasksToRetry(state: RunState, { tasks, failed }: Extract<Steering, { action: 'retry' }>): string[] {
  const allFailed = failed ? allTasks(state).filter(({ status }) => status === 'failed') : [];
  const ids = new Set([...tasks, ...allFailed.map(({ id }) => id)]);
  if (ids.size === 0)
    throw new PlanfoldError(`No task of ${state.run} has failed.`, 'See where it stands: planfold status');
  for (const id of tasks) {
    const { status, isRemoved, waitingOn } = findTask(state, id);
    if (isRemoved) throw removed(id);
    refuseErrand(state, id);
    const canRetry = status === 'completed' ? canTakeTestsBack(state, id) : ['failed', 'skipped'].includes(status);
    if (!canRetry && waitingOn !== 'dispute') {
      throw new PlanfoldError(`${id} is ${status}.`, 'Only a failed, skipped or disputed task can be retried.');
    }
    refuseIfBlocked(state, id, [...ids]);
  }
  // What was dropped only because it built on one of these comes back with it.
  for (const id of tasks.filter((each) => taskOf(state, each).leftOut === 'drop'))
    for (const other of state.written.order.filter((each) => wasDroppedWith(state, each.id, id))) ids.add(other.id);
  return [...ids];
}

function wasDroppedWith(state: RunState, id: string, named: string): boolean {
  const drop = state.errands.findLast((errand) => errand.kind === 'drop' && errand.of === id);
  return taskOf(state, id).leftOut === 'drop' && drop?.kind === 'drop' && drop.named === named;
}

function removed(id: string): PlanfoldError {
  return new PlanfoldError(`${id} was removed from the plan.`, 'Put it back there, then: planfold run --continue');
}

/** A task that is done can be retried or skipped while its tests wait, unless a landing counts on them. */
function canTakeTestsBack(state: RunState, id: string): boolean {
  if (!hasTestsLeftFailing(state, id)) return false;
  const landing = activeTasks(state).find(({ phase }) => phase.name === 'landing');
  if (!landing || !(mayHold(landing, id) || followersOf(state, id).has(landing.id))) return true;
  throw new PlanfoldError(`${landing.id} is landing, and builds on ${id}.`, 'Try again once it has landed.');
}

function skip(state: RunState, { id, status, phase }: TaskState): RunEvent {
  if (status === 'completed' && !canTakeTestsBack(state, id))
    throw new PlanfoldError(
      `${id} is already done.`,
      'Only a task that has not landed can be skipped. To take its work out: planfold drop',
    );
  if (phase.name === 'landing')
    throw new PlanfoldError(`${id} has passed its checks and is landing.`, 'It is too late to skip it.');
  return { type: 'task.skipped', task: id, by: 'person' };
}

function accept(state: RunState, { task: id, work }: Extract<Steering, { action: 'accept' }>): RunEvent {
  const task = findTask(state, id);
  const { manual } = state.graph.task(id);
  const needsSettling = task.landed?.evidence === 'questioned' || Boolean(task.landed?.brokenBy);
  if (task.status === 'completed' && needsSettling && !work) return { type: 'task.settled', task: id };
  if (task.status === 'completed') throw new PlanfoldError(`${id} is already done.`, 'There is nothing to accept.');
  if (task.isRemoved) throw removed(id);
  refuseErrand(state, id);
  refuseWhileDropping(state, id);
  if (unapprovedCommandsOf(state, id).length > 0)
    throw new PlanfoldError(`${id} has new commands that nobody has approved.`, 'Read them first: planfold approve');
  if (isBusy(task) || task.phase.name === 'working')
    throw new PlanfoldError(`${id} is in progress.`, 'Let it end, or skip it first.');
  const open = state.graph.dependencies(id).filter((other) => taskOf(state, other).status !== 'completed');
  if (open.length > 0)
    throw new PlanfoldError(`${id} depends on ${listed(open)}, not yet done.`, 'Those have to land first.');
  if (!work && !manual && task.attempts === 0 && task.status !== 'failed') {
    throw new PlanfoldError(
      `${id} has not run, so it has no work to accept.`,
      'To land your own, add: --from <branch or commit>',
    );
  }
  // A manual task is first taken at its word and checked. Accepting it again after a failed check overrides that check.
  const override = !work && (!manual || task.status === 'failed');
  return { type: 'task.accepted', task: id, override, work };
}
