// Compares a plan as it was saved with the one that a run follows. Like the scheduler, it is pure.
import { isDeepStrictEqual } from 'node:util';
import { asLogged } from '../json.ts';
import { LOG_VERSION } from '../log/lines.ts';
import { commandsOf, type PlannedCommand } from '../plan/commands.ts';
import { keepInferred } from '../plan/inferred.ts';
import type { Plan, Task } from '../plan/model.ts';
import { keepKnownIds } from '../plan/renumber.ts';
import { describeChanges, isScheduledDifferently } from '../plan/task-changes.ts';
import type { EventOf } from './events.ts';
import { evolve } from './evolve.ts';
import type { RunState, TaskState } from './state.ts';
import { allTasks, plannedTasks, taskOf } from './tasks.ts';

type Revision = EventOf<'plan.revised'>;

/** No event when nothing has changed that the run makes use of. `approved` says yes to any new command. */
export function revise(state: RunState, { tasks: saved, ...plan }: Plan, approved: boolean): Revision[] {
  const { written } = state;
  const renumbered = keepKnownIds(saved, plannedTasks(state), (id) => taskOf(state, id).isRemoved);
  const tasks = keepInferred(renumbered, written);
  const revision: Revision = { type: 'plan.revised', tasks: [], added: [], edited: [], removed: [], unapproved: [] };
  for (const task of tasks) compare(state, task, revision);

  const ids = new Set(tasks.map(({ id }) => id));
  const gone = written.tasks.map(({ id }) => id).filter((id) => !ids.has(id));
  revision.removed = gone.filter((id) => !taskOf(state, id).isRemoved && !written.task(id).added);
  const order = [...ids, ...gone];
  if (written.tasks.some(({ id }, position) => order[position] !== id)) revision.order = order;
  if (!isDeepStrictEqual(asLogged(plan), asLogged(state.plan))) revision.plan = plan;

  const isChanged = revision.tasks.length + revision.removed.length > 0 || revision.order || revision.plan;
  if (!approved) revision.unapproved = isChanged ? unapprovedAfter(state, revision) : state.unapproved;
  return isChanged || revision.unapproved.length !== state.unapproved.length ? [revision] : [];
}

/** What the saved plan would do to the run. A change that gives it nothing to do, or to undo, changes no work. */
export function foreseeRevision(
  state: RunState,
  plan: Plan,
): { revision: Revision | undefined; after: RunState; changesWork: boolean; undoesWork: boolean } {
  const [revision] = revise(state, plan, false);
  if (!revision) return { revision, after: state, changesWork: false, undoesWork: false };
  const after = applied(state, revision);
  const isAffected = ({ id, status, isRemoved }: TaskState): boolean => {
    const before = state.graph.has(id) ? taskOf(state, id) : undefined;
    if (!before) return status !== 'completed';
    return before.status !== status || before.isRemoved !== isRemoved;
  };
  const isOpenEdited = revision.edited.some(({ task }) => taskOf(after, task).status !== 'completed');
  const isBegun = (id: string): boolean => taskOf(state, id).startedAt !== null;
  return {
    revision,
    after,
    changesWork: isOpenEdited || allTasks(after).some(isAffected),
    undoesWork:
      revision.removed.some((id) => !state.written.task(id).barrier) ||
      revision.edited.some(({ task, changes }) => changes.length > 0 && isBegun(task)),
  };
}

/** The tasks that the saved plan now asks something else of. Their results say nothing of the new text. */
export function editedSinceSeen(state: RunState, saved: Plan): string[] {
  const { written } = state;
  return keepKnownIds(saved.tasks, plannedTasks(state), (id) => taskOf(state, id).isRemoved)
    .filter((task) => written.has(task.id) && describeChanges(written.task(task.id), task).length > 0)
    .map(({ id }) => id);
}

/** The saved task for each of the run's ids, which differ from the plan's once lines have shifted. */
export function savedTasksById(state: RunState, { tasks }: Plan): Map<string, Task | undefined> {
  const renumbered = keepKnownIds(tasks, plannedTasks(state), (id) => taskOf(state, id).isRemoved);
  return new Map(renumbered.map(({ id }, position) => [id, tasks[position]]));
}

/** The plan's tasks that the run has too, asking the same: the run's id for each, by the plan's. */
export function unchangedTasks(state: RunState, { tasks }: Plan): Map<string, string> {
  const { written } = state;
  const known = keepKnownIds(tasks, plannedTasks(state), (id) => taskOf(state, id).isRemoved);
  return new Map(
    known.flatMap((task, index) =>
      written.has(task.id) && describeChanges(written.task(task.id), task).length === 0
        ? [[tasks[index]?.id ?? task.id, task.id] as const]
        : [],
    ),
  );
}

/** The commands that keep tasks from starting until a person agrees to them. */
export function commandsAwaitingApproval(state: RunState): PlannedCommand[] {
  if (state.unapproved.length === 0) return [];
  return commandsLeftToRun(state).filter(({ command }) => state.unapproved.includes(command));
}

function compare(state: RunState, task: Task, revision: Revision): void {
  const before = state.written.has(task.id) ? state.written.task(task.id) : undefined;
  const isAdded = !before || taskOf(state, task.id).isRemoved;
  const changes = before ? describeChanges(before, task) : [];
  const isEdited = before && (changes.length > 0 || isScheduledDifferently(before, task));
  const isMoved = before && before.implied?.join('\n') !== task.implied?.join('\n');
  if (isAdded || isEdited || isMoved || before.status !== task.status) revision.tasks.push(task);
  if (isAdded) revision.added.push(task.id);
  if (isEdited) revision.edited.push({ task: task.id, changes });
}

function unapprovedAfter(state: RunState, revision: Revision): string[] {
  const hasRun = allTasks(state).filter(({ startedAt }) => startedAt !== null);
  const shown = [...commandsLeftToRun(state), ...hasRun.flatMap(({ id }) => commandsOf(state.written.task(id)))];
  const known = new Set(shown.map(({ command }) => command));
  for (const command of state.unapproved) known.delete(command);
  const after = applied(state, revision);
  // Those of a task that is left out for now count too, because a retry can bring it back.
  const open = allTasks(after).filter(({ status }) => status !== 'completed');
  const changed = new Set(revision.tasks.map(({ id }) => id));
  const commands = open.flatMap(({ id }) => commandsOf(after.written.task(id)));
  const isNew = ({ task, command }: PlannedCommand): boolean =>
    state.unapproved.includes(command) || (changed.has(task) && !known.has(command));
  return [...new Set(commands.filter(isNew).map(({ command }) => command))];
}

function applied(state: RunState, revision: Revision): RunState {
  return evolve(state, { ...revision, v: LOG_VERSION, seq: state.seq + 1, ts: state.updatedAt });
}

function commandsLeftToRun(state: RunState): PlannedCommand[] {
  return allTasks(state)
    .filter(({ status, leftOut }) => status !== 'completed' && leftOut === null)
    .flatMap(({ id }) => commandsOf(state.written.task(id)));
}
