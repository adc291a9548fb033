// Drops and syncs: which are under way, and what each takes with it.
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

/** Every task that says it needs this one, however far down. One that only comes later in a list or a phase does not. */
export function relyingOn({ written }: RunState, id: string): Set<string> {
  const relying = new Set([id]);
  for (const needed of relying) {
    for (const other of written.dependents(needed)) {
      const { implied, inferred } = written.task(other);
      if (!implied?.includes(needed) || inferred?.depends_on.includes(needed)) relying.add(other);
    }
  }
  relying.delete(id);
  return relying;
}

/** The tasks whose checks cannot hold once this task is dropped: itself, what only groups it, and those whose tests it brought. */
export function checksLostWith(state: RunState, id: string): string[] {
  const groups = [...relyingOn(state, id)].filter((other) => state.written.task(other).milestone);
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
