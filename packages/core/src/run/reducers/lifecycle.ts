import { UNKNOWN_USAGE } from '../../usage.ts';
import { isBaseRefused } from '../decide.ts';
import { addUsage } from '../spending.ts';
import type { RunState } from '../state.ts';
import { activeTasks, allTasks, brokenTasks, taskOf } from '../tasks.ts';
import { wake } from './attempts.ts';
import { discardCandidate } from './line.ts';
import type { Reducers } from './reducer.ts';
import { sendToRepair } from './repairs.ts';
import { withdrawSteps } from './workflow.ts';

export const lifecycleReducers = {
  'run.started'() {
    throw new Error('the run has already started');
  },

  'run.resumed'(state, { settings, flags, rules, writer }) {
    const checksChanged = settings.verify !== state.settings.verify || settings.setup !== state.settings.setup;
    if (checksChanged || isBaseRefused(state)) state.baseChecked = false;
    if (state.headStart) forgiveHeadStart(state);
    state.headStart &&= 'over';
    if (state.final?.failure || brokenTasks(state).length > 0) state.final = null;
    // A call on a worker outlives the writer, and is taken up again with what it spent.
    if (!(state.settings.temporal && settings.temporal))
      for (const phase of ['reviewing', 'writing-tests'] as const) chargeLostCalls(state, phase);
    dropEffects(state);
    Object.assign(state, { status: 'running', settings, flags, rules, writer, halt: null, held: [] });
    // A person is here now, and may have logged in or raised the budget.
    state.agents = [];
    state.workersMissing = null;
    state.streak = { signature: '', tasks: [] };
    wake(state, 'agent');
    wake(state, 'budget');
    if (state.workflow) withdrawSteps(state);
  },

  'run.halted'(state, { reason, message, hint }) {
    state.halt = { reason, message, hint };
  },

  'run.warned'(state, { task, message }) {
    if (!state.warnings.some((known) => known.task === task && known.message === message))
      state.warnings.push({ task, message });
  },

  'run.finished'(state, { status }) {
    state.status = status;
    state.workersMissing = null;
    state.landingPaused = null;
  },

  'base.started'(state, { seq }) {
    state.step = seq;
  },

  'base.checked'(state, { command, result, failure }) {
    state.step = null;
    state.baseChecked = true;
    state.project = { command, hasPassed: result === 'passed', red: failure ?? null };
    state.suspended = state.suspended.filter((check) => check.owner !== null);
    if (result === 'failed') state.suspended.push({ owner: null, command: command ?? '' });
    state.baseVerdict = { commit: state.tip, passed: result === 'passed' };
    state.headStart &&= isBaseRefused(state) ? 'over' : null;
  },

  'branch.adopted'(state, { commit }) {
    for (const task of activeTasks(state)) discardCandidate(state, task);
    state.history.push({ task: null, commit });
    Object.assign(state, { tip: commit, baseChecked: false, final: null });
  },

  'final.started'(state, { seq }) {
    state.step = seq;
  },

  'final.checked'(state, { broken, traced = [] }) {
    state.step = null;
    state.final = { failure: broken.findLast(({ check }) => typeof check?.owner !== 'string') ?? null };
    for (const { id, landed } of allTasks(state)) {
      if (!landed) continue;
      landed.brokenBy = broken.findLast(({ check }) => check?.owner === id) ?? null;
      landed.culprit = traced.find(({ owner }) => owner === id)?.task ?? null;
    }
    for (const { owner, task } of traced) {
      const failure = broken.find(({ check }) => check?.owner === owner);
      if (failure) sendToRepair(state, taskOf(state, task), owner, failure);
    }
  },

  'board.read'(state, { offset, masked }) {
    // The offset goes back only when someone has overwritten the board, and the old ranges then mean nothing.
    state.board = { offset, masked: [...(offset < state.board.offset ? [] : state.board.masked), ...masked] };
  },
} satisfies Partial<Reducers>;

/** A base that has not passed may have been failing, for the same cause as a task. That is neither its fault nor evidence. */
function forgiveHeadStart(state: RunState): void {
  for (const task of allTasks(state)) {
    if (task.attempts === 0) continue;
    task.strikes = 0;
    task.failure = null;
    if (task.failedBefore !== true) continue;
    task.failedBefore = null;
    // Only an attempt finds that out again. It starts from the saved work.
    if (task.phase.name === 'queued' || task.phase.name === 'unreviewed') task.phase = { name: 'idle' };
  }
}

function chargeLostCalls(state: RunState, during: 'reviewing' | 'writing-tests'): void {
  for (const task of activeTasks(state).filter(({ phase }) => phase.name === during))
    for (const spending of [task.spending, state.spending]) addUsage(spending, UNKNOWN_USAGE);
}

/** The last writer's effects died with it. A working task stays so until recovery has found what it wrote. */
function dropEffects(state: RunState): void {
  state.step = null;
  state.landingPaused = null;
  for (const task of activeTasks(state)) {
    discardCandidate(state, task);
    if (task.phase.name === 'reviewing') task.phase = { name: 'unreviewed' };
    if (task.phase.name === 'writing-tests') task.phase = { name: 'idle' };
    if (task.phase.name === 'working') task.phase = { ...task.phase, step: null };
  }
}
