// Which groups' runs build on which. A run names the very runs that it started from, so there is never a cycle.
import { existsSync } from 'node:fs';
import { logPath, readRun, type RunState } from '@planfold/core';
import { type Host, listRuns, runFolderOf } from '@planfold/runner';
import { isMergedInto, type StoredRun } from './sources.ts';

/** The runs that this one started from and whose work the commit lacks. */
export async function unmergedDependencies(host: Host, state: RunState, commit: string | null): Promise<StoredRun[]> {
  const unmerged: StoredRun[] = [];
  for (const { run } of state.group?.after ?? []) {
    const folder = run === null ? null : runFolderOf(host.root, run);
    if (folder === null || !existsSync(logPath(folder))) continue;
    const dependency = { folder, state: readRun(folder).state };
    if (!(await isMergedInto(host, dependency.state, commit))) unmerged.push(dependency);
  }
  return unmerged;
}

/** The run, after all that has to be merged before it. */
export async function withDependencies(host: Host, run: StoredRun, commit: string | null): Promise<StoredRun[]> {
  const ordered = new Map<string, StoredRun>();
  const visit = async (next: StoredRun): Promise<void> => {
    if (ordered.has(next.folder)) return;
    for (const dependency of await unmergedDependencies(host, next.state, commit)) await visit(dependency);
    ordered.set(next.folder, next);
  };
  await visit(run);
  return [...ordered.values()];
}

/** The runs that started from this one. */
export function runsBuiltOn(host: Host, { run, group }: RunState): RunState[] {
  return (group ? listRuns(host.root) : [])
    .map((folder) => readRun(folder).state)
    .filter((state) => state.group?.after.some((other) => other.run === run));
}

/** The runs that started from this one, and whose own work the commit holds. */
export async function mergedDependents(host: Host, own: RunState, commit: string | null): Promise<RunState[]> {
  const dependents: RunState[] = [];
  for (const state of runsBuiltOn(host, own))
    if (state.tip !== state.base && (await isMergedInto(host, state, commit))) dependents.push(state);
  return dependents;
}
