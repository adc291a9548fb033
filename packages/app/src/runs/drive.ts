import {
  allTasks,
  asOperand,
  type Errand,
  listed,
  openErrands,
  PlanfoldError,
  type RunState,
  summarize,
  taskOf,
} from '@planfold/core';
import type { StoredRun } from '@planfold/merge';
import { listRuns, type LiveRun, runOnFinish } from '@planfold/runner';
import { askGitAbout, statusFrom } from '../looking/status.ts';
import { deliver } from '../merging/deliver.ts';
import { writeBackToPlan } from '../merging/write-back.ts';
import { askerOf, type Context, untilInterrupted } from '../person.ts';
import { attend } from './attend.ts';

/** With `badInput`, nothing was started. */
export type Ending = 'done' | 'notDone' | 'badInput' | 'interrupted';

export interface Ended {
  ending: Ending;
  state: RunState;
}

/** The ending speaks of the request and the work that it set going, not of tasks that had failed before. */
export interface Steered extends Ended {
  /** Nobody takes a request that leaves nothing to do. */
  takenBy: 'its writer' | 'this process' | 'nobody';
}

/** Attends a run to its end, then sums it up. */
export async function drive(context: Context, run: LiveRun): Promise<Ended> {
  const errands = openErrands(run.state);
  await attend(context, run);
  const ended = await sumUp(context, run);
  for (const errand of errands) tellIfGivenUp(context, run.state, errand, errands);
  return ended;
}

function tellIfGivenUp({ person }: Context, state: RunState, errand: Errand, all: readonly Errand[]): void {
  const { leftOut, error } = taskOf(state, errand.id);
  if (leftOut !== 'failure') return;
  const [what, byHand] =
    errand.kind === 'drop'
      ? [`${errand.of} was not dropped`, `Or revert it on ${state.branch} yourself, and drop it again to record that.`]
      : [`${errand.branch} was not merged in`, `Put that right on ${errand.branch}, or with a redo, and sync again.`];
  const gone = all.flatMap((other) => (other.kind === 'drop' && taskOf(state, other.id).landed ? other.of : []));
  const branch =
    gone.length > 0
      ? `though ${listed(gone)} went first ("planfold retry" undoes that)`
      : 'and the branch stays where it was';
  const hint = `To see what was tried: planfold show --run ${state.run} ${asOperand(errand.id)}\n${byHand}`;
  person.tell({ kind: 'error', message: `${what}, ${branch}: ${error}.`, hint });
}

/** For a run that this process has driven to its end, so `onFinish` is owed. */
export async function sumUp(context: Context, run: LiveRun): Promise<Ended> {
  const { host, person } = context;
  const ended = await conclude(context, { folder: run.folder, state: run.state });
  if (ended.ending === 'interrupted') return ended;
  const text = await untilInterrupted(person, (signal) => runOnFinish(host, run.folder, run.state, signal));
  if (text) person.tell({ kind: 'warning', text });
  return ended;
}

/** Sums up a run that has ended, and brings its work to the user's checkout if they asked for that. */
export async function conclude(context: Context, run: StoredRun): Promise<Ended> {
  const { host, person } = context;
  const { folder, state } = run;
  const { halt } = state;
  if (halt?.reason === 'red-base' && (state.headStart || allTasks(state).every(({ attempts }) => attempts === 0))) {
    person.tell({ kind: 'never-began', state, message: halt.message, hint: halt.hint });
    return { ending: 'badInput', state };
  }
  person.tell({ kind: 'ended', state });

  const failure = await deliverIfAsked(context, run).catch((error: unknown) => error);
  const whereabouts = await askGitAbout(askerOf(context), state);
  person.tell({ kind: 'result', status: statusFrom(state, summarize(state), whereabouts) });
  if (failure instanceof PlanfoldError) person.tell({ kind: 'error', message: failure.message, hint: failure.hint });
  else if (failure instanceof Error) throw failure;
  // Groups start side by side, so a group's run may not stay the latest.
  const isLatest = !state.group && listRuns(host.root)[0] === folder;
  person.tell({
    kind: 'next-steps',
    state,
    isMerged: !whereabouts.awaitsMerge,
    isLatest,
    reverted: whereabouts.reverted,
  });
  if (failure) return { ending: 'notDone', state };
  return {
    ending: state.status === 'completed' ? 'done' : halt?.reason === 'interrupted' ? 'interrupted' : 'notDone',
    state,
  };
}

async function deliverIfAsked(context: Context, run: StoredRun): Promise<void> {
  const { person } = context;
  const { inPlace, autoCommit } = run.state.settings;
  const obstacle = whyNotMergeUnasked(run.state);
  if (inPlace) writeBackToPlan(person, run.state);
  else if (autoCommit && obstacle) person.tell({ kind: 'note', text: `Nothing was merged, because ${obstacle}.` });
  else if (autoCommit) await deliver(context, run);
}

/** What landed is checked even when other tasks failed. A failed closing check or a run cut short needs a person. */
function whyNotMergeUnasked({ status, halt, final, project }: RunState): string | null {
  if (status === 'interrupted' || halt) return 'the run has not come to its end';
  return final?.failure || project.red ? 'a check of the whole project fails' : null;
}
