// The last step of a merge or a revert: check the result away from the checkout, and only then move the target.
import { accessSync, constants, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Failure, foldersAbove, hasCode, listed, messageOf, PlanfoldError } from '@planfold/core';
import {
  appendMergeEvent,
  changesBetween,
  type Git,
  type Move,
  push,
  readMergeLog,
  Repository,
  uncommittedFiles,
} from '@planfold/git';
import { fastForward, recoverCheckout } from './fast-forward.ts';

/** A branch of the user's, or with a null name their detached HEAD. */
export class Target {
  constructor(
    readonly repository: Repository,
    readonly name: string | null,
  ) {}

  get label(): string {
    return this.name ?? 'HEAD';
  }

  /** Null for a branch with no commits. */
  head(): Promise<string | null> {
    return this.repository.resolve(this.name === null ? 'HEAD' : `refs/heads/${this.name}`);
  }

  /** The checkout that moves with it, if there is one. */
  async checkout(): Promise<Repository | null> {
    const { repository, name } = this;
    const folder = name === null ? repository.root : await repository.whereCheckedOut(name);
    if (folder === null) return null;
    const checkout = folder === repository.root ? repository : await Repository.open(folder, repository.git.env);
    // Where a worktree has lost its `.git`, git would find whichever repository lies above it.
    if (
      checkout &&
      (name === null || (await checkout.currentBranch()) === (await repository.branchBehind(name))) &&
      isSameRepository(checkout, repository)
    )
      return checkout;
    throw new PlanfoldError(
      `${this.label} is checked out in ${folder}, which is missing or is no longer that worktree.`,
      'Nothing was changed. Run "git worktree repair" there, or "git worktree prune" if it is gone for good.',
      'unfinished',
    );
  }

  /** Undoes what a merge that was cut short left in its checkout. The caller holds the merge lock. */
  async recover(signal: AbortSignal): Promise<void> {
    const checkout = await this.checkout();
    if (checkout) await recoverCheckout(checkout, signal);
  }

  /** The remote that it tracks, or else `origin` or the only one. */
  async findRemote(): Promise<string | undefined> {
    const { git } = this.repository;
    const remotes = (await git.run(['remote'])).split('\n').filter(Boolean);
    const upstream = this.name === null ? null : await git.find(['config', `branch.${this.name}.remote`]);
    return (
      remotes.find((name) => name === upstream) ?? remotes.find((name) => name === 'origin' || remotes.length === 1)
    );
  }

  /** Where it would be pushed to. */
  async remote(): Promise<string> {
    if (this.name === null)
      throw new PlanfoldError('--push needs a branch, and HEAD is detached.', 'Name one with --into.');
    const remote = await this.findRemote();
    if (remote === undefined)
      throw new PlanfoldError(
        `${this.name} has no remote to push to.`,
        'Add one with git remote add, or leave out --push.',
      );
    return remote;
  }

  async push(commit: string, signal: AbortSignal): Promise<void> {
    // The same name, never the upstream's: a feature branch often tracks main.
    await push(this.repository, await this.remote(), { commit, branch: this.label }, signal);
  }
}

function isSameRepository(first: Repository, second: Repository): boolean {
  return realpathSync.native(first.commonFolder) === realpathSync.native(second.commonFolder);
}

export interface Completion {
  /** Null when the commit passes. */
  check: ((commit: string, base: string) => Promise<Failure | null>) | null;
  push: boolean;
  signal: AbortSignal;
}

export async function completeMove(
  target: Target,
  move: Move,
  { check, push: pushes, signal }: Completion,
): Promise<void> {
  const { repository, label } = target;
  const { from, to } = move;
  const unchanged = `${label} is as it was.`;
  await refuseToOverwrite(target, move, signal);
  const failure = await check?.(to, from ?? to);
  signal.throwIfAborted();
  if (failure) {
    const message = `On the result of the ${move.how === 'revert' ? 'revert' : 'merge'}, ${failure.summary}.\n${failure.output}`;
    throw new PlanfoldError(
      message.trimEnd(),
      `${unchanged} To see the failure: git switch --detach ${to}`,
      'unfinished',
    );
  }
  // A check can take minutes, and the user may have committed, edited or switched branches meanwhile.
  if ((await target.head()) !== from || (target.name === null && (await repository.currentBranch()) !== null)) {
    throw new PlanfoldError(
      `${label} moved while the result was being checked.`,
      'Run the command again.',
      'unfinished',
    );
  }
  if (check) await refuseToOverwrite(target, move, signal);
  signal.throwIfAborted();

  appendMergeEvent(repository, { type: 'merge.started', ...move });
  // The remote goes first: when it refuses there is then nothing to undo.
  if (pushes) await target.push(to, signal);
  try {
    const checkout = await target.checkout();
    if (checkout === null) await repository.moveRef(`refs/heads/${target.name}`, to, from);
    else {
      await fastForward(checkout, to, signal);
      await requireArrived(target, to);
    }
  } catch (error) {
    if (!pushes) throw error;
    const next = error instanceof PlanfoldError ? error.hint : 'Run the command again to finish.';
    throw new PlanfoldError(
      messageOf(error) || 'Interrupted.',
      `The remote already has the result. ${next}`,
      'unfinished',
    );
  }
  appendMergeEvent(repository, { type: 'merge.finished', ...move });
}

/** Git reports success although a hook has moved the branch back. */
async function requireArrived(target: Target, commit: string): Promise<void> {
  const head = await target.head();
  if (head !== null && (await target.repository.contains(head, commit))) return;
  throw new PlanfoldError(
    `git was asked to fast-forward ${target.label} to ${commit}, and left it elsewhere.`,
    'See "git status", and look for the cause in a post-merge hook.',
    'unfinished',
  );
}

/** The checked result of a move that a kill or a refusal cut short. The remote may already hold that very commit. */
export function unfinishedMove(repository: Repository, run: string): Move | undefined {
  const last = readMergeLog(repository).findLast((event) => event.run === run && 'to' in event);
  if (last?.type !== 'merge.started') return undefined;
  const { group, head, into, from, to, how } = last;
  return { run, group, head, into, from, to, how };
}

export async function refuseToOverwrite(
  target: Target,
  { from, to }: Pick<Move, 'from' | 'to'>,
  signal: AbortSignal,
): Promise<void> {
  const { git } = target.repository;
  if (target.name !== null && target.repository.isBeingRebased(target.name))
    throw new PlanfoldError(`${target.name} is being rebased.`, 'Finish or abort that rebase first.', 'unfinished');
  const checkout = await target.checkout();
  if (checkout === null) return;
  await refuseHalfMerged(checkout.git);
  const { files } = await changesBetween(git, from ?? (await git.run(['mktree'])), to);
  refuseUnwritable(checkout, files);
  const changed = new Set(files);
  // A file is also in the way of a folder of its name, and a folder of a file.
  const folders = new Set(files.flatMap(foldersAbove));
  const inTheWay = (await uncommittedFiles(checkout, signal).finally(() => signal.throwIfAborted())).filter(
    (file) => folders.has(file) || [file, ...foldersAbove(file)].some((path) => changed.has(path)),
  );
  if (inTheWay.length === 0) return;
  throw new PlanfoldError(
    `${checkout.root} has uncommitted changes in files that this would change: ${listed(inTheWay, 20)}.`,
    'Nothing was changed. Commit, stash or move them, then run the command again.',
    'unfinished',
  );
}

/** Git takes a file that it cannot delete for a mere warning, and would leave it behind. */
function refuseUnwritable({ root }: Repository, files: readonly string[]): void {
  for (const folder of new Set(files.map((file) => dirname(join(root, file))))) {
    try {
      if (statSync(folder).isDirectory()) accessSync(folder, constants.W_OK | constants.X_OK);
    } catch (error) {
      if (hasCode(error, 'ENOENT', 'ENOTDIR')) continue;
      throw new PlanfoldError(
        `Files in ${folder} have to change, and it cannot be written to: ${messageOf(error)}.`,
        'Nothing was changed. Make it writable, then run the command again.',
        'unfinished',
      );
    }
  }
}

/** Git would refuse too, but only after `--push` had moved the remote. */
async function refuseHalfMerged(git: Git): Promise<void> {
  const signs = await Promise.all([
    ...['MERGE_HEAD', 'CHERRY_PICK_HEAD'].map((name) => git.find(['rev-parse', '--verify', '--quiet', name])),
    git.find(['ls-files', '--unmerged']),
  ]);
  if (!signs.some(Boolean)) return;
  throw new PlanfoldError(
    `${git.folder} is in the middle of a merge, or has unresolved conflicts.`,
    'Nothing was changed. Finish or abort what "git status" shows there, then run the command again.',
    'unfinished',
  );
}
