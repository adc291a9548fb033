import { activeTasks, isBusy, type Logged, type RunEvent, type RunState, type TaskState, taskOf } from '@planfold/core';
import type { Span } from './protocol.ts';

/** Who held which slot, and when. It goes by each task's phase, so it agrees with the scheduler on what is busy. */
export class Timeline {
  readonly spans: Span[] = [];
  readonly #open = new Map<string, Span>();
  readonly #previous = new WeakMap<Span, Span>();
  #lastEventAt = 0;

  add(event: Logged<RunEvent>, state: RunState): void {
    const at = Date.parse(event.ts);
    // A killed writer's work ended with its last event, and not when someone came back to the run.
    if (event.type === 'run.resumed') for (const span of this.#open.values()) this.#end(span, this.#lastEventAt);
    this.#lastEventAt = at;

    for (const span of [...this.#open.values()]) {
      const task = state.graph.has(span.task) ? taskOf(state, span.task) : undefined;
      const kind = task && state.status === 'running' ? kindOf(task) : null;
      if (kind === span.kind && task?.attempts === span.attempt) continue;
      const goesOn = kind !== null && task?.attempts === span.attempt;
      this.#end(span, at, goesOn ? 'passed' : outcomeOf(event, task));
      if (goesOn) this.#previous.set(this.#begin(task, kind, span.slot, at), span);
    }
    if (state.status !== 'running' || event.type === 'run.resumed') return;
    for (const task of activeTasks(state)) {
      const kind = kindOf(task);
      if (kind !== null && !this.#open.has(task.id)) this.#begin(task, kind, this.#freeSlot(), at);
    }
  }

  #begin({ id, attempts }: TaskState, kind: Span['kind'], slot: number, from: number): Span {
    const span: Span = { task: id, attempt: attempts, slot, kind, from, to: null, outcome: null };
    this.spans.push(span);
    this.#open.set(id, span);
    return span;
  }

  #end(span: Span, to: number, outcome: Span['outcome'] = 'stopped'): void {
    Object.assign(span, { to, outcome });
    // Work that then fails its review or its checks must not stay green.
    for (let earlier = this.#previous.get(span); earlier && outcome === 'failed'; earlier = this.#previous.get(earlier))
      earlier.outcome = outcome;
    this.#open.delete(span.task);
  }

  #freeSlot(): number {
    const taken = new Set([...this.#open.values()].map(({ slot }) => slot));
    let slot = 1;
    while (taken.has(slot)) slot += 1;
    return slot;
  }
}

function kindOf(task: TaskState): Span['kind'] | null {
  if (!isBusy(task)) return null;
  if (task.phase === 'working') return 'work';
  return task.phase === 'unreviewed' || task.phase === 'reviewing' ? 'review' : 'checks';
}

function outcomeOf(event: RunEvent, task: TaskState | undefined): Span['outcome'] {
  if (task?.status === 'completed') return 'passed';
  switch (event.type) {
    case 'attempt.finished':
      return event.failure ? 'failed' : 'stopped';
    case 'review.finished':
      return event.verdict === 'interrupted' ? 'stopped' : 'failed';
    // A rejection takes effect when the task ahead of it lands.
    case 'task.landed':
    case 'candidate.rejected':
    case 'task.failed':
      return 'failed';
    default:
      return 'stopped';
  }
}

/** The chain of dependencies that takes longest. A task that has yet to finish counts as at least an average one. */
export function criticalPath(state: RunState, spans: readonly Span[]): string[] {
  const { graph } = state;
  const spent = new Map<string, number>();
  for (const { task, from, to } of spans)
    spent.set(task, (spent.get(task) ?? 0) + (to ?? Date.parse(state.updatedAt)) - from);
  const average = Math.max([...spent.values()].reduce((sum, time) => sum + time, 0) / Math.max(spent.size, 1), 1);
  const lengthOf = (id: string): number => {
    const isOpen = ['pending', 'running', 'waiting'].includes(taskOf(state, id).status) && !graph.task(id).barrier;
    return Math.max(spent.get(id) ?? 0, isOpen ? average : 0);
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
