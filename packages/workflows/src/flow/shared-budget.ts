// A workflow and all the runs below it have one budget. Each run's log is told what the others have spent.
import { existsSync } from 'node:fs';
import { logPath, noSpending, readRun, type RunState, type Spending } from '@planfold/core';
import type { LiveRun } from '@planfold/runner';
import { runsStartedBy } from './notes.ts';

/** `outermost` is the folder of the workflow that the user started. It may be `run` itself. */
export function shareBudget(run: LiveRun, outermost: string): void {
  const { state } = run;
  const top = outermost === run.folder ? state : readRun(outermost).state;
  const { costUsd, tokens } = sum(withRunsBelow(top).filter((other) => other.run !== state.run));
  const { spentElsewhere: known, status } = state;
  if (status === 'running' && (costUsd > known.costUsd || tokens > known.tokens))
    run.record({ type: 'budget.shared', costUsd, tokens });
}

/** Of a workflow's own steps, and of every run that it has started. */
export function totalSpending(state: RunState): Spending {
  return sum(withRunsBelow(state));
}

export function withRunsBelow(state: RunState): RunState[] {
  const folders = runsStartedBy(state).filter((folder) => existsSync(logPath(folder)));
  return [state, ...folders.flatMap((folder) => withRunsBelow(readRun(folder).state))];
}

function sum(states: readonly RunState[]): Spending {
  const total = noSpending();
  for (const key of Object.keys(total) as (keyof Spending)[])
    for (const { spending } of states) total[key] += spending[key];
  return total;
}
