import type { RunState } from '@planfold/core';
import type { Repository } from '@planfold/git';

/** What a run's branch changes, as its pull request would show it. Undefined when git no longer has its commits. */
export async function diffstatOf(repository: Repository, state: RunState): Promise<string | undefined> {
  const { branch, target, base, tip } = state;
  if (branch === null) return undefined;
  const current = await repository.resolve(`refs/heads/${branch}`);
  const head = current !== null && (await repository.contains(current, tip)) ? current : tip;
  const fork = target === null ? null : await repository.mergeBase(`refs/heads/${target}`, head);
  const from = fork === null || fork === head ? base : fork;
  const flags = ['-r', '-M', '--no-color', '--no-ext-diff', '--no-textconv', '--stat=110,80', '--stat-graph-width=20'];
  return (await repository.git.find(['diff-tree', ...flags, from, head])) ?? undefined;
}
