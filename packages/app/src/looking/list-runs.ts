import { basename } from 'node:path';
import { describeProgress, messageOf, type RunStatus } from '@planfold/core';
import { bytesIn } from '@planfold/git';
import { whereaboutsOf, worktreesOf } from '@planfold/merge';
import { Host, isArchived, listRuns } from '@planfold/runner';
import pLimit from 'p-limit';
import { absentPerson, type Asker } from '../person.ts';
import { lookAtRun } from './look-at-run.ts';

const RUNS_AT_ONCE = 4;

export interface ListedRun {
  run: string;
  status: RunStatus | 'damaged';
  branch: string | null;
  merged: boolean;
  /** Whether it has landed work that is yet to be merged. */
  awaits_merge: boolean;
  /** Its folder, and the worktrees that are kept for it. */
  bytes: number;
  archived: boolean;
  /** These two are null, and `error` says why, when it is damaged. */
  progress: string | null;
  updated: string | null;
  error?: string;
}

/** Newest first. `idle_bytes` is for the worktrees that wait to be reused, and the installs that they are cloned from. */
export async function listAllRuns(
  { cwd, env }: Asker,
  { archived: withArchived = false }: { archived?: boolean | undefined } = {},
): Promise<{ runs: ListedRun[]; idle_bytes: number }> {
  using host = await Host.open(cwd, env);
  const runs = await pLimit(RUNS_AT_ONCE).map(listRuns(host.root, '', { withArchived }), (folder) =>
    rowOf(host, folder),
  );
  const idle = host.repository ? [...(await host.pool.idleFolders()), ...host.pool.installs.folders] : [];
  return { runs, idle_bytes: bytesIn(idle) };
}

async function rowOf({ cwd, env, root, repository }: Host, folder: string): Promise<ListedRun> {
  const [run, archived] = [basename(folder), isArchived(folder)];
  try {
    const { state, summary } = await lookAtRun({ cwd, env, person: absentPerson }, folder, () => folder);
    const open = (): Promise<typeof repository> => Promise.resolve(repository);
    const { merged, awaitsMerge } = await whereaboutsOf(root, state, open, { findsReverts: false });
    const worktrees = repository ? worktreesOf(repository, state).map((worktree) => worktree.folder) : [];
    const { status, branch, updated } = summary;
    const bytes = bytesIn([folder, ...worktrees]);
    return {
      run,
      status,
      branch,
      merged,
      awaits_merge: awaitsMerge,
      bytes,
      archived,
      progress: describeProgress(summary),
      updated,
    };
  } catch (error) {
    const unknown = { branch: null, merged: false, awaits_merge: false, progress: null, updated: null };
    return { run, status: 'damaged', ...unknown, bytes: bytesIn([folder]), archived, error: messageOf(error) };
  }
}
