// The task table: lookups, and the one way to change a task's status.
import type { Evidence } from './facts.ts';
import type { RunState, TaskPage, TaskState, TaskStatus } from './state.ts';

export const PAGE_SIZE = 64;

function locate(state: RunState, id: string): [TaskPage, TaskState] {
  const position = state.positions.of(id) ?? -1;
  const page = state.pages[Math.floor(position / PAGE_SIZE)];
  const task = page?.tasks[position % PAGE_SIZE];
  if (!page || !task) throw new Error(`the run has no task ${JSON.stringify(id)}`);
  return [page, task];
}

export function taskOf(state: RunState, id: string): TaskState {
  return locate(state, id)[1];
}

/** In the plan's order. */
export function allTasks(state: RunState): TaskState[] {
  return state.graph.tasks.map(({ id }) => taskOf(state, id));
}

/** The tasks that landed after the first `landings` did, in the order in which they landed. */
export function landedAfter(state: RunState, landings: number): TaskState[] {
  const landed: TaskState[] = [];
  // Called for every attempt, so it reads the pages as they lie and looks no id up.
  for (const { tasks } of state.pages) for (const task of tasks) if ((task.landedAs ?? 0) > landings) landed.push(task);
  return landed.sort((a, b) => (a.landedAs ?? 0) - (b.landedAs ?? 0));
}

export function activeTasks(state: RunState): TaskState[] {
  return state.active.map((id) => taskOf(state, id));
}

export function isReady(task: TaskState): boolean {
  return task.status === 'pending' && task.unmet === 0;
}

/** In scheduling order. */
export function* readyTasks(state: RunState): Generator<TaskState> {
  for (const page of state.pages) {
    if (page.ready > 0) yield* page.tasks.filter(isReady);
  }
}

/** Whether it takes up one of the run's slots. */
export function isBusy(task: TaskState): boolean {
  return task.status === 'running' && task.phase !== 'idle';
}

export function unapprovedCommandsOf(state: RunState, id: string): string[] {
  const { run, verify } = state.graph.task(id);
  return state.unapproved.filter((command) => command === run || verify.includes(command));
}

export function evidenceOf(task: TaskState): Evidence | null {
  return task.brokenBy ? 'unchecked' : task.evidence;
}

/** Keeps the counts, the active list and every dependent in step with the change. */
export function setStatus(state: RunState, id: string, status: TaskStatus, error: string | null = null): void {
  const before = taskOf(state, id).status;
  setOwnStatus(state, id, status, error);
  if (status === 'completed' && before !== 'completed') {
    for (const dependent of state.graph.dependents(id)) track(state, dependent, (task) => (task.unmet -= 1));
  }
  if (blocksDependents(before) !== blocksDependents(status)) settle(state, state.graph.dependents(id));
}

function blocksDependents(status: TaskStatus): boolean {
  return status === 'failed' || status === 'skipped';
}

/** Skips a pending task that lies behind a failed or skipped one, or revives one that no longer does. And so on down. */
export function settle(state: RunState, ids: readonly string[]): void {
  const queue = [...ids];
  for (const id of queue) {
    const { status, leftOut } = taskOf(state, id);
    if (leftOut || (status !== 'pending' && status !== 'skipped')) continue;
    const blocker = state.graph.dependencies(id).find((other) => blocksDependents(taskOf(state, other).status));
    if (blocker === undefined) setOwnStatus(state, id, 'pending', null);
    else setOwnStatus(state, id, 'skipped', `it depends on ${blocker}, which is not done`);
    if (taskOf(state, id).status !== status) for (const dependent of state.graph.dependents(id)) queue.push(dependent);
  }
}

function setOwnStatus(state: RunState, id: string, status: TaskStatus, error: string | null): void {
  track(state, id, (task) => {
    if (task.status !== status) {
      state.counts[task.status] -= 1;
      state.counts[status] += 1;
      if (status === 'running') state.active.push(id);
      if (task.status === 'running') state.active.splice(state.active.indexOf(id), 1);
    }
    task.status = status;
    task.error = error;
    task.waitingOn = null;
  });
}

function track(state: RunState, id: string, change: (task: TaskState) => void): void {
  const [page, task] = locate(state, id);
  const wasReady = isReady(task);
  change(task);
  page.ready += Number(isReady(task)) - Number(wasReady);
}
