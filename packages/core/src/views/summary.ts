// The facts that every summary shares, so that the terminal, the files and the JSON cannot disagree.
import { errandOf } from '../run/errands.ts';
import { type Evidence, EVIDENCE } from '../run/facts.ts';
import type { PhaseName } from '../run/phase.ts';
import type { Spending } from '../run/spending.ts';
import type { RunState, RunStatus, TaskState, TaskStatus } from '../run/state.ts';
import { allTasks, evidenceOf, taskOf } from '../run/tasks.ts';
import { plural } from '../text.ts';
import { type Need, needsOf } from './needs.ts';
import { taskWarnings, warningsOf } from './warnings.ts';

export const EVIDENCE_MEANING: Record<Evidence, string> = {
  proven: 'a check of its own failed before the work and passes after it',
  checked: 'its own checks pass',
  tested: 'tests that its agent wrote fail without its code and pass with it',
  reviewed: 'model-judged: a second agent found its criteria met',
  'project-only': 'it has no check of its own; the project check still passes',
  unchecked: 'nothing shows that it works',
  questioned: 'it changed what judges it, so a person has to look',
  overridden: 'a person accepted it although a check failed or was changed',
};

export const PHASE_WORDS: Record<PhaseName, string> = {
  idle: 'between attempts',
  'writing-tests': 'writing tests',
  working: 'working',
  unreviewed: 'awaiting review',
  reviewing: 'in review',
  queued: 'queued',
  building: 'committing',
  checking: 'checking',
  rejected: 'queued',
  passed: 'queued',
  landing: 'landing',
};

export interface TaskSummary {
  id: string;
  title: string;
  status: TaskStatus;
  attempts: number;
  evidence: Evidence | null;
  commit: string | null;
  error: string | null;
  /** The git ref that holds its latest work. Null when it has changed nothing. */
  ref: string | null;
  agent: string | null;
  /** The worker that took its latest attempt, when that was on another machine. */
  worker: string | null;
  tokens: number | null;
  cost_usd: number | null;
  files: string[];
  warnings: string[];
}

export interface RunSummary {
  run: string;
  status: RunStatus;
  /** What waits for a person, gravest first. */
  needs: Need[];
  branch: string | null;
  plan: string;
  base: string | null;
  tip: string | null;
  seq: number;
  started: string;
  updated: string;
  tokens: number | null;
  cost_usd: number | null;
  warnings: string[];
  tasks: TaskSummary[];
  /** Drops and syncs, oldest first. Left out when there are none. */
  errands?: TaskSummary[];
}

/** The `status --json` document. A log cannot record its writer's death, so the caller says whether one is alive. */
export function summarize(state: RunState, isWriterAlive = true): RunSummary {
  const status = state.status === 'running' && !isWriterAlive ? 'interrupted' : state.status;
  const broken = allTasks(state).filter(({ landed }) => landed?.culprit);
  const rowOf = (task: TaskState): TaskSummary => ({
    ...summarizeTask(state, task, status),
    warnings: taskWarnings(state, task, broken),
  });
  return {
    run: state.run,
    status,
    needs: needsOf(state),
    branch: state.branch,
    plan: state.plan.source,
    base: state.base || null,
    tip: state.tip || null,
    seq: state.seq,
    started: state.startedAt,
    updated: state.updatedAt,
    ...spendingFigures(state.spending),
    warnings: runWarnings(state),
    tasks: allTasks(state)
      .filter(({ id }) => !state.graph.task(id).barrier && !errandOf(state, id))
      .map(rowOf),
    ...(state.errands.length > 0 && { errands: state.errands.map(({ id }) => rowOf(taskOf(state, id))) }),
  };
}

function summarizeTask(state: RunState, task: TaskState, runStatus: RunStatus): Omit<TaskSummary, 'warnings'> {
  return {
    id: task.id,
    title: state.graph.task(task.id).title,
    status: task.status === 'running' && runStatus !== 'running' ? 'pending' : task.status,
    attempts: task.attempts,
    evidence: evidenceOf(task),
    commit: task.landed?.commit ?? null,
    error: task.error,
    ref: task.work?.files?.length === 0 ? null : (task.work?.ref ?? null),
    agent: task.agent,
    worker: task.worker,
    ...spendingFigures(task.spending),
    files: task.landed ? task.changed : (task.work?.files ?? []),
  };
}

export function spendingFigures({
  tokens,
  costUsd,
  callsWithoutTokens,
  callsWithoutCost,
}: Spending): Pick<RunSummary, 'tokens' | 'cost_usd'> {
  return {
    tokens: callsWithoutTokens > 0 ? null : tokens,
    cost_usd: callsWithoutCost > 0 ? null : Number(costUsd.toFixed(6)),
  };
}

function runWarnings(state: RunState): string[] {
  const { halt, landingPaused, project, final, suspended, agents, workersMissing } = state;
  const overridden = suspended.filter(({ owner }) => owner !== null || !project.red);
  return [
    halt && halt.reason !== 'interrupted' && halt.message,
    workersMissing,
    landingPaused && `Landing is paused: ${landingPaused}`,
    project.red && halt?.reason !== 'red-base' && 'The project check failed on the base and has not passed since.',
    final?.failure && `At the end, ${final.failure.summary}.`,
    ...overridden.map(({ command }) => `The check \`${command}\` is suspended until it passes again.`),
    ...agents.map(({ name, pause }) => pause && `${name} takes no work: ${pause.message}`),
    ...warningsOf(state, null),
  ].filter((warning) => typeof warning === 'string');
}

export function weakestFirst(tasks: readonly TaskSummary[]): TaskSummary[] {
  const strength = ({ evidence }: TaskSummary): number => (evidence ? EVIDENCE.indexOf(evidence) : EVIDENCE.length);
  return tasks.toSorted((a, b) => strength(a) - strength(b));
}

/** `3 of 5 tasks done, 1 failed, 1 skipped`. */
export function describeProgress({ tasks }: RunSummary): string {
  const count = (status: TaskStatus): number => tasks.filter((task) => task.status === status).length;
  const rest = (['running', 'waiting', 'failed', 'skipped', 'pending'] as const).filter((status) => count(status) > 0);
  const done = `${count('completed')} of ${plural(tasks.length, 'task')} done`;
  return [done, ...rest.map((status) => `${count(status)} ${status}`)].join(', ');
}

/** One line for each kind of evidence in the run, weakest first. */
export function describeEvidence({ tasks }: RunSummary): string[] {
  return EVIDENCE.flatMap((evidence) => {
    const count = tasks.filter((task) => task.evidence === evidence).length;
    return count === 0 ? [] : `${count} ${evidence}: ${EVIDENCE_MEANING[evidence]}`;
  });
}

/** Empty when no agent was called. */
export function describeSpending({ calls, tokens, costUsd, callsWithoutTokens, callsWithoutCost }: Spending): string {
  if (calls === 0) return '';
  const figure = (name: string, text: string, missing: number): string => {
    if (missing === 0) return text;
    return missing === calls ? `${name} unknown` : `at least ${text} (${name} unknown for ${plural(missing, 'call')})`;
  };
  const dollars = `$${costUsd.toFixed(costUsd < 0.1 ? 4 : 2)}`;
  return `${figure('tokens', plural(tokens, 'token'), callsWithoutTokens)}, ${figure('cost', dollars, callsWithoutCost)}`;
}
