// A workflow and all the runs below it have one budget. Each run's log is told what the others have spent.
import { existsSync } from 'node:fs';
import { logPath, readRun, type Spent } from '@planfold/core';
import type { LiveRun } from '@planfold/runner';
import { runsStartedBy } from '@planfold/workflows';

/** `outermost` is the folder of the workflow that the user started. It may be `run` itself. */
export function shareBudget(run: LiveRun, outermost: string): void {
  const spentBelow = (folder: string): Spent[] => {
    if (folder === run.folder) return runsStartedBy(run.state).flatMap(spentBelow);
    if (!existsSync(logPath(folder))) return [];
    const { state } = readRun(folder);
    return [state.spending, ...runsStartedBy(state).flatMap(spentBelow)];
  };
  const others = spentBelow(outermost);
  const costUsd = others.reduce((sum, spent) => sum + spent.costUsd, 0);
  const tokens = others.reduce((sum, spent) => sum + spent.tokens, 0);
  const { spentElsewhere: known, status } = run.state;
  if (status === 'running' && (costUsd > known.costUsd || tokens > known.tokens))
    run.record({ type: 'budget.shared', costUsd, tokens });
}
