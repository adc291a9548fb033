// A worktree for a person to work in. It is no part of the pool, and planfold never resets or removes it.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { PlanfoldError, type RunState } from '@planfold/core';
import { addWorktree, gitFolderOf, findWorktree, lockWorktree } from '@planfold/git';
import { detectProject } from '../project/detect.ts';
import type { Host } from '../session/host.ts';
import { runFolderOf } from '../session/project.ts';
import { Commands } from './commands.ts';
import { CopiedFiles } from './copied-files.ts';

export function lentWorktreeOf(host: Host, { run }: RunState): string {
  return findWorktree(host.requireRepository(), join(host.pool.folder, `yours-${run.slice(-7)}`));
}

/** Creates the run's lent worktree, or moves it to `commit` with the person's edits kept. Returns warnings. */
export async function lendWorktree(
  host: Host,
  state: RunState,
  commit: string,
  signal: AbortSignal,
): Promise<string[]> {
  const repository = host.requireRepository();
  const folder = lentWorktreeOf(host, state);
  if (!existsSync(join(folder, '.git'))) {
    mkdirSync(dirname(folder), { recursive: true });
    const reason = `planfold lent this to you for ${state.run}`;
    await repository.withLock('slots', () => addWorktree(repository, folder, commit, reason));
  }
  // It has an index only once it has been filled, which a kill or a failing filter may have prevented.
  if (!existsSync(join(gitFolderOf(repository, folder), 'index'))) {
    await repository.git.in(folder).run(['read-tree', '-u', '--reset', 'HEAD']);
    // It is the person's to remove.
    lockWorktree(repository, folder, null);
  }
  await moveTo(host, folder, commit);
  const mark = resolve(folder, await repository.git.in(folder).run(['rev-parse', '--git-path', 'planfold-set-up']));
  if (existsSync(mark)) return [];
  (await CopiedFiles.find(repository, state.settings.copy)).placeIn(folder);
  const setup = state.settings.setup ?? detectProject(folder).setup;
  const warnings: string[] = [];
  const context = host.contextFor(
    runFolderOf(host.root, state.run),
    () => state,
    ({ message }) => warnings.push(message),
  );
  context.shared.include(repository, host.pool.folder);
  const scope = { task: null, attempt: 1, base: commit, stage: 'before', signal } as const;
  const failure =
    setup &&
    (await new Commands(context, { folder, slot: 0 })
      .install('setup', setup, scope)
      .finally(() => context.shared.end()));
  if (failure) return [...warnings, `In ${folder}, ${failure.summary}.`];
  writeFileSync(mark, '');
  return warnings;
}

async function moveTo(host: Host, folder: string, commit: string): Promise<void> {
  const git = host.requireRepository().git.in(folder);
  if ((await git.run(['rev-parse', 'HEAD'])) === commit) return;
  if ((await git.run(['for-each-ref', '--count=1', '--contains', 'HEAD'])) === '') {
    const hint = 'Give them a branch there (git branch <name>), then continue.';
    throw new PlanfoldError(`${folder} holds commits that are on no branch.`, hint, 'unfinished');
  }
  const { code, stderr } = await git.ask(['checkout', '--quiet', '--no-overwrite-ignore', '--detach', commit]);
  if (code === 0) return;
  const hint = 'Set them aside there (git stash -u), then continue.';
  throw new PlanfoldError(`Your changes in ${folder} are in the way: ${stderr.trim()}`, hint, 'unfinished');
}
