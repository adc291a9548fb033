// The clean-up of `merge --cleanup` and of `clean`.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { logPath, oneLine, PlanfoldError, readRun } from '@planfold/core';
import { bytesIn, isLocked } from '@planfold/git';
import { type Cleaned, cleanUpRun, nothingCleaned, type StoredRun } from '@planfold/merge';
import { type Host, listRuns } from '@planfold/runner';
import type { Context } from '../person.ts';
import { refreshRepositoryViews } from './views.ts';

export interface CleanUp extends Cleaned {
  /** How many idle worktrees were removed. */
  drained: number;
}

export interface CleanedRun extends Cleaned {
  /** Null when its log is damaged. */
  run: StoredRun | null;
}

interface Options {
  force?: boolean | undefined;
  dryRun?: boolean | undefined;
}

/** `justMerged` are the folders of runs that count as merged on a dry run. */
export async function cleanUpEach(
  context: Context,
  folders: readonly string[],
  { force = false, dryRun = false }: Options,
  justMerged: readonly string[] = [],
): Promise<CleanedRun[]> {
  const each: CleanedRun[] = [];
  for (const folder of folders) {
    let run: StoredRun;
    try {
      run = { folder, state: readRun(folder).state };
    } catch (error) {
      if (!(error instanceof PlanfoldError)) throw error;
      const kept = [`all of ${basename(folder)}, whose log cannot be read (${oneLine(error.message)})`];
      each.push({ ...nothingCleaned(), kept, run: null });
      continue;
    }
    const countsAsMerged = dryRun && justMerged.includes(folder);
    each.push({ ...(await cleanUpRun(context.host, run, { force, dryRun, countsAsMerged })), run });
  }
  // It may have logged a merge that was made by hand.
  if (!dryRun && each.some(({ removed }) => removed.length > 0)) await refreshRepositoryViews(context);
  return each;
}

/** Removes the idle worktrees and stored installs, unless a live run is about to use them again. */
export async function drainPool(host: Host, dryRun = false): Promise<CleanUp> {
  const nothing = { ...nothingCleaned(), drained: 0 };
  if (!host.repository) return nothing;
  for (const folder of listRuns(host.root, '')) if (await isLocked(logPath(folder))) return nothing;
  const worktrees = await host.pool.idleFolders();
  const stored = host.pool.installs.folders;
  const idle = [...worktrees, ...stored];
  const removed = stored.length > 0 ? ['the packages that worktrees are cloned from'] : [];
  const bytes = bytesIn(idle);
  if (dryRun) return { ...nothing, removed, bytes, drained: worktrees.length };
  const drained = await host.pool.drain();
  return { ...nothing, removed, drained, bytes: bytes - bytesIn(idle.filter((folder) => existsSync(folder))) };
}

export function total(parts: readonly (Cleaned & { drained?: number })[]): CleanUp {
  return {
    removed: parts.flatMap(({ removed }) => removed),
    kept: parts.flatMap(({ kept }) => kept),
    unmerged: parts.flatMap(({ unmerged }) => unmerged),
    drained: parts.reduce((sum, { drained = 0 }) => sum + drained, 0),
    bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}

/** Cleans up after the runs just merged, or with `cleanupAll` after every run, and empties the pool of worktrees. */
export async function cleanUp(
  context: Context,
  merged: readonly StoredRun[],
  options: Options & { cleanupAll?: boolean },
): Promise<CleanUp> {
  const { host } = context;
  const justMerged = [...new Set(merged.map(({ folder }) => folder))];
  const each = await cleanUpEach(
    context,
    options.cleanupAll ? listRuns(host.root, '') : justMerged,
    options,
    justMerged,
  );
  return total([...each, await drainPool(host, options.dryRun)]);
}
