// Drops and syncs: which are under way, and what each takes with it.
import { followersOf } from './carried.ts';
import type { Errand } from './facts.ts';
import type { RunState } from './state.ts';
import { allTasks, commitsOf, isOpen, taskOf } from './tasks.ts';

export function errandOf({ errands }: RunState, id: string): Errand | undefined {
  return errands.find((errand) => errand.id === id);
}

/** In the order in which they will land. */
export function openErrands(state: RunState): Errand[] {
  return state.errands.filter(({ id }) => isOpen(taskOf(state, id)));
}

/** The tasks whose checks cannot hold once this task is dropped: itself, what only groups it, and those whose tests it brought. */
export function checksLostWith(state: RunState, id: string): string[] {
  const groups = [...followersOf(state, id)].filter((other) => state.written.task(other).milestone);
  return [id, ...groups, ...taskOf(state, id).brought.map(({ task }) => task)];
}

/** Whether `id` is a drop as git made it, of a task after which no other has landed work that is still there. */
export function isPlainUndo(state: RunState, id: string): boolean {
  const errand = errandOf(state, id);
  if (errand?.kind !== 'drop' || taskOf(state, id).attempts > 0) return false;
  const [first] = commitsOf(taskOf(state, errand.of));
  const others = allTasks(state).filter((task) => task.id !== errand.of && !errandOf(state, task.id));
  const kept = new Set(others.flatMap(commitsOf));
  const since = state.history.slice(state.history.findIndex(({ commit }) => commit === first));
  return first !== undefined && !since.some(({ commit }) => kept.has(commit));
}

/** An id like `wanted` that no task of the run has, and that is not `taken`. */
export function freeId({ written }: RunState, wanted: string, taken: readonly string[] = []): string {
  let id = wanted;
  for (let count = 2; written.has(id) || taken.includes(id); count += 1) id = `${wanted}-${count}`;
  return id;
}
