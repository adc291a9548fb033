// A conflict for a person to resolve, in a worktree of its own. No pool reuses it, so their edits are safe there.
import { randomBytes } from 'node:crypto';
import { mkdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { listed, PlanfoldError } from '@planfold/core';
import {
  addWorktree,
  appendMergeEvent,
  changesBetween,
  filesWithNewMarkers,
  followMove,
  gitFolderOf,
  type MergeEventOf,
  mergeEventSchema,
  readMergeLog,
  Repository,
  treeOfCheckout,
} from '@planfold/git';
import { regraft } from './combine.ts';
import type { Conflict } from './prepare.ts';

export type OpenConflict = Omit<MergeEventOf<'merge.conflicted'>, 'type'>;

/** A sync's conflict is logged under this in place of the run's id, so that nothing takes it for a merge of the run. */
export const SYNC_OF = 'sync of ';

/** Conflicts whose worktrees are still there, newest first. They follow a repository that is moved, and not a copy. */
export function openConflicts(repository: Repository, { ofSyncs = false } = {}): OpenConflict[] {
  const all = readMergeLog(repository)
    .filter((event) => event.type === 'merge.conflicted')
    .filter(({ run }) => run.startsWith(SYNC_OF) === ofSyncs)
    .filter(({ folder }) => followMove(folder, gitFolderOf(repository, folder)))
    .reverse();
  return all.filter((open) => open === all.find(({ folder }) => folder === open.folder));
}

/** Returns the folder. The same conflict gets the same folder again, with whatever has been done in it. */
export async function openConflict(
  repository: Repository,
  stateFolder: string,
  merge: Omit<OpenConflict, 'folder' | 'project' | 'incoming' | 'tree' | 'files' | 'unmarked'>,
  { conflict: found, since }: { conflict: Conflict; since: string | null },
): Promise<string> {
  const { run, head, into, from, squash } = merge;
  const files = found.files.map(({ path }) => path);
  const marked = await filesWithNewMarkers(repository.git, from, found.tree, files);
  const conflict = { ...merge, files, unmarked: files.filter((path) => !marked.includes(path)) };
  const earlier = openConflicts(repository, { ofSyncs: run.startsWith(SYNC_OF) });
  for (const open of earlier) {
    const isSameMerge = open.run === run && open.head === head && open.into === into && open.squash === squash;
    if (!isSameMerge || !(await stillServes(repository, open, from))) continue;
    // `--continue` takes the latest.
    if (open !== earlier[0])
      appendMergeEvent(repository, mergeEventSchema.parse({ ...open, type: 'merge.conflicted' }));
    return open.folder;
  }

  mkdirSync(stateFolder, { recursive: true });
  const folder = join(realpathSync.native(stateFolder), `merge-${randomBytes(3).toString('hex')}`);
  const [ours, incoming] =
    since === null ? [from, head] : [await regraft(repository, from, since), await regraft(repository, head, since)];
  const git = await repository.withLock('slots', () =>
    addWorktree(repository, folder, ours, `a conflict of ${run} is being resolved here`),
  );
  await git.run(['read-tree', '-u', '--reset', ours]);
  // A real merge in progress, so that git status and merge tools work there.
  const args = ['merge', '--no-commit', '--no-ff', '--allow-unrelated-histories', incoming];
  const result = await git.ask(args);
  if (result.code > 1) throw repository.git.failure(args, result);
  const tree = await treeOfCheckout(await worktreeAt(repository, folder), []);
  appendMergeEvent(repository, {
    type: 'merge.conflicted',
    ...conflict,
    incoming,
    folder,
    project: repository.root,
    tree,
  });
  return folder;
}

/** Whether the target, now at `head`, has changed none of the files that the merge or its resolution changes. */
async function stillServes(
  repository: Repository,
  { from, folder, files }: OpenConflict,
  head: string,
): Promise<boolean> {
  if (from === head) return true;
  const worktree = await Repository.open(folder, repository.git.env);
  if (!worktree || !(await repository.contains(head, from))) return false;
  const resolved = await changesBetween(repository.git, from, await treeOfCheckout(worktree, []));
  const involved = new Set([...files, ...resolved.files]);
  return !(await changesBetween(repository.git, from, head)).files.some((path) => involved.has(path));
}

/** Whether nobody has changed a file or committed there, so that removing the worktree loses nothing. */
export async function isUntouched(repository: Repository, { folder, incoming, tree }: OpenConflict): Promise<boolean> {
  const worktree = await Repository.open(folder, repository.git.env);
  return (
    (await worktree?.resolve('MERGE_HEAD')) === incoming && tree === (worktree && (await treeOfCheckout(worktree, [])))
  );
}

async function worktreeAt({ git }: Repository, folder: string): Promise<Repository> {
  const worktree = await Repository.open(folder, git.env);
  if (worktree) return worktree;
  throw new PlanfoldError(`${folder} is no longer a worktree.`, 'Run planfold merge again.');
}

/** The files in the conflict's worktree as a tree, whether or not they were staged or committed. */
export async function resolvedTree(
  repository: Repository,
  { run, folder, from, incoming, files, unmarked }: OpenConflict,
  forbidden: string[],
): Promise<string> {
  const command = run.startsWith(SYNC_OF) ? 'sync' : 'merge';
  const worktree = await worktreeAt(repository, folder);
  const head = (await worktree.resolve('HEAD')) ?? from;
  if ((await worktree.resolve('MERGE_HEAD')) !== incoming && !(await repository.contains(head, incoming))) {
    throw new PlanfoldError(
      `The merge in ${folder} was aborted, so ${command === 'sync' ? 'the new commits are' : "the run's work is"} not there.`,
      `Delete that folder, and run planfold ${command} again.`,
      'unfinished',
    );
  }
  const tree = await treeOfCheckout(worktree, forbidden);
  const marked = await filesWithNewMarkers(repository.git, from, tree, files);
  if (marked.length > 0) {
    throw new PlanfoldError(
      `Conflict markers are left in ${listed(marked, 20)}.`,
      `Resolve them in ${folder}, then run planfold ${command} --continue again.`,
      'unfinished',
    );
  }
  const undecided = (await unconfirmedSides(worktree, tree)).filter((path) => unmarked.includes(path));
  if (undecided.length > 0) {
    throw new PlanfoldError(
      `Nothing shows that ${listed(undecided, 20)} ${undecided.length === 1 ? 'has' : 'have'} been resolved.`,
      `In ${folder}, confirm each with git add or git rm. Then run planfold ${command} --continue again.`,
      'unfinished',
    );
  }
  return tree;
}

/** The files that hold one side's version and were not staged, which is how git leaves those that take no markers. */
async function unconfirmedSides({ git }: Repository, tree: string): Promise<string[]> {
  const found = new Set<string>();
  for (const entry of await git.list(['ls-files', '--unmerged', '-z'])) {
    const [, blob, path = ''] = /^\d+ (\w+) [23]\t(.*)$/s.exec(entry) ?? [];
    if (blob !== undefined && (await git.find(['rev-parse', `${tree}:${path}`])) === blob) found.add(path);
  }
  return [...found];
}
