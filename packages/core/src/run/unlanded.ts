import { testsOf } from './carried.ts';
import type { RunState, TaskState } from './state.ts';

/** Whether the task's refs may hold work that the run's branch does not. When in doubt, they do. */
export function holdsUnlandedWork(state: RunState, { id, landed, work, attempts, leftOut }: TaskState): boolean {
  if (testsOf(state, id)?.left.length) return true;
  // The state speaks only of the latest attempt, and an earlier one may have written more.
  if (!landed) return leftOut === 'drop' || attempts > 1 || work?.files?.length !== 0;
  // A redo that was given up started from the task's own landing, or later.
  const startedAt = state.history.findIndex(({ commit }) => commit === work?.base) + 1;
  return Boolean(work?.files?.length) && landed.commit !== null && startedAt >= landed.height;
}
