import type { RunState } from '@planfold/core';
import { RunBranch } from '@planfold/merge';
import type { Host } from './host.ts';

/**
 * Once a run is merged, its next task should see what the user has committed since. This moves the run's branch up to
 * theirs, and resuming the run then adopts those commits and checks them as a new base.
 */
export async function catchUpWithTarget(
  { repository }: Host,
  { branch, target, tip, status }: RunState,
): Promise<void> {
  if (!repository || branch === null || target === null || status === 'running') return;
  const theirs = await repository.resolve(`refs/heads/${target}`);
  if (theirs === null || theirs === tip || !(await repository.contains(theirs, tip))) return;
  const runBranch = new RunBranch(repository, branch);
  const head = await runBranch.head();
  if (head === tip || head === null) await runBranch.advance(head, theirs);
}
