// Brings a run's branch to one of the user's. The result is built and checked elsewhere, and the target moves last.
import { type Failure, listed, PlanfoldError } from '@planfold/core';
import { fastForward } from './checkout.ts';
import { appendMergeEvent } from './merge-log.ts';
import type { Repository } from './repository.ts';

export interface MergeOrder {
  run: string;
  branch: string;
  /** The commit to merge. */
  head: string;
  /** Whether `head` itself has already passed the project check. */
  isChecked: boolean;
  /** Null means the checkout's detached HEAD. */
  into: string | null;
  /** Null when the commit passes. */
  check: (commit: string, base: string) => Promise<Failure | null>;
}

export interface MergeResult {
  how: 'fast-forward' | 'merge-commit' | 'already-merged';
  commit: string;
  /** The checkout that moved with the target, if one did. */
  checkout: string | null;
}

export function mergeRun(repository: Repository, order: MergeOrder): Promise<MergeResult> {
  return repository.withLock('merge', async () => {
    const { run, head, into } = order;
    const readTarget = (): Promise<string | null> => repository.resolve(into === null ? 'HEAD' : `refs/heads/${into}`);
    const findCheckout = async (): Promise<string | null> =>
      into === null ? repository.root : repository.whereCheckedOut(into);
    const from = await readTarget();
    if (from !== null && (await repository.contains(from, head))) {
      return { how: 'already-merged', commit: from, checkout: await findCheckout() };
    }

    const to =
      from === null || (await repository.contains(head, from)) ? head : await buildMerge(repository, order, from);
    const failure = to === head && order.isChecked ? null : await order.check(to, from ?? to);
    if (failure) {
      throw new PlanfoldError(
        `On the result of the merge, ${failure.summary}.\n${failure.output}`.trimEnd(),
        `${into ?? 'HEAD'} is as it was. To see the failure: git switch --detach ${to}`,
        'unfinished',
      );
    }
    // A check can take minutes, and the user may have committed or switched branches meanwhile.
    if ((await readTarget()) !== from || (into === null && (await repository.currentBranch()) !== null)) {
      throw new PlanfoldError(
        `${into ?? 'HEAD'} moved while the merge was being checked.`,
        'Run planfold merge again.',
        'unfinished',
      );
    }

    const checkout = await findCheckout();
    appendMergeEvent(repository, { type: 'merge.started', run, head, into, from, to });
    if (checkout === null) await repository.moveRef(`refs/heads/${into}`, to, from);
    else await fastForward(checkout, repository.git.env, to);
    appendMergeEvent(repository, { type: 'merge.finished', run, head, into, from, to });
    return { how: to === head ? 'fast-forward' : 'merge-commit', commit: to, checkout };
  });
}

async function buildMerge(repository: Repository, { branch, head, into }: MergeOrder, from: string): Promise<string> {
  const { tree, conflict } = await repository.combine(from, head);
  if (!conflict) return repository.commitTree(tree, [from, head], `Merge branch '${branch}'\n`, { sign: true });
  throw new PlanfoldError(
    `${branch} conflicts with ${into ?? 'HEAD'} in ${listed(conflict.files, 20)}.`,
    `${into ?? 'HEAD'} is as it was. To resolve it by hand: git merge ${branch}`,
    'unfinished',
  );
}
