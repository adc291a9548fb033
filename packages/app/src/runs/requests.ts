// What a request to a run sets going, and whether it has come off. Tasks that had failed before have no say in that.
import { errandOf, type Need, needsOf, type Steering, taskOf, type TaskState, testsSeenBy } from '@planfold/core';
import type { Ended, Ending } from './drive.ts';

interface Begun {
  /** The tasks that were let go on. */
  going: readonly string[];
  /** What waited for a person before the request. */
  earlier: readonly Need[];
}

/** It changes what has landed, which is no reason to start the tasks of a run that was stopped. */
export function revises({ action }: Steering): boolean {
  return ['redo', 'drop', 'sync', 'finish'].includes(action);
}

/** Skipping one task, or telling it something, is no reason to start others. */
export function startsWork({ action }: Steering): boolean {
  return !['skip', 'tell', 'stop'].includes(action);
}

export function tasksRedone(request: Steering): string[] {
  return request.action === 'redo' ? request.redos.map(({ task }) => task) : [];
}

export function endingOf(request: Steering, ended: Ended, begun: Begun): Ending {
  const { ending } = ended;
  if (!startsWork(request)) return 'done';
  if (ending === 'interrupted') return ending;
  if (revises(request)) return isRevised(ended, begun, tasksRedone(request)) ? 'done' : 'notDone';
  return ending === 'notDone' && areOnlyOthersOpen(ended, begun) ? 'done' : ending;
}

/** Whether what was asked for has landed, and the run is no worse off. One that waited for a dropped task is skipped. */
function isRevised({ ending, state }: Ended, { going, earlier }: Begun, redone: readonly string[]): boolean {
  const isAskedFor = (id: string): boolean => redone.includes(id) || errandOf(state, id) !== undefined;
  const isSettled = ({ id, status, leftOut, unmet }: TaskState): boolean =>
    status === 'completed' || (!isAskedFor(id) && (leftOut === 'drop' || unmet > 0));
  // A run that is complete and not done could not be merged.
  const isRunFine = state.status === 'completed' ? ending === 'done' : !state.halt && !state.final?.failure;
  return (
    isRunFine &&
    going.every((id) => isSettled(taskOf(state, id))) &&
    needsOf(state).every((need) => need.kind === 'questioned' || isAmong(earlier, need))
  );
}

/** Whether all that keeps the run from being done was so before, and has nothing to do with the tasks `going`. */
function areOnlyOthersOpen({ state }: Ended, { going, earlier }: Begun): boolean {
  const ours = new Set([...going, ...going.flatMap((id) => testsSeenBy(state, id).map(({ task }) => task))]);
  const isOthers = (need: Need): boolean => !ours.has(need.task) && isAmong(earlier, need);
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

function isAmong(needs: readonly Need[], { kind, task }: Need): boolean {
  return needs.some((need) => need.kind === kind && need.task === task);
}
