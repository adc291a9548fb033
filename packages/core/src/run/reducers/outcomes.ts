// How tasks end without landing, and how people steer them.
import { errandOf } from '../errands.ts';
import type { Failure } from '../facts.ts';
import { leaveOut } from '../start.ts';
import type { RunState, TaskState } from '../state.ts';
import { allTasks, setStatus, settle, taskOf } from '../tasks.ts';
import { activate, setLandingAside } from './attempts.ts';
import { withdrawRedo } from './redos.ts';
import type { Reducers } from './reducer.ts';
import { dropRepair } from './repairs.ts';
import { callOff, rearrange } from './revisions.ts';
import { takeTestsBack } from './tests.ts';

export const outcomeReducers = {
  'task.seeded'(state, { task: id, work, conflicts }) {
    const task = taskOf(state, id);
    task.work = work;
    task.contested = conflicts;
  },

  'task.reached'(state, { task: id, ts }) {
    const task = taskOf(state, id);
    if (state.graph.task(id).verify.length > 0) return offer(state, task, 'accepted', ts);
    task.finishedAt = ts;
    setStatus(state, id, 'completed');
  },

  'task.rechecking'(state, { task: id, ts }) {
    offer(state, taskOf(state, id), 'recheck', ts);
  },

  'task.offered'(state, { task: id, ts }) {
    const task = taskOf(state, id);
    Object.assign(task, { hasReadyWork: false, failure: null });
    offer(state, task, state.graph.task(id).manual ? 'accepted' : 'work', ts);
  },

  'task.waiting'(state, { task: id, on, reason }) {
    setStatus(state, id, { status: 'waiting', error: reason, waitingOn: on, leftOut: null });
  },

  'task.failed'(state, { task: id, error, ts }) {
    const task = taskOf(state, id);
    task.finishedAt = ts;
    // The branch is as it was, so the run is none the worse.
    if (errandOf(state, id))
      return setStatus(state, id, { status: 'skipped', error, waitingOn: null, leftOut: 'failure' });
    setStatus(state, id, { status: 'failed', error, waitingOn: null, leftOut: null });
    const signature = task.failure ? signatureOf(task.failure, id, state.graph.task(id).run) : error;
    if (signature !== state.streak.signature) state.streak = { signature, tasks: [] };
    if (!state.streak.tasks.includes(id)) state.streak.tasks.push(id);
  },

  'task.skipped'(state, { task: id, by, ts }) {
    const task = taskOf(state, id);
    callOff(state, task);
    task.finishedAt = ts;
    if (task.beforeRedo && by === 'person') return withdrawRedo(state, task);
    const wasDone = task.status === 'completed';
    if (wasDone) takeTestsBack(state, task);
    leaveOut(state, id, by);
    if (wasDone) rearrange(state, state.written);
  },

  'task.retried'(state, { task: id, note }) {
    const task = taskOf(state, id);
    const wasDone = task.status === 'completed';
    if (wasDone) {
      takeTestsBack(state, task);
      Object.assign(task, { claim: 'work', repair: null, startedAfter: null });
    }
    task.strikes = 0;
    task.finishedAt = null;
    if (task.claim !== 'recheck') task.claim = 'work';
    if (note) task.advice.push(note);
    if (note) task.hasReadyWork = false;
    // The work may be fine when only its review gave no verdict, so that is tried again first.
    if (!note && task.review?.verdict === 'none') task.phase = { name: 'unreviewed' };
    setStatus(state, id, 'pending');
    settle(state, [id]);
    if (wasDone) rearrange(state, state.written);
    state.streak = { signature: '', tasks: [] };
    if (state.halt?.reason === 'same-failure') state.halt = null;
  },

  'task.accepted'(state, { task: id, override, work, ts }) {
    const task = taskOf(state, id);
    if (task.claim === 'recheck') setLandingAside(task);
    task.hasReadyWork = false;
    state.held = state.held.filter((other) => other !== id);
    if (work) {
      task.work = work;
      task.review = null;
    }
    offer(state, task, override ? 'override' : 'accepted', ts);
  },

  'task.settled'(state, { task: id }) {
    const task = taskOf(state, id);
    if (!task.landed) throw new Error(`${id} has not landed`);
    const check = task.landed.brokenBy?.check;
    if (check) state.suspended.push(check);
    task.landed.evidence = 'overridden';
    task.landed.brokenBy = null;
    task.landed.remarks.push(...task.doubts);
    task.doubts = [];
    if (!check) return;
    // Closing checks that are under way began before this, and would call it broken again.
    if (state.baseChecked) state.step = null;
    for (const other of allTasks(state)) dropRepair(state, other);
  },
} satisfies Partial<Reducers>;

function offer(state: RunState, task: TaskState, claim: TaskState['claim'], ts: string): void {
  activate(state, task, ts);
  task.phase = { name: 'queued' };
  task.claim = claim;
}

/** Equal for failures with one cause: the task's id and figures such as times and ports are left out. */
function signatureOf({ kind, summary, output, check }: Failure, id: string, command = ''): string {
  const evidence = kind === 'no-changes' ? '' : output.trim().slice(-400) || command;
  const idPattern = new RegExp(`(?<!\\w)${id.replace(/[^\w\s]/g, (mark) => `\\${mark}`)}(?!\\w)`, 'g');
  return [kind, check?.command ?? summary, evidence.replace(/\d+/g, '')].join('\n').replace(idPattern, '');
}
