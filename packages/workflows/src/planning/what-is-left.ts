// A run that has ended with work undone, as something to plan from.
import { existsSync, statSync } from 'node:fs';
import { logPath, PlanfoldError, readRun, type RunState, tasksLeft } from '@planfold/core';
import { isMerged } from '@planfold/merge';
import { findRun, type Host, listRuns, runFolderOf } from '@planfold/runner';

/** The run that `--from` names, by its id or as "run" for the latest of the user's own plans. A file of that name wins. */
export function runNamed(root: string, name: string): RunState | undefined {
  if (name !== 'run' || statSync(name, { throwIfNoEntry: false })?.isFile()) {
    const isRun = name.startsWith('EXEC-') && existsSync(logPath(runFolderOf(root, name)));
    return isRun ? readRun(runFolderOf(root, name)).state : undefined;
  }
  for (const folder of listRuns(root)) {
    const { state } = readRun(folder);
    if (!state.isPlanFixed) return state;
  }
  return readRun(findRun(root)).state;
}

/** The planner reads the user's commit, and the new plan runs on it, so that has to hold what is done. */
export async function requirePlannableRun(host: Host, from: string | undefined): Promise<void> {
  const state = from === undefined ? undefined : runNamed(host.root, from);
  if (!state) return;
  if (state.status === 'running')
    throw new PlanfoldError(`${state.run} has not ended.`, `Let it end, or end it: planfold stop ${state.run}`);
  if (tasksLeft(state).length === 0)
    throw new PlanfoldError(`${state.run} has left no task undone.`, 'For other work, give a request without --from.');
  if (await isMerged(host, state)) return;
  throw new PlanfoldError(
    `What ${state.run} has landed is not merged, so a new plan would not build on it.`,
    `Merge it first: planfold merge ${state.run}`,
  );
}
