// What an edit of the plan does to tasks that are waiting, at work or done.
import { Graph } from '../../plan/graph.ts';
import type { Task } from '../../plan/model.ts';
import { followersOf, hasTestsLeftFailing } from '../carried.ts';
import type { EventOf } from '../events.ts';
import { leaveOut } from '../start.ts';
import type { RunState, TaskState } from '../state.ts';
import { taskTable } from '../task-table.ts';
import { allTasks, setStatus, settle, taskOf } from '../tasks.ts';
import { setLandingAside, wake } from './attempts.ts';
import { discardCandidate } from './line.ts';
import type { Reducers } from './reducer.ts';
import { takeTestsBack } from './tests.ts';

export const revisionReducers = {
  'plan.revised'(state, event) {
    const changesOf = new Map(event.edited.map(({ task, changes }) => [task, changes]));
    const known = event.tasks.filter(({ id }) => state.written.has(id));
    const fresh = event.tasks.filter(({ id }) => !state.written.has(id));
    for (const spec of known) {
      const task = taskOf(state, spec.id);
      const changes = changesOf.get(spec.id);
      if (task.isRemoved) putBack(state, task);
      if (changes) applyEdit(state, task, spec, changes);
      applyStatus(state, task, spec);
    }
    for (const id of event.removed) remove(state, taskOf(state, id));

    rearrange(state, new Graph(revisedTasks(state.written, event, fresh)));
    for (const { id, status } of fresh) if (status === 'skipped') leaveOut(state, id, 'plan');
    state.plan = event.plan ?? state.plan;
    state.unapproved = event.unapproved;
    wake(state, 'approval');
    if (event.added.length + event.edited.length + event.removed.length > 0) findNewWork(state);
  },

  'commands.approved'(state, { commands }) {
    state.unapproved = state.unapproved.filter((command) => !commands.includes(command));
    wake(state, 'approval');
  },
} satisfies Partial<Reducers>;

/** The run is no longer closing, so its closing checks are called off. */
export function findNewWork(state: RunState): void {
  if (state.baseChecked) state.step = null;
  state.streak = { signature: '', tasks: [] };
  if (state.halt?.reason === 'same-failure') state.halt = null;
}

/** What landed on top of a task's earlier work is checked again in dependency order, and redone only if it fails. */
export function recheckDependents(state: RunState, revised: string): void {
  for (const id of followersOf(state, revised)) {
    const task = taskOf(state, id);
    const hasChecks = state.written.task(id).verify.length > 0;
    if (task.status === 'completed' && task.landed && !task.isRemoved && hasChecks) oweRecheck(state, task);
  }
  rearrange(state, state.written);
}

function oweRecheck(state: RunState, task: TaskState): void {
  task.claim = 'recheck';
  task.work = null;
  task.strikes = 0;
  task.startedAfter = null;
  setStatus(state, task.id, 'pending');
}

function revisedTasks(written: Graph, { tasks, order }: EventOf<'plan.revised'>, fresh: readonly Task[]): Task[] {
  const byId = new Map([...written.tasks, ...tasks].map((task) => [task.id, task]));
  const ids = order ?? [...written.tasks, ...fresh].map(({ id }) => id);
  return ids.flatMap((id) => byId.get(id) ?? []);
}

/** Work in progress stops when it now has something to wait for. */
export function rearrange(state: RunState, written: Graph): void {
  Object.assign(state, taskTable(written, state.settings.mode, state));
  for (const task of allTasks(state)) {
    if (task.unmet > 0 && (task.status === 'running' || task.status === 'waiting')) startOver(state, task);
  }
  const ids = state.graph.order.map(({ id }) => id);
  settle(state, ids);
}

function applyEdit(state: RunState, task: TaskState, spec: Task, changes: readonly string[]): void {
  const wasDoneBeforeRun = task.status === 'completed' && task.finishedAt === null;
  if (wasDoneBeforeRun && spec.status === 'completed') return;
  if (changes.length === 0) {
    const isGroupReached = spec.milestone && task.status === 'completed';
    if (isGroupReached && task.landed) return oweRecheck(state, task);
    if (task.status === 'failed' || task.status === 'waiting' || isGroupReached) startOver(state, task);
    return;
  }
  if (task.status === 'completed' || task.claim === 'recheck') {
    setLandingAside(task);
    task.startedAfter = null;
    task.claim = 'work';
  }
  takeTestsBack(state, task);
  Object.assign(task, { repair: null, beforeRedo: null, hasReadyWork: false });
  if (task.attempts > 0 || task.isRedone) task.edits = [...task.edits, ...changes];
  // Neither what its old checks showed nor their suspension says anything about new ones.
  if (state.written.task(task.id).verify.join('\n') !== spec.verify.join('\n')) task.failedBefore = null;
  state.suspended = state.suspended.filter(({ owner }) => owner !== task.id);
  if (task.leftOut === null) startOver(state, task);
}

/** A status is taken at its word only for a task that this run has not begun. */
function applyStatus(state: RunState, task: TaskState, { id, status }: Task): void {
  if (status === state.written.task(id).status) return;
  if (task.leftOut === 'plan' && status !== 'skipped') setStatus(state, id, 'pending');
  const isUntouched = task.startedAt === null && task.status !== 'completed' && !task.isRedone;
  if (!isUntouched || status === 'pending') return;
  if (status === 'skipped') return leaveOut(state, id, 'plan');
  task.finishedAt = null;
  setStatus(state, id, 'completed');
}

function remove(state: RunState, task: TaskState): void {
  task.isRemoved = true;
  const leavesTests = hasTestsLeftFailing(state, task.id);
  if (leavesTests) takeTestsBack(state, task);
  else if (task.status === 'completed') return;
  callOff(state, task);
  if (task.claim === 'recheck' && !leavesTests) setStatus(state, task.id, 'completed');
  else leaveOut(state, task.id, 'removal');
}

function putBack(state: RunState, task: TaskState): void {
  task.isRemoved = false;
  if (task.leftOut !== 'removal') return;
  startOver(state, task);
  if (state.written.task(task.id).status === 'skipped' && task.startedAt === null) leaveOut(state, task.id, 'plan');
}

/** Its next attempt builds on whatever work it has, with a full set of retries. */
export function startOver(state: RunState, task: TaskState): void {
  callOff(state, task);
  task.strikes = 0;
  task.review = null;
  task.finishedAt = null;
  if (task.claim !== 'recheck') task.claim = 'work';
  setStatus(state, task.id, 'pending');
}

/** Cancels whatever is in flight for the task. */
export function callOff(state: RunState, task: TaskState): void {
  discardCandidate(state, task);
  // A working task keeps its phase until its work is saved, so that recovery still looks for that work.
  task.phase = task.phase.name === 'working' ? { ...task.phase, step: null } : { name: 'idle' };
}
