import type { Usage } from '../usage.ts';

/** Usage summed over calls to agents. The counts of calls with a missing figure keep a partial sum from posing as whole. */
export interface Spending {
  calls: number;
  tokens: number;
  costUsd: number;
  callsWithoutTokens: number;
  callsWithoutCost: number;
}

export type Spent = Pick<Spending, 'costUsd' | 'tokens'>;

/** A workflow and the runs that it starts have one budget between them. */
export function spentOfBudget({ spending, spentElsewhere }: { spending: Spent; spentElsewhere: Spent }): Spent {
  return { costUsd: spending.costUsd + spentElsewhere.costUsd, tokens: spending.tokens + spentElsewhere.tokens };
}

export function noSpending(): Spending {
  return { calls: 0, tokens: 0, costUsd: 0, callsWithoutTokens: 0, callsWithoutCost: 0 };
}

export function addUsage(spending: Spending, { inputTokens, outputTokens, costUsd }: Usage): void {
  spending.calls += 1;
  spending.tokens += (inputTokens ?? 0) + (outputTokens ?? 0);
  spending.costUsd += costUsd ?? 0;
  if (inputTokens === null || outputTokens === null) spending.callsWithoutTokens += 1;
  if (costUsd === null) spending.callsWithoutCost += 1;
}
