import { messageOf, PlanfoldError } from '@planfold/core';
import { isOutOfSpace } from '@planfold/git';
import type { LiveRun } from '@planfold/runner';
import { refreshRepositoryViews } from '../merging/views.ts';
import { notifyOf } from '../notifying/notify.ts';
import type { Context } from '../person.ts';
import { askAboutFailures } from './failure-questions.ts';

/** Drives a run to its end in front of the person, and closes it. What its result means is left to the caller. */
export function attend(context: Context, run: LiveRun): Promise<void> {
  const { person } = context;
  return attendWith(context, run, () => {
    if (person.isPresent && !person.saysYes) askAboutFailures(person, run);
    return run.drive();
  });
}

/** Like `attend`, for a caller that has more to do while it drives the run. */
export async function attendWith<Result>(
  context: Context,
  run: LiveRun,
  drive: () => Promise<Result>,
): Promise<Result> {
  const { person } = context;
  const warn = (text: string): void => person.tell({ kind: 'warning', text });
  run.takeWarnings().forEach(warn);
  const stopHandling = person.onInterrupt((message) => {
    if (run.state.halt?.reason === 'interrupted') warn('Still saving what the agents wrote.');
    // If the log cannot take this, the run is about to stop for that very reason.
    else run.steer({ action: 'stop', message }).catch(() => {});
  });
  if (run.state.group) await refreshRepositoryViews(context);
  const stopFollowing = await person.follow(run);
  const notifyOfEnd = notifyOf(context, run);
  let result: Result;
  try {
    result = await drive();
    notifyOfEnd();
  } catch (error) {
    notifyOfEnd(messageOf(error));
    const [cause, remedy] = isOutOfSpace(error)
      ? [`, because its log in ${run.folder} cannot be written`, 'Free some space']
      : ['', 'Put that right'];
    throw new PlanfoldError(
      `The run stopped${cause}: ${messageOf(error)}.`,
      `No work is lost. ${remedy}, then: planfold ${run.state.workflow?.name ?? 'run'} --continue`,
      'unfinished',
    );
  } finally {
    stopFollowing();
    run.close();
    stopHandling();
  }
  run.takeWarnings().forEach(warn);
  if (run.state.group) await refreshRepositoryViews(context);
  return result;
}
