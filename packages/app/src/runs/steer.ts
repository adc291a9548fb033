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
} from '@planfold/core';
import { type LiveRun, resumeRun } from '@planfold/runner';
import type { Context } from '../person.ts';
import { drive, type Ended, type Steered } from './drive.ts';
import { announceEdits, applyEdits, approveEdits, type Edits, findEdits } from './edits.ts';
import { offerSync } from './offer-sync.ts';
import { endingOf, revises, startsWork, tasksRedone } from './requests.ts';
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
async function resumeFor(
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
  const redone = tasksRedone(request);
  if (action === 'redo' && request.sources) redone.push(...others.filter((id) => isFromReview(run.state, id)));
  const held = revises(request) ? others.filter((id) => !redone.includes(id)) : [];
  if (held.length > 0) run.record({ type: 'tasks.held', tasks: held });
  const going = tasksGoing(run.state).filter((id) => !held.includes(id));
  if (!startsWork(request) && action !== 'stop' && going.length > 0) await run.steer(stop);
  const ended = await drive(context, run);
  return { ...ended, ending: endingOf(request, ended, { going, earlier }) };
}

function tasksGoing(state: RunState): string[] {
  return allTasks(state).flatMap(({ id, status }) => (status === 'pending' || status === 'running' ? id : []));
}
