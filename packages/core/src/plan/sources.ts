import type { PlanInfo, PlanSource } from './model.ts';
import { showPath } from './problems.ts';

/** The plans that were read: the parts of a merged plan, or else the plan itself. */
export function sourcesOf(plan: PlanInfo): readonly PlanSource[] {
  return plan.merged?.plans ?? [plan];
}

/** The order of a merged plan's parts counts, because its ids come from that order. */
export function isSamePlan(first: PlanInfo, second: PlanInfo): boolean {
  const keyOf = (plan: PlanInfo): string => JSON.stringify(sourcesOf(plan).map(({ source, tag }) => [source, tag]));
  return keyOf(first) === keyOf(second);
}

export function showSources(plan: PlanInfo): string {
  return [...new Set(sourcesOf(plan).map(({ source }) => showPath(source)))].join(', ');
}

/** The id that a task has in a merged plan. Plans count from 1. */
export function globalId(plan: number, id: string): string {
  return `GTASK-${plan}-${id}`;
}
