// The last step of a merge or a revert: check the result away from the checkout, and only then move the target.
import { type Failure, foldersAbove, listed, messageOf, PlanfoldError } from '@planfold/core';
import { fastForward, push, uncommittedFiles } from '../checkout.ts';
import { changesBetween } from '../diff.ts';
import type { Git } from '../git.ts';
import type { Repository } from '../repository.ts';
import { appendMergeEvent, type Move, readMergeLog } from './merge-log.ts';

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
  async checkout(): Promise<string | null> {
    return this.name === null ? this.repository.root : this.repository.whereCheckedOut(this.name);
  }

  /** Where it would be pushed to. */
  async remote(): Promise<string> {
    const { git } = this.repository;
    if (this.name === null)
      throw new PlanfoldError('--push needs a branch, and HEAD is detached.', 'Name one with --into.');
    const remotes = (await git.run(['remote'])).split('\n').filter(Boolean);
    const upstream = await git.find(['config', `branch.${this.name}.remote`]);
    const remote =
      remotes.find((name) => name === upstream) ?? remotes.find((name) => name === 'origin' || remotes.length === 1);
    if (remote === undefined)
      throw new PlanfoldError(
        `${this.name} has no remote to push to.`,
        'Add one with git remote add, or leave out --push.',
      );
    return remote;
  }

  async push(commit: string): Promise<void> {
    const { git } = this.repository;
    // The same name, never the upstream's: a feature branch often tracks main.
    await push(git.folder, git.env, await this.remote(), `${commit}:refs/heads/${this.name}`);
  }
}

export interface Completion {
  /** Null when the commit passes. */
  check: ((commit: string, base: string) => Promise<Failure | null>) | null;
  push: boolean;
}

export async function completeMove(target: Target, move: Move, { check, push: pushes }: Completion): Promise<void> {
  const { repository, label } = target;
  const { from, to } = move;
  const unchanged = `${label} is as it was.`;
  await refuseToOverwrite(target, move);
  const failure = await check?.(to, from ?? to);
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
  if (check) await refuseToOverwrite(target, move);

  appendMergeEvent(repository, { type: 'merge.started', ...move });
  // The remote goes first: when it refuses there is then nothing to undo.
  if (pushes) await target.push(to);
  try {
    const checkout = await target.checkout();
    if (checkout === null) await repository.moveRef(`refs/heads/${target.name}`, to, from);
    else {
      await fastForward(checkout, repository.git.env, to);
      await requireArrived(target, to);
    }
  } catch (error) {
    if (!pushes) throw error;
    const hint = `The remote already has the result, and ${unchanged} Put that right, then run the command again.`;
    throw new PlanfoldError(messageOf(error), hint, 'unfinished');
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

export async function refuseToOverwrite(target: Target, { from, to }: Pick<Move, 'from' | 'to'>): Promise<void> {
  const { git } = target.repository;
  if (target.name !== null && target.repository.isBeingRebased(target.name))
    throw new PlanfoldError(`${target.name} is being rebased.`, 'Finish or abort that rebase first.', 'unfinished');
  const checkout = await target.checkout();
  if (checkout === null) return;
  await refuseHalfMerged(git.in(checkout));
  const { files } = await changesBetween(git, from ?? (await git.run(['mktree'])), to);
  const changed = new Set(files);
  // A file is also in the way of a folder of its name, and a folder of a file.
  const folders = new Set(files.flatMap(foldersAbove));
  const inTheWay = (await uncommittedFiles(checkout, git.env)).filter(
    (file) => folders.has(file) || [file, ...foldersAbove(file)].some((path) => changed.has(path)),
  );
  if (inTheWay.length === 0) return;
  throw new PlanfoldError(
    `${checkout} has uncommitted changes in files that this would change: ${listed(inTheWay, 20)}.`,
    'Nothing was changed. Commit, stash or move them, then run the command again.',
    'unfinished',
  );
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
