// The scheduler. It is pure: the same state and time always give the same command.
import { claimsOf } from '../plan/inferred.ts';
import { anyPathsOverlap } from '../plan/paths.ts';
import { listed } from '../text.ts';
import { isDisputing, isOwedTests, testsLeftFailing } from './carried.ts';
import { errandOf, openErrands } from './errands.ts';
import type { EventOf, RunEvent } from './events.ts';
import type { Errand, Failure } from './facts.ts';
import { chooseRoute } from './routing.ts';
import { spentOfBudget } from './spending.ts';
import type { RunState, TaskState } from './state.ts';
import {
  activeTasks,
  allTasks,
  brokenTasks,
  isBusy,
  isReady,
  readyTasks,
  taskOf,
  unapprovedCommandsOf,
} from './tasks.ts';

/** The events that each begin an effect. */
export type StepStart = EventOf<
  | 'base.started'
  | 'tests.started'
  | 'attempt.started'
  | 'attempt.reattached'
  | 'review.started'
  | 'candidate.started'
  | 'landing.started'
  | 'final.started'
>;

export type Command =
  /** Record the event, and once it is on disk carry out its effect. */
  | { kind: 'begin'; event: StepStart }
  | { kind: 'record'; event: RunEvent }
  /** Nothing can be done until an effect ends, or until this time. */
  | { kind: 'wait'; until: number | null }
  | { kind: 'finish'; event: EventOf<'run.finished'> };

const ALIKE_FAILURES_TO_STOP = 3;

/** The next command. The caller applies it and asks again, until it is told to wait or finish. */
export function decide(state: RunState, now: number): Command {
  if (cancelsEffects(state)) return finish(state);
  if (state.step !== null) return startBesideBase(state) ?? { kind: 'wait', until: null };
  if (!state.baseChecked && !state.workflow)
    return { kind: 'begin', event: { type: 'base.started', commit: state.tip } };
  const active = activeTasks(state).filter(({ id }) => !state.held.includes(id));
  return (
    haltOnRedBase(state) ??
    resumeAgent(state, now) ??
    land(state) ??
    awaitPerson(state, active) ??
    giveUp(state, active) ??
    haltOnAlikeFailures(state) ??
    buildCandidate(state, active) ??
    advanceActive(state, active) ??
    startReady(state, active) ??
    waitOrEnd(state, active)
  );
}

/** Alike failures only stop new attempts, because work under way may well be good. Other halts stop everything. */
export function cancelsEffects(state: RunState): boolean {
  return state.halt !== null && state.halt.reason !== 'same-failure';
}

/** A new project's check cannot pass before its first tasks have landed. */
export function stopsOnBase({ settings, newProject }: RunState, failure: Failure): boolean {
  return failure.kind !== 'check' || !(settings.allowRedBase === true || newProject);
}

/** Whether the base check's result stops the run. The halt that says so may be missing, or replaced by a later one. */
export function isBaseRefused(state: RunState): boolean {
  return state.project.red !== null && stopsOnBase(state, state.project.red);
}

/** Only first attempts start. Nothing is retried, judged or landed until the base has passed. Its check takes a slot. */
function startBesideBase(state: RunState): Command | undefined {
  if (state.headStart !== 'allowed') return undefined;
  const active = activeTasks(state);
  if (active.length + 1 >= state.settings.concurrency) return undefined;
  const command = startReady(state, active);
  const isAttempt = command?.kind === 'begin' && command.event.type === 'attempt.started';
  return isAttempt && 'task' in command.event && state.graph.task(command.event.task).parallel_safe
    ? command
    : undefined;
}

function haltOnRedBase(state: RunState): Command | undefined {
  const { red } = state.project;
  if (!red || !stopsOnBase(state, red)) return undefined;
  const remedy =
    red.kind === 'check'
      ? 'Fix it first, name another check with --verify, or pass --allow-red-base if the plan is meant to fix it.'
      : 'Fix the command, or name another with --setup.';
  const hasAnyRun = state.headStart !== null && allTasks(state).some(({ attempts }) => attempts > 0);
  const hint = hasAnyRun ? `${remedy}\nWhat the first tasks wrote is saved, for: planfold run --continue` : remedy;
  const message = `Before any task has ${hasAnyRun ? 'landed' : 'run'}, ${red.summary}.\n${red.output}`.trimEnd();
  return { kind: 'record', event: { type: 'run.halted', reason: 'red-base', message, hint } };
}

function resumeAgent(state: RunState, now: number): Command | undefined {
  const due = state.agents.find(({ pause }) => (pause?.until ?? Infinity) <= now);
  return due && { kind: 'record', event: { type: 'agent.resumed', agent: due.name } };
}

function land(state: RunState): Command | undefined {
  const [first] = state.line;
  if (first === undefined) return undefined;
  const { phase } = taskOf(state, first);
  if (phase.name !== 'passed') return undefined;
  const to = phase.candidate.commit;
  return { kind: 'begin', event: { type: 'landing.started', task: first, from: state.tip, to } };
}

function awaitPerson(state: RunState, active: TaskState[]): Command | undefined {
  const task = active.find(
    (each) => each.phase.name === 'idle' && isDisputing(each) && !isOwedTests(state, each) && !errandOf(state, each.id),
  );
  return task && wait(task, 'dispute', task.failure?.summary ?? '');
}

function giveUp(state: RunState, active: TaskState[]): Command | undefined {
  const spent = active.find((task) => isSpent(state, task));
  if (!spent) return undefined;
  const preamble = spent.claim === 'already-done' ? 'the agent said it was already done, but ' : '';
  return { kind: 'record', event: { type: 'task.failed', task: spent.id, error: preamble + spent.failure?.summary } };
}

function isSpent(state: RunState, { id, phase, failure, strikes, claim }: TaskState): boolean {
  if (phase.name !== 'idle' || !failure) return false;
  const errand = errandOf(state, id);
  if (errand && !hasAgentFor(state, errand)) return true;
  if (failure.kind === 'disputed') return errand !== undefined;
  const { manual, milestone } = state.graph.task(id);
  if (claim === 'recheck') return manual || milestone;
  // With no advice, nothing that its agent could do would earn the evidence that is required.
  const isHopeless = failure.kind === 'evidence' && failure.output === '';
  const isFinal = strikes > 0 && (isHopeless || ['blocked', 'unconfirmed', 'answer'].includes(failure.kind));
  return isFinal || claim !== 'work' || strikes > state.settings.retries;
}

function hasAgentFor({ settings }: RunState, { usesAgent }: Errand): boolean {
  return usesAgent && settings.available.length > 0;
}

function haltOnAlikeFailures(state: RunState): Command | undefined {
  const { tasks } = state.streak;
  const isMoreToStart = state.counts.pending > 0;
  if (state.halt || tasks.length < ALIKE_FAILURES_TO_STOP || !isMoreToStart) return undefined;
  const message = `${listed(tasks)} failed in a row in the same way: ${taskOf(state, tasks[0] ?? '').error?.replace(/\.$/, '')}.`;
  const hint = 'The cause is probably not in the tasks. Once it is fixed: planfold retry --failed';
  return { kind: 'record', event: { type: 'run.halted', reason: 'same-failure', message, hint } };
}

function buildCandidate(state: RunState, active: TaskState[]): Command | undefined {
  const lastId = state.line.at(-1);
  const last = lastId === undefined ? undefined : taskOf(state, lastId);
  const parent = last ? commitToBuildOn(state, last) : state.tip;
  if (parent === undefined) return undefined;
  const next = active.find((task) => task.phase.name === 'queued' && !yieldsToLoser(task, active));
  return next && { kind: 'begin', event: { type: 'candidate.started', task: next.id, parent, behind: lastId ?? null } };
}

/** Which checks bind must be known when a candidate is checked, and an override, a suspension or new failing tests change that. */
function commitToBuildOn(state: RunState, { phase, claim }: TaskState): string | undefined {
  if (claim === 'override' || state.suspended.length > 0) return undefined;
  if (!('candidate' in phase && 'commit' in phase.candidate)) return undefined;
  return phase.candidate.carries ? undefined : phase.candidate.commit;
}

/** A task that lost a race for a file lands it before anyone else does, or it could lose again and again. */
function yieldsToLoser(task: TaskState, active: TaskState[]): boolean {
  if (task.contested.length > 0) return false;
  return active.some(
    (other) =>
      (other.phase.name === 'working' || other.phase.name === 'queued') &&
      other.contested.some((file) => task.work?.files?.includes(file)),
  );
}

/** Tasks already in progress go before new ones. Between attempts they keep their claims but hold no slot. */
function advanceActive(state: RunState, active: TaskState[]): Command | undefined {
  const unreviewed = active.find((task) => task.phase.name === 'unreviewed');
  if (unreviewed) return startReview(state, unreviewed);
  const busy = active.filter(isBusy);
  if (state.halt || busy.length >= state.settings.concurrency) return undefined;
  const next = active.find((task) => task.phase.name === 'idle' && !busy.some((other) => clash(state, task, other)));
  return next && startAttempt(state, next);
}

function startReady(state: RunState, active: TaskState[]): Command | undefined {
  const isFull = state.halt !== null || active.filter(isBusy).length >= state.settings.concurrency;
  // What starts next should see the branch as a drop or a sync leaves it.
  const [errand] = openErrands(state);
  if (errand) return startErrand(state, errand, isFull);
  if (isFull) return undefined;
  let wave = Math.min(...active.map((task) => state.graph.depth(task.id)));
  for (const task of readyTasks(state)) {
    if (state.held.includes(task.id)) continue;
    wave = Math.min(wave, state.graph.depth(task.id));
    if (state.settings.mode === 'waves' && state.graph.depth(task.id) > wave) return undefined;
    const command = startTask(state, task, active);
    if (command) return command;
  }
  return undefined;
}

function startErrand(state: RunState, errand: Errand, isFull: boolean): Command | undefined {
  const task = taskOf(state, errand.id);
  // A redo that was called off hands in its work first, or that would replace what a retry brings back.
  if (!isReady(task) || (errand.kind === 'drop' && taskOf(state, errand.of).phase.name === 'working')) return undefined;
  if (task.failure && !hasAgentFor(state, errand))
    return { kind: 'record', event: { type: 'task.failed', task: task.id, error: task.failure.summary } };
  return isFull && !task.hasReadyWork ? undefined : startTask(state, task, []);
}

function startTask(state: RunState, task: TaskState, active: TaskState[]): Command | undefined {
  const { manual, milestone } = state.graph.task(task.id);
  // An attempt that was called off has yet to hand in its work.
  if (task.phase.name === 'working') return undefined;
  if (unapprovedCommandsOf(state, task.id).length > 0) return wait(task, 'approval', 'its new commands need approval');
  if (task.claim === 'recheck') return { kind: 'record', event: { type: 'task.rechecking', task: task.id } };
  if (task.hasReadyWork) return { kind: 'record', event: { type: 'task.offered', task: task.id } };
  if (task.phase.name === 'idle' && manual) return wait(task, 'person', 'a person has to do it');
  if (task.phase.name === 'idle' && milestone)
    return { kind: 'record', event: { type: 'task.reached', task: task.id } };
  if (active.some((other) => clash(state, task, other))) return undefined;
  if (task.phase.name === 'unreviewed') return startReview(state, task);
  return startAttempt(state, task);
}

function clash(state: RunState, first: TaskState, second: TaskState): boolean {
  const isAlone = ({ id }: TaskState): boolean => !state.graph.task(id).parallel_safe;
  const claims = ({ id, contested }: TaskState): string[] => [...claimsOf(state.graph.task(id)), ...contested];
  return isAlone(first) || isAlone(second) || anyPathsOverlap(claims(first), claims(second));
}

function startAttempt(state: RunState, task: TaskState): Command {
  const overspent = overBudget(state);
  if (overspent) return wait(task, 'budget', overspent);
  const spec = state.graph.task(task.id);
  const route = spec.run === undefined ? chooseRoute(state, spec) : { agent: null };
  if ('pause' in route) return wait(task, 'agent', `${route.paused}: ${route.pause.message}`);
  if (route.agent !== null && isOwedTests(state, task)) {
    const round = task.testRounds.started + 1;
    return { kind: 'begin', event: { type: 'tests.started', task: task.id, round, base: state.tip, ...route } };
  }
  const attempt = task.attempts + 1;
  return { kind: 'begin', event: { type: 'attempt.started', task: task.id, attempt, base: state.tip, ...route } };
}

function startReview(state: RunState, task: TaskState): Command {
  const route = chooseRoute(state, state.graph.task(task.id), state.settings.reviewer ?? task.agent ?? undefined);
  if ('pause' in route) return wait(task, 'agent', `${route.paused}: ${route.pause.message}`);
  return { kind: 'begin', event: { type: 'review.started', task: task.id, ...route } };
}

function overBudget(state: RunState): string | undefined {
  const { budget, tokenBudget } = state.settings;
  const spending = spentOfBudget(state);
  if (budget !== undefined && spending.costUsd >= budget) return `the budget of $${budget} is spent`;
  if (tokenBudget !== undefined && spending.tokens >= tokenBudget)
    return `the budget of ${tokenBudget} tokens is spent`;
  return undefined;
}

function wait({ id }: TaskState, on: EventOf<'task.waiting'>['on'], reason: string): Command {
  return { kind: 'record', event: { type: 'task.waiting', task: id, on, reason } };
}

function waitOrEnd(state: RunState, active: TaskState[]): Command {
  const resets = state.agents.flatMap(({ pause }) => pause?.until ?? []);
  const until = resets.length > 0 ? Math.min(...resets) : null;
  if (active.some(isBusy)) return { kind: 'wait', until };
  if (until !== null && !state.halt && allTasks(state).some((task) => task.waitingOn === 'agent')) {
    return { kind: 'wait', until };
  }
  return state.final ? finish(state) : { kind: 'begin', event: { type: 'final.started', commit: state.tip } };
}

function finish(state: RunState): Command {
  return { kind: 'finish', event: { type: 'run.finished', status: finalStatus(state) } };
}

function finalStatus(state: RunState): EventOf<'run.finished'>['status'] {
  const { halt, counts, final, project, workflow } = state;
  if (halt) return ['interrupted', 'error', 'workflow-paused'].includes(halt.reason) ? 'interrupted' : 'failed';
  // What a failed step means is for the workflow to say, with a halt.
  if (workflow) return counts.pending + counts.waiting > 0 ? 'interrupted' : 'completed';
  if (counts.failed > 0 || final?.failure || brokenTasks(state).length > 0) return 'failed';
  if (counts.pending + counts.running + counts.waiting > 0) return 'interrupted';
  return project.red || testsLeftFailing(state).length > 0 ? 'failed' : 'completed';
}
