// A conflict for a person to resolve, in a worktree of its own. No pool reuses it, so their edits are safe there.
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { listed, PlanfoldError } from '@planfold/core';
import { treeOfCheckout } from '../checkout-tree.ts';
import { filesWithNewMarkers } from '../diff.ts';
import { Repository } from '../repository.ts';
import { appendMergeEvent, type MergeEventOf, readMergeLog } from './merge-log.ts';
import { regraft } from './standing.ts';

export type OpenConflict = Omit<MergeEventOf<'merge.conflicted'>, 'type'>;

/** Conflicts whose worktrees are still there, newest first. */
export function openConflicts(repository: Repository): OpenConflict[] {
  return readMergeLog(repository)
    .filter((event) => event.type === 'merge.conflicted')
    .filter(({ folder }) => existsSync(join(folder, '.git')))
    .reverse();
}

/** Returns the folder. The same conflict gets the same folder again, with whatever has been done in it. */
export async function openConflict(
  repository: Repository,
  stateFolder: string,
  conflict: Omit<OpenConflict, 'folder'> & { from: string },
  since: string | null,
): Promise<string> {
  const { run, head, from, squash } = conflict;
  const same = openConflicts(repository).find(
    (open) => open.run === run && open.head === head && open.from === from && open.squash === squash,
  );
  if (same) return same.folder;

  mkdirSync(stateFolder, { recursive: true });
  const folder = join(stateFolder, `merge-${randomBytes(3).toString('hex')}`);
  await repository.withLock('slots', () =>
    repository.git.run(['worktree', 'add', '--quiet', '--detach', folder, from]),
  );
  // A real merge in progress, so that git status and merge tools work there.
  const args =
    since === null
      ? ['merge', '--no-commit', '--no-ff', '--allow-unrelated-histories', head]
      : ['cherry-pick', '--no-commit', await regraft(repository, head, since)];
  const result = await repository.git.in(folder).ask(args);
  if (result.code > 1) throw repository.git.failure(args, result);
  appendMergeEvent(repository, { type: 'merge.conflicted', ...conflict, folder });
  return folder;
}

/** The files in the conflict's worktree as a tree, whether or not they were staged or committed. */
export async function resolvedTree(
  repository: Repository,
  { folder, from, files }: OpenConflict,
  forbidden: string[],
): Promise<string> {
  const worktree = await Repository.open(folder, repository.git.env);
  if (!worktree || from === null)
    throw new PlanfoldError(`${folder} is no longer a worktree.`, 'Run planfold merge again.');
  const tree = await treeOfCheckout(worktree, forbidden);
  const marked = await filesWithNewMarkers(repository.git, from, tree, files);
  if (marked.length > 0) {
    throw new PlanfoldError(
      `Conflict markers are left in ${listed(marked, 20)}.`,
      `Resolve them in ${folder}, then run planfold merge --continue again.`,
      'unfinished',
    );
  }
  const isMerging = (await worktree.resolve('MERGE_HEAD')) !== null || (await worktree.resolve('HEAD')) !== from;
  if (!isMerging && tree === (await repository.treeOf(from))) {
    throw new PlanfoldError(
      `The merge in ${folder} was aborted, so none of the run's work is there.`,
      'Delete that folder, and run planfold merge again.',
      'unfinished',
    );
  }
  return tree;
}
