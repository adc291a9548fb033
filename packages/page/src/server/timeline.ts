import {
  activeTasks,
  type Failure,
  isBusy,
  isOpen,
  type Logged,
  type RunEvent,
  type RunState,
  type TaskState,
  taskOf,
  type Writer,
} from '@planfold/core';
import type { Span } from './protocol.ts';

/** One attempt's unbroken hold on a slot. */
interface Hold {
  current: Span;
  earlier: Span[];
  /** A task keeps its last failure into the next attempt, so only another one means that this attempt failed. */
  failureBefore: Failure | null;
}

/** Who held which slot, and when. It goes by each task's phase, so it agrees with the scheduler on what is busy. */
export class Timeline {
  readonly spans: Span[] = [];
  readonly #holds = new Map<string, Hold>();
  #lastEventAt = 0;
  /** The writer that is at work, and since when. */
  #session: { writer: Writer; from: number } | undefined;
  #workedBefore = 0;

  constructor(private readonly lastPulseOf: (writer: Writer) => number | null) {}

  /** For a writer that is gone without finishing: its last sign of life. */
  diedAt(): number {
    return Math.max(this.#lastEventAt, (this.#session && this.lastPulseOf(this.#session.writer)) ?? 0);
  }

  workedUntil(time: number): number {
    return this.#workedBefore + (this.#session ? Math.max(time - this.#session.from, 0) : 0);
  }

  add(event: Logged<RunEvent>, state: RunState): void {
    const isResumed = event.type === 'run.resumed';
    // A killed writer's work ended when it died, and not when someone came back to the run.
    const now = Date.parse(event.ts);
    const at = isResumed ? Math.min(this.diedAt(), now) : now;
    const isGoing = state.status === 'running' && !isResumed;
    this.#lastEventAt = now;
    if (!isGoing) [this.#workedBefore, this.#session] = [this.workedUntil(at), undefined];
    if (state.status === 'running') this.#session ??= { writer: state.writer, from: now };

    for (const [id, hold] of this.#holds) {
      const task = taskOf(state, id);
      const kind = isGoing && task.attempts === hold.current.attempt ? kindOf(task) : null;
      const hasWrittenTests = event.type === 'tests.finished' && event.task === id && event.tests !== undefined;
      if (kind === null) this.#release(hold, task, at, hasWrittenTests);
      else if (kind !== hold.current.kind) {
        hold.earlier.push(Object.assign(hold.current, { to: at, outcome: 'passed' }));
        hold.current = this.#begin(task, kind, hold.current.slot, at);
      }
    }
    for (const task of isGoing ? activeTasks(state) : []) {
      const kind = kindOf(task);
      if (kind === null || this.#holds.has(task.id)) continue;
      this.#holds.set(task.id, {
        current: this.#begin(task, kind, this.#freeSlot(), at),
        earlier: [],
        failureBefore: task.failure,
      });
    }
  }

  #begin({ id, attempts }: TaskState, kind: Span['kind'], slot: number, from: number): Span {
    const span: Span = { task: id, attempt: attempts, slot, kind, from, to: null, outcome: null };
    this.spans.push(span);
    return span;
  }

  #release(
    { current, earlier, failureBefore }: Hold,
    { id, status, failure }: TaskState,
    at: number,
    hasPassed: boolean,
  ): void {
    const hasFailed = status === 'failed' || (failure !== null && failure !== failureBefore);
    current.to = at;
    current.outcome = hasPassed || status === 'completed' ? 'passed' : hasFailed ? 'failed' : 'stopped';
    // Work that then fails its review or its checks must not stay green.
    if (current.outcome === 'failed') for (const span of earlier) span.outcome = 'failed';
    this.#holds.delete(id);
  }

  #freeSlot(): number {
    const taken = new Set([...this.#holds.values()].map(({ current }) => current.slot));
    let slot = 1;
    while (taken.has(slot)) slot += 1;
    return slot;
  }
}

function kindOf(task: TaskState): Span['kind'] | null {
  if (!isBusy(task)) return null;
  if (task.phase.name === 'writing-tests') return 'tests';
  if (task.phase.name === 'working') return 'work';
  return task.phase.name === 'unreviewed' || task.phase.name === 'reviewing' ? 'review' : 'checks';
}

/** The chain of dependencies that takes longest. A task that has yet to finish counts as at least an average one. */
export function criticalPath(state: RunState, spans: readonly Span[]): string[] {
  const { graph } = state;
  const spent = new Map<string, number>();
  for (const { task, from, to } of spans)
    spent.set(task, (spent.get(task) ?? 0) + (to ?? Date.parse(state.updatedAt)) - from);
  const average = Math.max([...spent.values()].reduce((sum, time) => sum + time, 0) / Math.max(spent.size, 1), 1);
  const lengthOf = (id: string): number => {
    const isAhead = isOpen(taskOf(state, id)) && !graph.task(id).barrier;
    return Math.max(spent.get(id) ?? 0, isAhead ? average : 0);
  };

  const ends = new Map<string, number>();
  const latest = (ids: readonly string[]): string | undefined =>
    ids.reduce<string | undefined>((best, id) => (endOf(id) > endOf(best) ? id : best), undefined);
  const endOf = (id: string | undefined): number => (id === undefined ? 0 : (ends.get(id) ?? 0));
  for (const { id } of graph.order) ends.set(id, endOf(latest(graph.dependencies(id))) + lengthOf(id));
  const path: string[] = [];
  for (let id = latest([...ends.keys()]); id !== undefined; id = latest(graph.dependencies(id))) path.push(id);
  return path.reverse();
}
