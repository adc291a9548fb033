// A run's troubles in plain text of a bounded size, for an agent that was not there.
import {
  allTasks,
  boardPath,
  describeDiscovery,
  describeProgress,
  evidenceOf,
  type Failure,
  fittedTo,
  keepEnd,
  listed,
  oneLine,
  readBoard,
  readRun,
  type RunState,
  summarize,
  type TaskState,
} from '@planfold/core';

/** In characters. */
const BUDGET = { tasks: 30_000, discoveries: 6_000, output: 800 } as const;
const MOST_TASKS = 40;

export interface Account {
  run: string;
  text: string;
  /** The commit where the work ended. Empty for work that was done in place. */
  tip: string;
}

export function recountRun(folder: string): Account {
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
