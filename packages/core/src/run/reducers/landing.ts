// The landing line. Each candidate is built on the one ahead of it, so several are checked at once and each is
// still checked on the exact tree that it will land as. When one leaves the line, all that stood on it is rebuilt.
import { listed } from '../../text.ts';
import { testsOf } from '../carried.ts';
import { errandOf } from '../errands.ts';
import { type Failure, sameCheck } from '../facts.ts';
import { type BuiltCandidate, expectPhase, type Verdict } from '../phase.ts';
import type { RunState, TaskState } from '../state.ts';
import { setStatus, taskOf } from '../tasks.ts';
import { sendBack } from './attempts.ts';
import { markDropped } from './errands.ts';
import { builtOn, leaveLine } from './line.ts';
import { finishRedo } from './redos.ts';
import type { Reducers } from './reducer.ts';
import { recheckDependents } from './revisions.ts';
import { carry } from './tests.ts';

export const landingReducers = {
  'candidate.started'(state, { task: id, parent, behind, seq }) {
    taskOf(state, id).phase = { name: 'building', step: seq, candidate: { parent, behind } };
    state.line.push(id);
  },

  'candidate.built'(state, { task: id, commit, files, deleted, notes, brings = [], carries = null, undo = null }) {
    const task = taskOf(state, id);
    const { step, candidate } = expectPhase(task, 'building');
    task.phase = { name: 'checking', step, candidate: { ...candidate, commit, brings, carries, undo } };
    if (task.claim === 'recheck') return;
    task.changed = files;
    task.deleted = deleted;
    task.notes = notes;
  },

  'check.finished'(state, { task: id, command, result }) {
    if (result !== 'flaky' || id === null) return;
    const { flaky } = taskOf(state, id);
    if (!flaky.includes(command)) flaky.push(command);
  },

  'candidate.passed'(state, { task: id, evidence, projectCheck, passed, overridden, doubts = [], remarks = [] }) {
    const task = taskOf(state, id);
    const { candidate } = expectPhase(task, 'checking');
    task.phase = {
      name: 'passed',
      candidate,
      verdict: { evidence, projectCheck, passed, overridden, doubts, remarks },
    };
  },

  'candidate.rejected'(state, { task: id, failure }) {
    const task = taskOf(state, id);
    const { candidate } = expectPhase(task, 'building', 'checking', 'landing');
    leaveLine(state, id);
    if (candidate.behind === null) reject(state, task, failure);
    else task.phase = { name: 'rejected', candidate, rejection: failure };
  },

  'landing.started'(state, { task: id, seq }) {
    const task = taskOf(state, id);
    const { candidate, verdict } = expectPhase(task, 'passed');
    task.phase = { name: 'landing', step: seq, candidate, verdict };
  },

  'landing.paused'(state, { reason }) {
    state.landingPaused = reason;
  },

  'task.landed'(state, { task: id, commit, evidence, ts }) {
    const task = taskOf(state, id);
    const isRevision = task.isRedone && (commit !== null || state.branch === null);
    const { candidate, verdict } = expectPhase(task, 'landing');
    updateChecks(state, verdict);
    if (commit !== null) state.history.push({ task: id, commit });
    updateTests(state, id, candidate);
    state.line.shift();
    state.tip = commit ?? state.tip;
    state.landings += 1;
    state.landingPaused = null;
    state.final = null;
    state.streak = { signature: '', tasks: [] };
    task.phase = { name: 'idle' };
    task.landed = {
      order: state.landings,
      commit: commit ?? task.landed?.commit ?? task.earlierCommits.at(-1) ?? null,
      evidence,
      height: state.history.length,
      remarks: task.landed?.remarks ?? verdict.remarks,
      brokenBy: task.landed?.brokenBy ?? null,
      culprit: task.landed?.culprit ?? null,
    };
    task.doubts = task.claim === 'override' ? [] : [...task.doubts, ...verdict.doubts];
    task.finishedAt = ts;
    task.failure = null;
    task.contested = [];
    task.edits = [];
    task.isRedone = false;
    task.brought.push(...candidate.brings);
    finishRedo(task);
    setStatus(state, id, 'completed');
    for (const next of builtOn(state, id)) {
      if (next.phase.name === 'rejected') reject(state, next, next.phase.rejection);
      else if ('candidate' in next.phase) next.phase.candidate.behind = null;
    }
    if (isRevision) recheckDependents(state, id);
    const errand = errandOf(state, id);
    if (errand?.kind === 'drop') markDropped(state, taskOf(state, errand.of), candidate.undo);
  },
} satisfies Partial<Reducers>;

function reject(state: RunState, task: TaskState, failure: Failure): void {
  const tests = testsOf(state, task.id);
  if (tests && failure.kind === 'holdout') tests.isRevealed = true;
  sendBack(task, failure);
  // No agent has had a try yet.
  if (task.attempts === 0 && errandOf(state, task.id)) task.strikes = 0;
}

function updateChecks(state: RunState, { projectCheck, passed, overridden }: Verdict): void {
  const stillSuspended = state.suspended.filter((check) => !passed.some((other) => sameCheck(check, other)));
  state.suspended = [...stillSuspended, ...overridden];
  state.project.command = projectCheck;
  if (passed.some((check) => check.owner === null)) Object.assign(state.project, { hasPassed: true, red: null });
}

function updateTests(state: RunState, id: string, { brings, carries }: BuiltCandidate): void {
  for (const tests of state.carried) {
    const landed = brings.find(({ task }) => task === tests.task)?.files ?? [];
    // In place they lie in the folder, and the checks that they fail are suspended.
    const havePassed =
      tests.commit === null && !tests.checks.some((check) => state.suspended.some((other) => sameCheck(check, other)));
    tests.left = havePassed ? [] : tests.left.filter((path) => !landed.includes(path));
    // Its checks have passed from here on, so whoever breaks them comes later.
    const author = taskOf(state, tests.task).landed;
    if (author && landed.length > 0) author.height = state.history.length;
  }
  const own = testsOf(state, id);
  if (own?.author === 'writer' && own.left.length > 0) {
    state.warnings.push({ task: id, message: `it landed without the tests written for it: ${listed(own.left)}` });
    carry(state, id, 'writer');
  }
  if (carries) carry(state, id, 'task', carries);
}
