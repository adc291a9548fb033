// The task table: lookups, and the one way to change a task's status.
import { PlanfoldError } from '../errors.ts';
import type { Task } from '../plan/model.ts';
import { listed } from '../text.ts';
import type { Evidence } from './facts.ts';
import type { RunState, Standing, TaskPage, TaskState, TaskStatus } from './state.ts';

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

/** For an id that a person gave. */
export function findTask(state: RunState, id: string): TaskState {
  if (state.graph.has(id)) return taskOf(state, id);
  const ids = state.graph.tasks.map((task) => task.id);
  throw new PlanfoldError(`The run ${state.run} has no task "${id}".`, `Its tasks are ${listed(ids, 20)}.`);
}

/** In the plan's order. */
export function allTasks(state: RunState): TaskState[] {
  return state.graph.tasks.map(({ id }) => taskOf(state, id));
}

/** The tasks that landed after the first `landings` did, in the order in which they landed. */
export function landedAfter(state: RunState, landings: number): TaskState[] {
  const orderOf = ({ landed }: TaskState): number => landed?.order ?? 0;
  const later: TaskState[] = [];
  // Called for every attempt, so it reads the pages as they lie and looks no id up.
  for (const { tasks } of state.pages) for (const task of tasks) if (orderOf(task) > landings) later.push(task);
  return later.sort((a, b) => orderOf(a) - orderOf(b));
}

/** The tasks that came from the plan, as it last gave them. */
export function plannedTasks({ written }: RunState): Task[] {
  return written.tasks.filter(({ added }) => !added);
}

/** Its commits whose work is on the branch, oldest first. */
export function commitsOf({ earlierCommits, landed }: TaskState): string[] {
  return [...new Set([...earlierCommits, ...(landed?.commit ? [landed.commit] : [])])];
}

export function isOpen({ status }: TaskState): boolean {
  return status === 'pending' || status === 'running' || status === 'waiting';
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
  return task.status === 'running' && task.phase.name !== 'idle';
}

export function unapprovedCommandsOf(state: RunState, id: string): string[] {
  const { run, verify } = state.graph.task(id);
  return state.unapproved.filter((command) => command === run || verify.includes(command));
}

export function evidenceOf({ landed }: TaskState): Evidence | null {
  return landed && (landed.brokenBy ? 'unchecked' : landed.evidence);
}

/** Those whose checks fail on the tip, unless a person has accepted that. */
export function brokenTasks(state: RunState): TaskState[] {
  const isAccepted = (id: string): boolean => state.suspended.some(({ owner }) => owner === id);
  return allTasks(state).filter(({ id, landed }) => landed?.brokenBy && !isAccepted(id));
}

/** A status that needs no reason is given by its name alone. */
type NewStanding = Standing | Extract<Standing, { error: null }>['status'];

/** Keeps the counts, the active list and every dependent in step with the change. */
export function setStatus(state: RunState, id: string, standing: NewStanding): void {
  const before = taskOf(state, id).status;
  setOwnStatus(state, id, standing);
  const { status } = taskOf(state, id);
  const change = Number(before === 'completed') - Number(status === 'completed');
  if (change !== 0)
    for (const dependent of state.graph.dependents(id)) track(state, dependent, (task) => (task.unmet += change));
  if (blocksDependents(before) !== blocksDependents(status)) settle(state, state.graph.dependents(id));
}

function blocksDependents(status: TaskStatus): boolean {
  return status === 'failed' || status === 'skipped';
}

/** Opening a task that lies behind a failed or skipped one would only skip it, unless that one is opened `along`. */
export function refuseIfBlocked(state: RunState, id: string, along: readonly string[]): void {
  const blocker = state.graph
    .dependencies(id)
    .find((other) => !along.includes(other) && blocksDependents(taskOf(state, other).status));
  if (blocker === undefined) return;
  throw new PlanfoldError(
    `${id} depends on ${blocker}, which is not done.`,
    taskOf(state, blocker).beforeRedo
      ? `Retry ${blocker}, or skip it to give up its redo.`
      : `Retry or accept ${blocker}; that revives what depends on it.`,
  );
}

/** Skips a pending task that lies behind a failed or skipped one, or revives one that no longer does. And so on down. */
export function settle(state: RunState, ids: readonly string[]): void {
  const queue = [...ids];
  for (const id of queue) {
    const { status, leftOut } = taskOf(state, id);
    if (leftOut || (status !== 'pending' && status !== 'skipped')) continue;
    const blocker = state.graph.dependencies(id).find((other) => blocksDependents(taskOf(state, other).status));
    if (blocker === undefined) setOwnStatus(state, id, 'pending');
    else setOwnStatus(state, id, skippedBehind(blocker));
    if (taskOf(state, id).status !== status) for (const dependent of state.graph.dependents(id)) queue.push(dependent);
  }
}

function skippedBehind(blocker: string): Standing {
  return { status: 'skipped', error: `it depends on ${blocker}, which is not done`, waitingOn: null, leftOut: null };
}

function setOwnStatus(state: RunState, id: string, standing: NewStanding): void {
  const { status, error, waitingOn, leftOut } =
    typeof standing === 'string' ? { status: standing, error: null, waitingOn: null, leftOut: null } : standing;
  track(state, id, (task) => {
    if (task.status !== status) {
      state.counts[task.status] -= 1;
      state.counts[status] += 1;
      if (status === 'running') state.active.push(id);
      if (task.status === 'running') state.active.splice(state.active.indexOf(id), 1);
    }
    // Read-only everywhere else, so that the four always change together.
    const writable: { -readonly [Key in keyof Standing]: Standing[Key] } = task;
    writable.status = status;
    writable.error = error;
    writable.waitingOn = waitingOn;
    writable.leftOut = leftOut;
  });
}

function track(state: RunState, id: string, change: (task: TaskState) => void): void {
  const [page, task] = locate(state, id);
  const wasReady = isReady(task);
  change(task);
  page.ready += Number(isReady(task)) - Number(wasReady);
}
