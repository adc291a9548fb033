// What happened in a run or a debugging session, for the agent that draws its lessons.
import { basename } from 'node:path';
import {
  allTasks,
  boardPath,
  describeDiscovery,
  describeProgress,
  evidenceOf,
  type Failure,
  fittedTo,
  keepEnd,
  keepStart,
  listed,
  oneLine,
  PlanfoldError,
  readBoard,
  readRun,
  recallRun,
  type RunState,
  summarize,
  type TaskState,
} from '@planfold/core';
import { findRun, type Host, isLive, listRuns, runFolderOf } from '@planfold/runner';
import { debugWorkflow } from '../debug/debug.ts';
import { documentsOf } from '../flow/documents.ts';
import { runsStartedBy } from '../flow/notes.ts';

/** In characters. */
const BUDGET = { tasks: 30_000, discoveries: 6_000, understanding: 20_000, output: 800 } as const;
const MOST_TASKS = 40;

interface Account {
  run: string;
  text: string;
  /** The commit where the work ended. Empty for work that was done in place. */
  tip: string;
}

/** With no name, of the latest run or debugging session. The run of a session's fix stands for the session. */
export async function accountOf({ root }: Host, name: string | undefined): Promise<Account> {
  const latest = (): string | undefined => listRuns(root, '').find((run) => /^(EXEC|DEBUG)-/.test(basename(run)));
  const named = name === undefined ? latest() : findRun(root, name);
  if (named === undefined)
    throw new PlanfoldError(
      `There is no run or debugging session to close in ${root}.`,
      'Start one: planfold run <plan>',
    );
  const startedBy = (folder: string): string[] => runsStartedBy(recallRun(folder).state).map((run) => basename(run));
  const folder = listRuns(root, 'DEBUG-').find((session) => startedBy(session).includes(basename(named))) ?? named;
  const { state } = recallRun(folder);
  const { run, workflow } = state;
  if (await isLive(folder, state)) throw new PlanfoldError(`${run} is still going on.`, 'Close it once it has ended.');
  if (workflow && workflow.name !== 'debug') {
    const hint = `Name a run of a plan, or a debugging session: ${listed(startedBy(folder)) || 'see "planfold runs"'}.`;
    throw new PlanfoldError(`${run} is a run of "planfold ${workflow.name}", which has no lessons of its own.`, hint);
  }
  if (allTasks(state).every(({ attempts }) => attempts === 0))
    throw new PlanfoldError(`No task of ${run} was attempted, so it has no lessons.`, 'Name another run.');
  if (!workflow) return describeRun(folder);
  const understanding = Object.entries(documentsOf(debugWorkflow, state)).find(([path]) => path.endsWith('.md'));
  const fixes = startedBy(folder).map((fix) => describeRun(runFolderOf(root, fix)));
  const texts = [keepStart(understanding?.[1] ?? '', BUDGET.understanding), ...fixes.map(({ text }) => text)];
  return { run, text: texts.join('\n\n'), tip: fixes.at(-1)?.tip ?? state.base };
}

function describeRun(folder: string): Account {
  // A task's state has only its latest failure, and none once it has landed.
  const failures = new Map<string, Failure[]>();
  const { state } = readRun(folder, {
    onEvent(event) {
      if ('task' in event && event.task && 'failure' in event && event.failure)
        failures.set(event.task, [...(failures.get(event.task) ?? []), event.failure]);
    },
  });
  const trouble = ({ id, advice, caveats }: TaskState): number =>
    (failures.get(id)?.length ?? 0) + advice.length + caveats.length;
  const tasks = allTasks(state)
    .filter(({ attempts }) => attempts > 0)
    .sort((first, second) => trouble(second) - trouble(first))
    .slice(0, MOST_TASKS)
    .map((task) => describeTask(state, task, failures.get(task.id) ?? []));
  const { discoveries } = readBoard(boardPath(folder), state.board.masked);
  const shared = discoveries.map((discovery) => `Shared by an agent: ${describeDiscovery(discovery)}`);
  const text = [
    `The run of the plan "${oneLine(state.plan.name)}" is ${state.status}: ${describeProgress(summarize(state))}.`,
    state.settings.note && `The person told every task: ${state.settings.note}`,
    ...fittedTo(tasks, BUDGET.tasks),
    keepEnd(shared.join('\n'), BUDGET.discoveries),
  ];
  return { run: state.run, text: text.filter(Boolean).join('\n\n'), tip: state.branch === null ? '' : state.tip };
}

function describeTask(state: RunState, task: TaskState, failures: readonly Failure[]): string {
  const { id, status, error, advice, caveats, flaky, changed, findings } = task;
  const outcome = [status, error ?? (status === 'completed' && `evidence: ${evidenceOf(task)}`)];
  return [
    `Task ${id}, "${oneLine(state.graph.task(id).title)}": ${outcome.filter(Boolean).join(', ')}`,
    ...advice.map((text) => `The person said: ${text}`),
    ...failures.map(({ summary, output }) => `An attempt failed: ${summary}\n${keepEnd(output, BUDGET.output)}`.trim()),
    ...flaky.map((check) => `Flaky: ${check}`),
    ...caveats.map((text) => `Its agent's caveat: ${text}`),
    ...(changed.length > 0 ? [`It changed ${listed(changed, 20)}`] : []),
    ...(findings ? [`Its agent's last words: ${findings}`] : []),
  ].join('\n');
}
