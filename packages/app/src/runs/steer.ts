// Carries out a request to a run: its writer takes it, or else this process resumes the run and drives it.
import {
  allTasks,
  type Config,
  errandOf,
  isFromReview,
  type Need,
  needsOf,
  recallRun,
  refuseWorkflow,
  type RunState,
  steer,
  type Steering,
  type Task,
  taskOf,
  taskSchema,
  type TaskState,
  testsSeenBy,
} from '@planfold/core';
import { type LiveRun, resumeRun } from '@planfold/runner';
import type { Context } from '../person.ts';
import { drive, type Ended, type Steered } from './drive.ts';
import { announceEdits, applyEdits, approveEdits, type Edits, findEdits } from './edits.ts';
import { offerSync } from './offer-sync.ts';
import { settleResumed } from './resume.ts';
import { sendOrTakeOver, untilStopped } from './writer.ts';

interface Taking {
  flags?: Config | undefined;
  /** Offers to bring in what the user has committed since, before any task starts. */
  sync?: boolean | undefined;
}

interface TakenOver {
  run: LiveRun;
  /** What waited for a person before the request. */
  earlier: Need[];
  edits: Edits | undefined;
  syncing: Steering | undefined;
}

/** These change what has landed, which is no reason to start the tasks of a run that was stopped. */
const REVISES: Steering['action'][] = ['redo', 'drop', 'sync', 'finish'];

export async function steerRun(
  context: Context,
  folder: string,
  request: Steering,
  { flags = {}, sync }: Taking = {},
): Promise<Steered> {
  // Whoever has corrected a task's check expects the next try to meet the new one.
  const readsEdits = request.action === 'retry' || (request.action === 'accept' && request.work !== undefined);
  const takeOver = (): Promise<TakenOver> => resumeFor(context, folder, request, { flags, sync, readsEdits });
  const taken = await sendOrTakeOver(context.host, { folder, request, takeOver });
  if (taken) return { ...(await steerHere(context, request, taken)), takenBy: 'this process' };

  if (Object.keys(flags).length > 0)
    context.person.tell({
      kind: 'warning',
      text: 'A live run keeps its settings. To change them, stop it and continue it.',
    });
  if (request.action === 'stop') await untilStopped(folder);
  return { ending: 'done', state: recallRun(folder).state, takenBy: 'its writer' };
}

/** Becomes the run's writer, unless the request makes no sense. Neither it nor the edits are applied yet. */
export async function resumeFor(
  context: Context,
  folder: string,
  request: Steering,
  { flags = {}, sync, readsEdits }: Taking & { readsEdits: boolean },
): Promise<TakenOver> {
  const { host, person } = context;
  const willWork = request.action === 'retry' || request.action === 'approve';
  let edits: Edits | undefined;
  let earlier: Need[] = [];
  let syncing: Steering | undefined;
  const run = await resumeRun(host, folder, async (state) => {
    earlier = needsOf(state);
    // Stopping runs no command, so nothing in today's settings may stand in its way.
    if (request.action === 'stop') return { settings: state.settings, flags: state.flags };
    refuseWorkflow(state);
    edits = readsEdits ? await findEdits(context, state) : undefined;
    // Refusing here leaves the log as it is. A run that was cut short has to be recovered before it can be judged.
    if (state.active.length === 0) steer(state, request);
    const toDo = request.action === 'redo' ? tasksOfRedo(state, request) : undefined;
    const settled = await settleResumed(context, edits?.after ?? state, { flags, willWork, toDo });
    if (edits) {
      announceEdits(person, edits);
      await approveEdits(person, edits);
    }
    if (sync) syncing = await offerSync(context, state);
    return settled;
  });
  return { run, earlier, edits, syncing };
}

function tasksOfRedo({ graph }: RunState, { redos, added }: Extract<Steering, { action: 'redo' }>): Task[] {
  return [...redos.map(({ task }) => graph.task(task)), ...added.map((task) => taskSchema.parse(task))];
}

async function steerHere(context: Context, request: Steering, taken: TakenOver): Promise<Ended> {
  const { run, earlier, edits, syncing } = taken;
  const { action } = request;
  const stop: Steering = { action: 'stop', message: `resumed only to ${action}` };
  const others = tasksGoing(run.state).filter(
    (id) => !errandOf(run.state, id) && taskOf(run.state, id).claim !== 'recheck',
  );
  try {
    // An edit leaves its task with nothing to retry, and would undo an acceptance.
    if (action === 'retry') await run.steer(request);
    if (edits) await applyEdits(run, edits, true);
    if (action !== 'retry') await run.steer(request);
    if (syncing) await run.steer(syncing);
  } catch (error) {
    await run.steer(stop);
    await run.drive().finally(() => run.close());
    throw error;
  }
  const redone = action === 'redo' ? request.redos.map(({ task }) => task) : [];
  if (action === 'redo' && request.sources) redone.push(...others.filter((id) => isFromReview(run.state, id)));
  const held = REVISES.includes(action) ? others.filter((id) => !redone.includes(id)) : [];
  if (held.length > 0) run.record({ type: 'tasks.held', tasks: held });
  const going = tasksGoing(run.state).filter((id) => !held.includes(id));
  // Skipping one task, or telling it something, is no reason to start others.
  const startsWork = !['skip', 'tell', 'stop'].includes(action);
  if (!startsWork && action !== 'stop' && going.length > 0) await run.steer(stop);
  const { ending, state } = await drive(context, run);
  if (REVISES.includes(action) && ending !== 'interrupted')
    return { ending: isRevised({ ending, state }, going, earlier) ? 'done' : 'notDone', state };
  const isDone = !startsWork || (ending === 'notDone' && areOnlyOthersOpen(state, going, earlier));
  return { ending: isDone ? 'done' : ending, state };
}

function tasksGoing(state: RunState): string[] {
  return allTasks(state).flatMap(({ id, status }) => (status === 'pending' || status === 'running' ? id : []));
}

/** Whether the tasks `going` have landed, and the run is no worse off than before. One that waited for a dropped task is skipped. */
function isRevised({ ending, state }: Ended, going: readonly string[], earlier: readonly Need[]): boolean {
  const isKnown = ({ kind, task }: Need): boolean =>
    kind === 'questioned' || earlier.some((need) => need.kind === kind && need.task === task);
  const isSettled = ({ id, status, leftOut, unmet }: TaskState): boolean =>
    status === 'completed' || (!errandOf(state, id) && (leftOut === 'drop' || unmet > 0));
  // A run that is complete and not done could not be merged.
  const isRunFine = state.status === 'completed' ? ending === 'done' : !state.halt && !state.final?.failure;
  return isRunFine && going.every((id) => isSettled(taskOf(state, id))) && needsOf(state).every(isKnown);
}

/** Whether all that keeps the run from being done was so before, and has nothing to do with the tasks `going`. */
function areOnlyOthersOpen(state: RunState, going: readonly string[], earlier: readonly Need[]): boolean {
  const ours = new Set([...going, ...going.flatMap((id) => testsSeenBy(state, id).map(({ task }) => task))]);
  const isOthers = ({ kind, task }: Need): boolean =>
    !ours.has(task) && earlier.some((need) => need.kind === kind && need.task === task);
  // One that is still pending lies behind a task that waits, which is judged in its own right.
  const isSettled = ({ status, unmet }: TaskState): boolean =>
    status === 'completed' || (status === 'pending' && unmet > 0);
  const needs = needsOf(state);
  return (
    !state.final?.failure &&
    going.every((id) => isSettled(taskOf(state, id))) &&
    needs.some(isOthers) &&
    needs.every((need) => need.kind === 'questioned' || isOthers(need))
  );
}
