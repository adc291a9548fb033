import { existsSync } from 'node:fs';
import { allTasks, holdsUnlandedWork, listed, recallRun, type RunState } from '@planfold/core';
import { appendMergeEvent, bytesIn, type Repository } from '@planfold/git';
import { type Host, whileIdle, workRef } from '@planfold/runner';
import { isUntouched, type OpenConflict, openConflicts, SYNC_OF } from '../branches/by-hand.ts';
import { deleteRefs, refsBelow, removeWorktree } from '../branches/cleanup.ts';
import { branchHeadOf, isLoggedAsMerged, isMerged, type StoredRun, whereMerged } from './sources.ts';

interface CleanupOptions {
  /** Removes unmerged work too. */
  force: boolean;
  dryRun: boolean;
  /** The caller knows better than the branches: the run was a resolution, or a dry run has just predicted its merge. */
  countsAsMerged?: boolean;
}

export interface Cleaned {
  /** Branches and worktrees, and the refs of a run whose branch is gone. */
  removed: string[];
  /** What stays, each with its reason. */
  kept: string[];
  /** The part of `kept` that `force` would delete. */
  unmerged: string[];
  /** What the worktrees took. Git frees the commits' room in its own time. */
  bytes: number;
}

export function nothingCleaned(): Cleaned {
  return { removed: [], kept: [], unmerged: [], bytes: 0 };
}

/** Removes a run's branch, refs and worktrees. Its folder, with the log, always stays. */
export async function cleanUpRun(host: Host, { folder, state }: StoredRun, options: CleanupOptions): Promise<Cleaned> {
  if (state.branch === null) return nothingCleaned();
  const leave = (why: string): Cleaned => ({ ...nothingCleaned(), kept: [`${state.branch}, whose run ${why}`] });
  const cleaned = await whileIdle(folder, async () =>
    // What a person agreed to delete was the run as they saw it.
    recallRun(folder).state.seq === state.seq ? cleanUpIdle(host, state, options) : leave('has gone on meanwhile'),
  );
  return cleaned ?? leave('is still going');
}

/** The worktrees that are kept for a run, outside the pool. */
export function worktreesOf(repository: Repository, state: RunState): { folder: string; conflict?: OpenConflict }[] {
  const conflicts = [...openConflicts(repository), ...openConflicts(repository, { ofSyncs: true })];
  return [
    ...allTasks(state).flatMap(({ kept }) => kept.map(({ folder }) => ({ folder }))),
    ...conflicts
      .filter(({ run }) => run === state.run || run === SYNC_OF + state.run)
      .map((conflict) => ({ folder: conflict.folder, conflict })),
  ].filter(({ folder }) => existsSync(folder));
}

/** Each step stands alone, and the branch goes last, so that whatever a kill leaves is found again. */
async function cleanUpIdle(host: Host, state: RunState, options: CleanupOptions): Promise<Cleaned> {
  const repository = host.requireRepository();
  const { force, dryRun } = options;
  const { run, branch } = state;
  const prefix = `refs/planfold/${run}/`;
  const cleaned = nothingCleaned();
  const spare = (what: string): void => {
    cleaned.kept.push(what);
    cleaned.unmerged.push(what);
  };
  const [head, refs] = await Promise.all([branchHeadOf(host, state), refsBelow(repository, prefix)]);
  const worktrees = worktreesOf(repository, state);
  if (branch === null || (head === null && refs.length + worktrees.length === 0)) return cleaned;

  const reason = force ? null : await reasonToKeep(host, state, head, options);
  const unlanded = (force ? [] : allTasks(state))
    .filter((task) => holdsUnlandedWork(state, task))
    .map(({ id }) => ({ id, refs: refs.filter((ref) => ref.startsWith(workRef(run, id, ''))) }))
    .filter((task) => task.refs.length > 0);
  if (reason && head !== null) spare(`${branch}, ${reason}`);
  else if (reason && refs.length > 0) spare(`${prefix}, ${reason}`);
  if (unlanded.length > 0)
    spare(`the work of ${listed(unlanded.map(({ id }) => id))} in ${prefix}, which never landed`);
  if (!reason && !dryRun && !options.countsAsMerged) await recordMerge(repository, state);

  for (const { folder, conflict } of worktrees) {
    // A conflict that nobody has touched is moot once the run is merged.
    if (force || (!reason && conflict && (await isUntouched(repository, conflict)))) {
      const bytes = bytesIn([folder]);
      const obstacle = dryRun ? null : await removeWorktree(repository, folder);
      if (obstacle !== null) cleaned.kept.push(`${folder}, since ${obstacle}`);
      else Object.assign(cleaned, { removed: [...cleaned.removed, folder], bytes: cleaned.bytes + bytes });
    } else spare(`the worktree ${folder}, which may hold the only copy of some work`);
  }
  if (reason) return cleaned;

  const spared = new Set(unlanded.flatMap((task) => task.refs));
  const doomed = refs.filter((ref) => !spared.has(ref));
  if (!dryRun) {
    for (const ref of [prefix.slice(0, -1), ...(head === null ? [] : [`refs/heads/${branch}`])])
      repository.clearRefLocks(ref);
    await deleteRefs(repository, doomed);
  }
  if (head === null) return doomed.length > 0 ? { ...cleaned, removed: [prefix, ...cleaned.removed] } : cleaned;

  const checkout = await repository.whereCheckedOut(branch);
  if (checkout !== null) cleaned.kept.unshift(`${branch}, which is checked out in ${checkout}`);
  else if (repository.isBeingRebased(branch)) cleaned.kept.unshift(`${branch}, which is being rebased`);
  else {
    if (!dryRun) await repository.git.run(['update-ref', '--no-deref', '-d', `refs/heads/${branch}`, head]);
    cleaned.removed.unshift(branch);
  }
  return cleaned;
}

async function reasonToKeep(
  host: Host,
  state: RunState,
  head: string | null,
  { countsAsMerged }: CleanupOptions,
): Promise<string | null> {
  if (state.status === 'running' || state.status === 'interrupted') return 'whose run is unfinished';
  const repository = host.requireRepository();
  // With its branch deleted and pruned, its tasks' refs may be the last copy.
  const isPruned = state.tip !== state.base && (await repository.resolve(state.tip)) === null;
  if (isPruned && !isLoggedAsMerged(repository, state.run)) return 'which is not known to be merged';
  // Commits that a person added to the branch are work too.
  for (const tip of countsAsMerged ? [] : new Set([isPruned ? null : state.tip, head]))
    if (tip !== null && !(await isMerged(host, { ...state, tip }))) return 'which is not merged';
  return null;
}

/** Once git prunes the commits of a run that was squashed by hand, only the log can say that it was merged. */
async function recordMerge(repository: Repository, state: RunState): Promise<void> {
  const { run, tip, base, group } = state;
  if (tip === base || isLoggedAsMerged(repository, run)) return;
  const place = await whereMerged(repository, state);
  if (!place) return;
  const found = { type: 'merge.found', run, group: group?.id, head: tip, into: place.name, from: place.head } as const;
  await repository.withLock('merge', () => Promise.resolve(appendMergeEvent(repository, found)));
}
