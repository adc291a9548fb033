// Builds the task table from a plan: when a run starts, and again whenever its plan changes.
import { Graph } from '../plan/graph.ts';
import type { Task } from '../plan/model.ts';
import type { Settings } from '../settings.ts';
import type { Pace } from './facts.ts';
import { noPace, weights } from './pace.ts';
import { noSpending } from './spending.ts';
import { type RunState, type TaskPage, TaskPositions, type TaskState } from './state.ts';
import { isReady, PAGE_SIZE, taskOf } from './tasks.ts';

export type TaskTable = Pick<RunState, 'written' | 'graph' | 'pages' | 'positions' | 'counts'>;

/** Tasks that `earlier` knows keep their progress. */
export function taskTable(
  written: Graph,
  mode: Settings['mode'],
  earlier?: RunState,
  pace = earlier?.isOrderedByPace ? earlier.pace : noPace(),
): TaskTable {
  const progress = new Map(
    written.tasks.map((task) => [task.id, earlier?.graph.has(task.id) ? taskOf(earlier, task.id) : newTask(task)]),
  );
  const isDone = (id: string): boolean => progress.get(id)?.status === 'completed';
  const graph = reachThroughCompleted(written, isDone);
  const ordered = inSchedulingOrder(graph, mode, pace).flatMap(({ id }) => progress.get(id) ?? []);
  const counts = { pending: 0, running: 0, waiting: 0, completed: 0, failed: 0, skipped: 0 };
  for (const task of ordered) {
    task.unmet = graph.dependencies(task.id).filter((id) => !isDone(id)).length;
    counts[task.status] += 1;
  }
  return {
    written,
    graph,
    pages: paginate(ordered),
    positions: new TaskPositions(ordered.map(({ id }) => id)),
    counts,
  };
}

/** In A → B → C with only B done, C still has to wait for A. */
function reachThroughCompleted(graph: Graph, isDone: (id: string) => boolean): Graph {
  const openBehind = new Map<string, string[]>();
  const openDependencies = (id: string): string[] => [
    ...new Set(graph.dependencies(id).flatMap((dependency) => openBehind.get(dependency) ?? dependency)),
  ];
  for (const { id } of graph.order) if (isDone(id)) openBehind.set(id, openDependencies(id));
  const reachesThrough = ({ id, depends_on }: Task): boolean =>
    !isDone(id) && depends_on.some((dependency) => openBehind.get(dependency)?.length);
  if (!graph.tasks.some(reachesThrough)) return graph;
  return new Graph(
    graph.tasks.map((task) =>
      reachesThrough(task)
        ? { ...task, depends_on: [...new Set([...task.depends_on, ...openDependencies(task.id)])] }
        : task,
    ),
  );
}

/** Takes up what landings have shown. It does so each time that their number doubles, so a run's cost stays near linear. */
export function reorderByPace(state: RunState): void {
  if (!state.isOrderedByPace || !Number.isInteger(Math.log2(state.landings))) return;
  const ids = inSchedulingOrder(state.graph, state.settings.mode, state.pace).map(({ id }) => id);
  if (ids.every((id, at) => state.positions.of(id) === at)) return;
  state.pages = paginate(ids.map((id) => taskOf(state, id)));
  state.positions = new TaskPositions(ids);
}

/** One at a time, the order cannot change the finish time, so the plan's own order stands. */
function inSchedulingOrder(graph: Graph, mode: Settings['mode'], pace: Pace): readonly Task[] {
  if (mode === 'sequential') return graph.tasks;
  const wave = (task: Task): number => (mode === 'waves' ? graph.depth(task.id) : 0);
  const weightOf = weights(pace);
  const chains = longestChains(graph, (task) => (task.status === 'pending' && !task.barrier ? weightOf(task) : 0));
  const chain = (task: Task): number => chains.get(task.id) ?? 0;
  return graph.tasks.toSorted((a, b) => wave(a) - wave(b) || chain(b) - chain(a));
}

/** For each task, the most weight on any chain that starts with it. */
export function longestChains(graph: Graph, weightOf: (task: Task) => number): Map<string, number> {
  const chains = new Map<string, number>();
  for (const task of graph.order.toReversed()) {
    const after = graph.dependents(task.id).reduce((most, dependent) => Math.max(most, chains.get(dependent) ?? 0), 0);
    chains.set(task.id, after + weightOf(task));
  }
  return chains;
}

function paginate(tasks: TaskState[]): TaskPage[] {
  return Array.from({ length: Math.ceil(tasks.length / PAGE_SIZE) }, (_, index) => {
    const page = tasks.slice(index * PAGE_SIZE, (index + 1) * PAGE_SIZE);
    return { tasks: page, ready: page.filter(isReady).length };
  });
}

export function newTask({ id, status }: Pick<Task, 'id' | 'status'>): TaskState {
  return {
    id,
    status: status === 'completed' ? 'completed' : 'pending',
    error: null,
    waitingOn: null,
    leftOut: null,
    phase: { name: 'idle' },
    landed: null,
    unmet: 0,
    attempts: 0,
    strikes: 0,
    claim: 'work',
    agent: null,
    worker: null,
    conversation: null,
    startedAfter: null,
    failedBefore: null,
    work: null,
    kept: [],
    contested: [],
    review: null,
    failure: null,
    isRemoved: false,
    edits: [],
    isRedone: false,
    earlierCommits: [],
    amendedCommits: [],
    brought: [],
    redoNotes: [],
    beforeRedo: null,
    hasReadyWork: false,
    advice: [],
    findings: '',
    caveats: [],
    doubts: [],
    wasWarned: false,
    testRounds: { started: 0, ended: 0 },
    repair: null,
    answer: undefined,
    notes: [],
    changed: [],
    deleted: [],
    flaky: [],
    spending: noSpending(),
    startedAt: null,
    finishedAt: null,
    busyMs: 0,
    busySince: null,
    tookMs: null,
  };
}
