// A person's words reach a task: one that has yet to land, or one that is opened again for them.
import { Graph } from '../../plan/graph.ts';
import { hasTestsLeftFailing } from '../carried.ts';
import type { RunState, TaskState } from '../state.ts';
import { setStatus, taskOf } from '../tasks.ts';
import { setLandingAside } from './attempts.ts';
import type { Reducers } from './reducer.ts';
import { callOff, findNewWork, rearrange, startOver } from './revisions.ts';
import { takeTestsBack } from './tests.ts';

export const redoReducers = {
  'task.told'(state, { task: id, note }) {
    const task = taskOf(state, id);
    task.advice.push(note);
    task.hasReadyWork = false;
    if (task.phase.name === 'idle' || task.phase.name === 'writing-tests') return;
    // What it has written is saved, and its next attempt goes on from there with the note.
    if (task.phase.name !== 'working') task.failure = null;
    callOff(state, task);
    Object.assign(task, { claim: 'work', review: null });
  },

  'redo.asked'(state, { redos, added, sources = [] }) {
    state.feedbackTaken.push(...sources);
    for (const { task: id, notes } of redos) {
      const task = taskOf(state, id);
      const { landed, changed, deleted, caveats, findings } = task;
      if (hasTestsLeftFailing(state, id)) takeTestsBack(state, task);
      else if (landed) {
        task.beforeRedo = { landed, changed, deleted, caveats, findings, notes: task.notes };
        setLandingAside(task);
      }
      if (landed) Object.assign(task, { startedAfter: null, failure: null, repair: null });
      task.claim = 'work';
      task.redoNotes.push(...notes);
      startOver(state, task);
    }
    state.held = state.held.filter((id) => !redos.some(({ task }) => task === id));
    rearrange(state, added.length > 0 ? new Graph([...state.written.tasks, ...added]) : state.written);
    findNewWork(state);
  },
} satisfies Partial<Reducers>;

/** The revision has landed, and is one piece of work with what it was built on. */
export function finishRedo(task: TaskState): void {
  const { beforeRedo: before, landed } = task;
  Object.assign(task, { redoNotes: [], beforeRedo: null });
  if (!before || !landed) return;
  if (before.landed.commit) task.amendedCommits.push(before.landed.commit);
  task.deleted = [...before.deleted.filter((path) => !task.changed.includes(path)), ...task.deleted];
  task.changed = [...new Set([...before.changed, ...task.changed])];
  task.notes = [...before.notes, ...task.notes];
  landed.remarks = [...new Set([...before.landed.remarks, ...landed.remarks])];
}

/** The redo is given up, and the task stands as it had landed. */
export function withdrawRedo(state: RunState, task: TaskState): void {
  Object.assign(task, task.beforeRedo, {
    beforeRedo: null,
    redoNotes: [],
    failure: null,
    isRedone: false,
    claim: 'work',
  });
  setStatus(state, task.id, 'completed');
  // Its checks bound nothing that landed meanwhile, and closing checks since then have left them out.
  state.final = null;
  if (state.baseChecked) state.step = null;
  rearrange(state, state.written);
}
