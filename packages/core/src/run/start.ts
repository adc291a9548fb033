import type { Logged } from '../log/lines.ts';
import { Graph } from '../plan/graph.ts';
import type { Task } from '../plan/model.ts';
import type { Settings } from '../settings.ts';
import type { EventOf } from './events.ts';
import { noSpending } from './spending.ts';
import { type RunState, type TaskPage, TaskPositions, type TaskState } from './state.ts';
import { isReady, PAGE_SIZE, setStatus, taskOf } from './tasks.ts';

/** The state that a log's first event gives. */
export function startState(event: Logged<EventOf<'run.started'>>): RunState {
  const { run, seq, ts, plan, settings, flags, rules, writer, branch, target, newProject, subfolder, base } = event;
  const graph = new Graph(reachThroughCompleted(event.tasks));
  const ordered = inSchedulingOrder(graph, settings.mode).map((task) => newTask(task, graph));
  const completed = ordered.filter((task) => task.status === 'completed').length;
  const state: RunState = {
    run,
    seq,
    status: 'running',
    startedAt: ts,
    updatedAt: ts,
    plan,
    graph,
    settings,
    flags,
    rules,
    writer,
    branch,
    target,
    newProject,
    group: event.group ?? null,
    subfolder,
    base,
    tip: base,
    landings: 0,
    landingPaused: null,
    pages: paginate(ordered),
    positions: new TaskPositions(ordered.map((task) => task.id)),
    counts: { pending: ordered.length - completed, running: 0, waiting: 0, completed, failed: 0, skipped: 0 },
    active: [],
    line: [],
    step: null,
    baseChecked: false,
    project: { command: null, hasPassed: false, red: null },
    suspended: [],
    final: { failure: null },
    agents: [],
    workersMissing: null,
    spending: noSpending(),
    streak: { signature: '', tasks: [] },
    halt: null,
    board: { offset: 0, masked: [] },
  };
  for (const { id, status } of graph.tasks) if (status === 'skipped') leaveOut(state, id, 'plan');
  for (const id of event.leftOut) leaveOut(state, id, 'flags');
  return state;
}

const LEFT_OUT = {
  plan: 'the plan leaves it out',
  flags: 'left out by --only or --skip',
  person: 'skipped by a person',
};

export function leaveOut(state: RunState, id: string, by: keyof typeof LEFT_OUT): void {
  taskOf(state, id).leftOut = by;
  setStatus(state, id, 'skipped', LEFT_OUT[by]);
}

/** In A → B → C with only B done, C still has to wait for A. */
function reachThroughCompleted(tasks: readonly Task[]): Task[] {
  const graph = new Graph(tasks);
  const openBehind = new Map<string, string[]>();
  const openDependencies = (id: string): string[] => [
    ...new Set(graph.dependencies(id).flatMap((dependency) => openBehind.get(dependency) ?? dependency)),
  ];
  for (const { id, status } of graph.order) if (status === 'completed') openBehind.set(id, openDependencies(id));
  return tasks.map((task) =>
    task.status === 'completed' || !task.depends_on.some((id) => openBehind.has(id))
      ? task
      : { ...task, depends_on: [...new Set([...task.depends_on, ...openDependencies(task.id)])] },
  );
}

/** One at a time, the order cannot change the finish time, so the plan's own order stands. */
function inSchedulingOrder(graph: Graph, mode: Settings['mode']): readonly Task[] {
  if (mode === 'sequential') return graph.tasks;
  const wave = (task: Task): number => (mode === 'waves' ? graph.depth(task.id) : 0);
  return graph.tasks.toSorted((a, b) => wave(a) - wave(b) || graph.chain(b.id) - graph.chain(a.id));
}

function paginate(tasks: TaskState[]): TaskPage[] {
  return Array.from({ length: Math.ceil(tasks.length / PAGE_SIZE) }, (_, index) => {
    const page = tasks.slice(index * PAGE_SIZE, (index + 1) * PAGE_SIZE);
    return { tasks: page, ready: page.filter(isReady).length };
  });
}

function newTask({ id, status }: Task, graph: Graph): TaskState {
  return {
    id,
    status: status === 'completed' ? 'completed' : 'pending',
    phase: 'idle',
    step: null,
    unmet: graph.dependencies(id).filter((dependency) => graph.task(dependency).status !== 'completed').length,
    attempts: 0,
    strikes: 0,
    claim: 'work',
    agent: null,
    worker: null,
    conversation: null,
    startedAfter: null,
    landedAs: null,
    failedBefore: null,
    work: null,
    kept: [],
    contested: [],
    review: null,
    candidate: null,
    failure: null,
    error: null,
    waitingOn: null,
    leftOut: null,
    advice: [],
    findings: '',
    notes: [],
    changed: [],
    deleted: [],
    flaky: [],
    commit: null,
    evidence: null,
    brokenBy: null,
    spending: noSpending(),
    startedAt: null,
    finishedAt: null,
  };
}
