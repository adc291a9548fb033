// What tasks have taken, and so what those that are left may be expected to take.
import type { Logged } from '../log/lines.ts';
import type { Task } from '../plan/model.ts';
import type { RunEvent } from './events.ts';
import type { Pace } from './facts.ts';
import type { RunState } from './state.ts';
import { allTasks, taskOf } from './tasks.ts';

const SIZE = { low: 1, medium: 2, high: 4 };
/** Fewer say too little of a task that has never run. */
const FEWEST_ALIKE = 3;

type Sample = Pace['alike'][number];

export function noPace(): Pace {
  return { own: [], alike: [] };
}

function kindOf({ run, complexity = 'medium' }: Task): Pick<Sample, 'by' | 'size'> {
  return { by: run === undefined ? 'agent' : 'command', size: complexity };
}

/** Keeps each task's time at work and under check. Waiting, setup and what was cut short tell nothing of the task. */
export function keepTime(state: RunState, event: Logged<RunEvent>): void {
  switch (event.type) {
    case 'tests.started':
    case 'attempt.prepared':
    case 'review.started':
    case 'candidate.started':
      taskOf(state, event.task).busySince = event.ts;
      return;
    case 'tests.finished':
    case 'attempt.finished':
      return stopClock(state, event, event.outcome !== 'interrupted');
    case 'review.finished':
      return stopClock(state, event, event.verdict !== 'interrupted');
    case 'candidate.passed':
    case 'candidate.rejected':
      return stopClock(state, event, true);
    case 'check.finished':
      if (event.stage === 'before' && event.task !== null) taskOf(state, event.task).busyMs += event.durationMs;
      return;
    case 'task.landed':
      return noteLanding(state, event.task);
    default:
  }
}

function stopClock(state: RunState, { task: id, ts }: { task: string; ts: string }, counts: boolean): void {
  const task = taskOf(state, id);
  // The clock may have been set back.
  if (counts && task.busySince !== null) task.busyMs += Math.max(Date.parse(ts) - Date.parse(task.busySince), 0) || 0;
  task.busySince = null;
}

/** Only a task's first landing of its own work shows what it takes. */
function noteLanding(state: RunState, id: string): void {
  const task = taskOf(state, id);
  const spec = state.graph.task(id);
  if (task.tookMs === null && task.claim === 'work' && task.attempts > 0 && !spec.added) {
    task.tookMs = task.busyMs;
    addSample(state.pace, spec, task.tookMs);
  }
  task.busyMs = 0;
}

function addSample({ alike }: Pace, task: Task, ms: number): void {
  const kind = kindOf(task);
  const known = alike.find(({ by, size }) => by === kind.by && size === kind.size);
  if (known) Object.assign(known, { count: known.count + 1, ms: known.ms + ms });
  else alike.push({ ...kind, count: 1, ms });
}

/** What earlier runs, newest first, tell of a plan's tasks. Another plan's commands tell nothing of this one's. */
export function paceFrom(earlier: readonly RunState[], plan: string, tasks: readonly Task[]): Pace {
  const pace = noPace();
  const planned = new Map(tasks.map((task) => [task.id, task]));
  const own = new Map<string, number[]>();
  for (const state of earlier) {
    for (const { id, tookMs } of allTasks(state)) {
      if (tookMs === null) continue;
      const then = state.graph.task(id);
      const now = state.plan.name === plan ? planned.get(id) : undefined;
      const isSame = now?.title === then.title && now.run === then.run;
      if (isSame) own.set(id, [...(own.get(id) ?? []), tookMs]);
      if (isSame || then.run === undefined) addSample(pace, then, tookMs);
    }
  }
  pace.own = [...own].map(([id, times]) => [id, Math.round(sum(times) / times.length)]);
  return pace;
}

/** Milliseconds: what the task itself took, or else its like, or else other sizes in proportion. Null with no basis. */
export function expectations({ own, alike }: Pace): (task: Task) => number | null {
  const known = new Map(own);
  const samples = alike.map((sample) => ({ ...sample }));
  return (task) => {
    const { by, size } = kindOf(task);
    const related = samples.filter((sample) => sample.by === by);
    return (
      known.get(task.id) ??
      scaled(
        related.filter((sample) => sample.size === size),
        size,
      ) ??
      scaled(related, size)
    );
  };
}

/** For ordering, which needs a weight for every task. With no history at all, that is its size. */
export function weights(pace: Pace): (task: Task) => number {
  const expected = expectations(pace);
  const unit = perSize(pace.alike) || 1;
  return (task) => expected(task) ?? unit * SIZE[kindOf(task).size];
}

function scaled(samples: readonly Sample[], size: Sample['size']): number | null {
  return sum(samples.map(({ count }) => count)) < FEWEST_ALIKE ? null : perSize(samples) * SIZE[size];
}

/** Whole, so that chains of equal weight tie exactly and keep the plan's order. */
function perSize(samples: readonly Sample[]): number {
  return Math.round(sum(samples.map(({ ms }) => ms)) / sum(samples.map(({ count, size }) => count * SIZE[size])));
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
