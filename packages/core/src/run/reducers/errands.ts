// A drop or a sync is a task that starts with its work made. It gets an agent only if that work does not land.
import { Graph } from '../../plan/graph.ts';
import { listed } from '../../text.ts';
import { followersOf, hasTestsLeftFailing, testsOf } from '../carried.ts';
import { relyingOn } from '../errands.ts';
import type { Work } from '../facts.ts';
import { leaveOut } from '../start.ts';
import type { RunState, TaskState } from '../state.ts';
import { isOpen, setStatus, taskOf } from '../tasks.ts';
import type { Reducers } from './reducer.ts';
import { findNewWork, rearrange, startOver } from './revisions.ts';
import { takeTestsBack } from './tests.ts';

export const errandReducers = {
  'errands.asked'(state, { errands }) {
    rearrange(state, new Graph([...state.written.tasks, ...errands.map(({ spec }) => spec)]));
    for (const { errand, work, conflicts } of errands) {
      state.errands.push(errand);
      const task = taskOf(state, errand.id);
      // The checks of every landed task bind it.
      Object.assign(task, { work, startedAfter: 0, contested: conflicts, hasReadyWork: conflicts.length === 0 });
      if (conflicts.length > 0)
        task.failure = { kind: 'markers', summary: `it is in conflict in ${listed(conflicts)}`, output: '' };
      if (errand.kind !== 'drop') continue;
      // Nothing more may land on work that is on its way out.
      for (const id of [errand.of, ...followersOf(state, errand.of)])
        if (taskOf(state, id).status === 'running') startOver(state, taskOf(state, id));
    }
    findNewWork(state);
  },

  'tasks.held'(state, { tasks }) {
    state.held = tasks;
  },
} satisfies Partial<Reducers>;

/** The revert of its work has landed. With `undo`, a retry brings that work back as it was. */
export function markDropped(state: RunState, task: TaskState, undo: Work | null): void {
  for (const { task: author, files } of task.brought) {
    const tests = testsOf(state, author);
    if (tests) tests.left = tests.files.filter((path) => files.includes(path) || tests.left.includes(path));
  }
  const leavesTests = hasTestsLeftFailing(state, task.id);
  if (leavesTests) takeTestsBack(state, task);
  else task.work = undo;
  Object.assign(task, {
    ...{ landed: null, beforeRedo: null, repair: null, startedAfter: null, conversation: null },
    ...{ earlierCommits: [], amendedCommits: [], brought: [], redoNotes: [], doubts: [], changed: [], deleted: [] },
    ...{ notes: [], claim: 'work', isRedone: false, hasReadyWork: !leavesTests && undo !== null },
    failure: { kind: 'review', summary: 'a person took it off the branch', output: '' },
  } satisfies Partial<TaskState>);
  state.suspended = state.suspended.filter(({ owner }) => owner !== task.id);
  leaveOut(state, task.id, 'drop');
  for (const id of relyingOn(state, task.id)) {
    const group = taskOf(state, id);
    const wasReached = group.status === 'completed' && group.finishedAt !== null;
    if (!state.written.task(id).milestone || !(wasReached || isOpen(group))) continue;
    Object.assign(group, { landed: null, claim: 'work' });
    setStatus(state, id, 'pending');
  }
  rearrange(state, state.written);
}
