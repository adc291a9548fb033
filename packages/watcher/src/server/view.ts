import {
  boardPath,
  describeEvent,
  describeSpending,
  type Discovery,
  Graph,
  keepStart,
  type Logged,
  oneLine,
  PHASE_WORDS,
  printable,
  readBoard,
  type RunEvent,
  summarize,
  type Task,
  taskOf,
} from '@planfold/core';
import type { BoardView, EventLine, GraphNode, TaskRow, View } from './protocol.ts';
import type { Moment } from './subject.ts';
import { criticalPath } from './timeline.ts';

const RECENT_EVENTS = 80;
const BOARD_ENTRIES = 300;
const LINE_LENGTH = 300;
const FIELD_LENGTH = 2_000;

type Body = Omit<View, 'plan' | 'fault'>;

export function runView(moment: Moment): Body {
  const { state, history, hasWriter } = moment;
  const summary = summarize(state, hasWriter);
  return {
    run: {
      id: state.run,
      name: oneLine(state.plan.name),
      status: summary.status,
      branch: state.branch,
      seq: state.seq,
      startedAt: Date.parse(state.startedAt),
      updatedAt: Date.parse(state.updatedAt),
      spent: describeSpending(state.spending),
      warnings: summary.warnings.map(printable),
    },
    graph: nodesOf(state.graph),
    criticalPath: criticalPath(state, history.timeline.spans),
    recent: history.events.slice(-RECENT_EVENTS).map(eventLine),
    board: boardOf(moment),
    tasks: summary.tasks.map(({ id, title, status, error, attempts, evidence, worker }) => ({
      id,
      title: oneLine(title, LINE_LENGTH),
      status,
      note: status === 'running' ? PHASE_WORDS[taskOf(state, id).phase] : error && oneLine(error, LINE_LENGTH),
      latestLine: status === 'running' ? moment.latestLineOf(id) : null,
      attempts,
      evidence,
      worker,
    })),
    spans: history.timeline.spans,
  };
}

/** A plan that has no run. It may be invalid: of two tasks with one id, the first is shown. */
export function planView(tasks: readonly Task[]): Body {
  const graph = new Graph(tasks);
  const rowOf = ({ id, title, status }: Task): TaskRow => ({
    id,
    title: oneLine(title, LINE_LENGTH),
    status,
    note: null,
    latestLine: null,
    attempts: 0,
    evidence: null,
    worker: null,
  });
  return {
    run: null,
    graph: nodesOf(graph),
    criticalPath: graph.criticalPath(),
    recent: [],
    board: { entries: [], total: 0, malformed: 0 },
    tasks: distinctTasks(graph)
      .filter(({ barrier }) => !barrier)
      .map(rowOf),
    spans: [],
  };
}

export function eventLine(event: Logged<RunEvent>): EventLine {
  const { seq, ts, type } = event;
  return { seq, at: Date.parse(ts), type, task: 'task' in event ? event.task : null, text: describeEvent(event) };
}

function distinctTasks(graph: Graph): Task[] {
  return graph.tasks.filter((task) => graph.task(task.id) === task);
}

function nodesOf(graph: Graph): GraphNode[] {
  return distinctTasks(graph).map(({ id, barrier = false }) => ({
    id,
    after: graph.dependencies(id),
    wave: graph.depth(id),
    isBarrier: barrier,
  }));
}

/** The latest board is read to its end, as `planfold discoveries` reads it. An earlier one ends where the log says. */
function boardOf({ folder, state, isLatest }: Moment): BoardView {
  const { offset, masked } = state.board;
  const { discoveries, malformed } = readBoard(boardPath(folder), masked, isLatest ? Infinity : offset);
  return { entries: discoveries.slice(-BOARD_ENTRIES).map(entryOf), total: discoveries.length, malformed };
}

function entryOf({ ts: _ts, type, worker, data, ...rest }: Discovery): BoardView['entries'][number] {
  const text = (value: unknown): string =>
    keepStart(printable(typeof value === 'string' ? value : JSON.stringify(value)), FIELD_LENGTH);
  const content = typeof data === 'object' && !Array.isArray(data) ? data : { data };
  return {
    type: text(type ?? 'other'),
    worker: worker === undefined ? null : text(worker),
    fields: Object.entries({ ...rest, ...content })
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [text(name), text(value)]),
  };
}
