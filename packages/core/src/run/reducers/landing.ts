// The landing line. Each candidate is built on the one ahead of it, so several are checked at once and each is
// still checked on the exact tree that it will land as. When one leaves the line, all that stood on it is rebuilt.
import { sameCheck } from '../facts.ts';
import type { Candidate, RunState, TaskState } from '../state.ts';
import { activeTasks, setStatus, taskOf } from '../tasks.ts';
import { sendBack } from './attempts.ts';
import type { Reducers } from './reducer.ts';
import { recheckDependents } from './revisions.ts';

export const landingReducers = {
  'candidate.started'(state, { task: id, parent, behind, seq }) {
    const task = taskOf(state, id);
    task.phase = 'building';
    task.step = seq;
    task.candidate = { parent, behind, commit: null, rejection: null, verdict: null };
    state.line.push(id);
  },

  'candidate.built'(state, { task: id, commit, files, deleted, notes }) {
    const task = taskOf(state, id);
    candidateOf(task).commit = commit;
    task.phase = 'checking';
    if (task.claim !== 'recheck') Object.assign(task, { changed: files, deleted, notes });
  },

  'check.finished'(state, { task: id, command, result }) {
    if (result !== 'flaky' || id === null) return;
    const { flaky } = taskOf(state, id);
    if (!flaky.includes(command)) flaky.push(command);
  },

  'candidate.passed'(state, { task: id, evidence, projectCheck, passed, overridden }) {
    const task = taskOf(state, id);
    candidateOf(task).verdict = { evidence, projectCheck, passed, overridden };
    task.phase = 'passed';
    task.step = null;
  },

  'candidate.rejected'(state, { task: id, failure }) {
    const task = taskOf(state, id);
    const candidate = candidateOf(task);
    leaveLine(state, id);
    if (candidate.behind === null) return sendBack(task, failure);
    candidate.rejection = failure;
    task.phase = 'rejected';
    task.step = null;
  },

  'landing.started'(state, { task: id, seq }) {
    const task = taskOf(state, id);
    task.phase = 'landing';
    task.step = seq;
  },

  'landing.paused'(state, { reason }) {
    state.landingPaused = reason;
  },

  'task.landed'(state, { task: id, commit, evidence, ts }) {
    const task = taskOf(state, id);
    const isRevision = task.isRedone && (commit !== null || state.branch === null);
    updateChecks(state, candidateOf(task));
    state.line.shift();
    state.tip = commit ?? state.tip;
    state.landings += 1;
    state.landingPaused = null;
    state.final = null;
    state.streak = { signature: '', tasks: [] };
    Object.assign(task, { phase: 'idle', step: null, candidate: null, failure: null, contested: [] });
    Object.assign(task, { evidence, landedAs: state.landings, finishedAt: ts, edits: [], isRedone: false });
    task.commit = commit ?? task.commit ?? task.earlierCommits.at(-1) ?? null;
    setStatus(state, id, 'completed');
    for (const next of builtOn(state, id)) {
      const candidate = candidateOf(next);
      candidate.behind = null;
      if (candidate.rejection) sendBack(next, candidate.rejection);
    }
    if (isRevision) recheckDependents(state, id);
  },
} satisfies Partial<Reducers>;

/** Drops the task's candidate, and with it every candidate built on top. */
export function discardCandidate(state: RunState, task: TaskState): void {
  if (!task.candidate) return;
  leaveLine(state, task.id);
  Object.assign(task, { phase: 'queued', step: null, candidate: null });
}

function leaveLine(state: RunState, id: string): void {
  state.line = state.line.filter((other) => other !== id);
  for (const next of builtOn(state, id)) discardCandidate(state, next);
}

function builtOn(state: RunState, id: string): TaskState[] {
  return activeTasks(state).filter((task) => task.candidate?.behind === id);
}

function updateChecks(state: RunState, { verdict }: Candidate): void {
  if (!verdict) throw new Error('a task landed before its checks passed');
  const { projectCheck, passed, overridden } = verdict;
  const stillSuspended = state.suspended.filter((check) => !passed.some((other) => sameCheck(check, other)));
  state.suspended = [...stillSuspended, ...overridden];
  state.project.command = projectCheck;
  if (passed.some((check) => check.owner === null)) Object.assign(state.project, { hasPassed: true, red: null });
}

export function candidateOf(task: TaskState): Candidate {
  if (!task.candidate) throw new Error(`${task.id} has no candidate`);
  return task.candidate;
}
