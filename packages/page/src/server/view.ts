import {
  commandsAwaitingApproval,
  describeEvent,
  describeSpending,
  errandOf,
  Graph,
  type Logged,
  oneLine,
  PHASE_WORDS,
  printable,
  type RunEvent,
  spelledOut,
  summarize,
  type Task,
  taskOf,
  timeLeft,
} from '@planfold/core';
import { boardView } from './board-view.ts';
import type { EventLine, GraphNode, TaskRow, View } from './protocol.ts';
import type { Moment } from './subject.ts';
import { criticalPath } from './timeline.ts';
import { verdictOf } from './verdict.ts';

const RECENT_EVENTS = 150;
const LINE_LENGTH = 300;

type Body = Omit<View, 'plan' | 'fault'>;

export function runView(moment: Moment): Body {
  const { state, history, hasWriter } = moment;
  const summary = summarize(state, hasWriter);
  const isDead = state.status === 'running' && !hasWriter;
  const until = isDead ? history.timeline.diedAt() : Date.parse(state.updatedAt);
  return {
    run: {
      id: state.run,
      name: oneLine(state.plan.name),
      status: summary.status,
      branch: state.branch,
      tip: state.tip,
      seq: state.seq,
      startedAt: Date.parse(state.startedAt),
      updatedAt: until,
      workedMs: history.timeline.workedUntil(until),
      leftMs: isDead ? null : timeLeft(state, until),
      spent: describeSpending(state.spending),
      needs: summary.needs,
      warnings: summary.warnings.map(printable),
      awaitingApproval: commandsAwaitingApproval(state).map((each) => ({ ...each, command: spelledOut(each.command) })),
    },
    graph: nodesOf(state.graph),
    criticalPath: criticalPath(state, history.timeline.spans),
    verdict: summary.status === 'running' ? null : verdictOf(state, summary),
    recent: history.events.slice(-RECENT_EVENTS).map(eventLine),
    board: boardView(moment),
    tasks: [...summary.tasks, ...(summary.errands ?? [])].map(
      ({ id, title, status, error, attempts, evidence, worker, warnings }) => ({
        id,
        title: oneLine(title, LINE_LENGTH),
        status,
        note: status === 'running' ? PHASE_WORDS[taskOf(state, id).phase.name] : error && oneLine(error, LINE_LENGTH),
        latestLine: status === 'running' ? moment.latestLineOf(id) : null,
        attempts,
        evidence,
        isFlagged: warnings.length > 0,
        isErrand: errandOf(state, id) !== undefined,
        worker,
      }),
    ),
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
    isFlagged: false,
    isErrand: false,
    worker: null,
  });
  return {
    run: null,
    graph: nodesOf(graph),
    criticalPath: graph.criticalPath(),
    verdict: null,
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
  const isFailure =
    type === 'task.failed' ||
    (type === 'final.checked' && event.broken.length > 0) ||
    ('failure' in event && event.failure !== undefined);
  return {
    seq,
    at: Date.parse(ts),
    type,
    task: 'task' in event ? event.task : null,
    isFailure,
    text: describeEvent(event),
  };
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
