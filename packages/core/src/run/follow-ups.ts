// What can be taken up once a run has ended with work undone: debugging a task, or planning the rest anew.
import { testsSeenBy } from './carried.ts';
import type { RunState, TaskState } from './state.ts';
import { plannedTasks, taskOf } from './tasks.ts';

/** Null when the task's saved work and the check that it failed make a reproduction. */
export function whyNotDebuggable(state: RunState, { id, status, failure, work }: TaskState): string | null {
  if (status !== 'failed') return `it is ${status}`;
  if (failure?.kind !== 'check' || !failure.check) return 'it did not fail at a check';
  if (!work?.commit) return 'no commit holds its work';
  return testsSeenBy(state, id).length > 0 ? 'its check needs tests that have not landed' : null;
}

/** The plan's tasks that are not done, without those that someone has left out on purpose. */
export function tasksLeft(state: RunState): TaskState[] {
  return plannedTasks(state)
    .map(({ id }) => taskOf(state, id))
    .filter(({ status, leftOut }) => status !== 'completed' && leftOut === null);
}

/** Null unless a run of the user's own plan has failed and left tasks. A workflow follows up its runs by itself. */
export function followUpsOf(state: RunState): { debuggable: string[] } | null {
  if (state.status !== 'failed' || state.workflow || state.isPlanFixed) return null;
  const left = tasksLeft(state);
  if (!left.some(({ status }) => status === 'failed')) return null;
  return { debuggable: left.filter((task) => whyNotDebuggable(state, task) === null).map(({ id }) => id) };
}
