// Drops and syncs: which are under way, and what each takes with it.
import { followersOf } from './carried.ts';
import type { Errand } from './facts.ts';
import type { RunState } from './state.ts';
import { isOpen, taskOf } from './tasks.ts';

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

/** An id like `wanted` that no task of the run has, and that is not `taken`. */
export function freeId({ written }: RunState, wanted: string, taken: readonly string[] = []): string {
  let id = wanted;
  for (let count = 2; written.has(id) || taken.includes(id); count += 1) id = `${wanted}-${count}`;
  return id;
}
