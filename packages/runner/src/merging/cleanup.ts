import { existsSync } from 'node:fs';
import { allTasks, listed, type RunState } from '@planfold/core';
import { deleteRefs, openConflicts, removeWorktree } from '@planfold/merge';
import type { Host } from '../session/host.ts';
import { workRef } from '../workspaces/worktree-workspace.ts';
import { isMerged } from './sources.ts';

/** Removes a run's branch, refs and worktrees. Without `force`, unmerged work stays; what stays is described. */
export async function cleanUpRun(host: Host, state: RunState, force: boolean): Promise<string[]> {
  const repository = host.requireRepository();
  const { run, branch, tip } = state;
  if (branch === null) return [];
  const head = await repository.resolve(`refs/heads/${branch}`);
  // Commits that a person added to the branch are work too.
  const isAllMerged =
    (await isMerged(host, state)) && (head === null || head === tip || (await isMerged(host, { ...state, tip: head })));
  if (!isAllMerged && !force) return [`${branch}, which is not merged`];
  const isUnfinished = state.status === 'running' || state.status === 'interrupted';
  if (isUnfinished && !force) return [`${branch}, whose run is unfinished`];

  const stays: string[] = [];
  const checkout = await repository.whereCheckedOut(branch);
  if (checkout !== null) stays.push(`${branch}, which is checked out in ${checkout}`);
  else if (head !== null) await repository.git.run(['update-ref', '-d', `refs/heads/${branch}`, head]);

  const unlanded = force
    ? []
    : allTasks(state).filter(({ landedAs, work }) => landedAs === null && work?.files?.length);
  const spared = unlanded.map(({ id }) => workRef(run, id, ''));
  await deleteRefs(repository, `refs/planfold/${run}/`, (ref) => spared.some((prefix) => ref.startsWith(prefix)));
  if (unlanded.length > 0) stays.push(`the work of ${listed(unlanded.map(({ id }) => id))}, which never landed`);

  const kept = allTasks(state).flatMap((task) => task.kept);
  const folders = [...kept, ...openConflicts(repository).filter((open) => open.run === run)]
    .map(({ folder }) => folder)
    .filter(existsSync);
  for (const folder of folders) {
    if (force) await removeWorktree(repository, folder);
    else stays.push(`the worktree ${folder}, which may hold the only copy of some work`);
  }
  return stays;
}
