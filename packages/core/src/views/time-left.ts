// It depends on the time of asking, so it is in nothing that is written from the log.
import { expectations } from '../run/pace.ts';
import { stepOf } from '../run/phase.ts';
import type { RunState } from '../run/state.ts';
import { longestChains } from '../run/task-table.ts';
import { allTasks, isOpen } from '../run/tasks.ts';

/** Milliseconds until the last task lands. Null unless there is a basis for each that is left, and nothing waits for a person. */
export function timeLeft(state: RunState, now: number): number | null {
  const { status, halt, baseChecked, counts, landingPaused, workersMissing, graph, settings } = state;
  const isHeldUp = halt !== null || counts.waiting > 0 || landingPaused !== null || workersMissing !== null;
  if (status !== 'running' || !baseChecked || isHeldUp) return null;
  const expected = expectations(state.pace);
  const left = new Map<string, number>();
  let [alone, overdue] = [0, 0];
  for (const task of allTasks(state)) {
    const spec = graph.task(task.id);
    if (!isOpen(task) || spec.milestone || state.held.includes(task.id)) continue;
    const whole = spec.manual ? null : expected(spec);
    if (whole === null) return null;
    const isTimed = task.busySince !== null && stepOf(task) !== null;
    const spent = task.busyMs + (isTimed ? Math.max(now - Date.parse(task.busySince ?? ''), 0) : 0);
    if (spec.parallel_safe) left.set(task.id, Math.max(whole - spent, 0));
    else alone += Math.max(whole - spent, 0);
    overdue = Math.max(overdue, spent - whole);
  }

  const inWaves = settings.mode === 'waves';
  const chains = inWaves ? left : longestChains(graph, ({ id }) => left.get(id) ?? 0);
  const stages = new Map<number, { work: number; longest: number }>();
  for (const [id, ms] of left) {
    const stage = inWaves ? graph.depth(id) : 0;
    const { work, longest } = stages.get(stage) ?? { work: 0, longest: 0 };
    stages.set(stage, { work: work + ms, longest: Math.max(longest, chains.get(id) ?? 0) });
  }
  let total = alone;
  for (const { work, longest } of stages.values()) total += Math.max(work / settings.concurrency, longest);
  // A task that is later than all the rest would take is what the end now depends on, and nothing says when that is.
  return total > overdue ? Math.round(total) : null;
}

/** No finer than the estimate is. */
export function describeTimeLeft(ms: number): string {
  const minutes = Math.round(ms / 60_000);
  if (ms < 55_000) return `about ${Math.max(Math.round(ms / 10_000), 1) * 10} s left`;
  return minutes < 90 ? `about ${minutes} min left` : `about ${Math.round(minutes / 30) / 2} h left`;
}
