// The revert of one task's commits, as work that can be combined with any later tip.
import { PlanfoldError, shortCommit, type Work } from '@planfold/core';
import { changesBetween, type Repository } from '@planfold/git';
import { combineSince } from '../branches/combine.ts';

interface Revert {
  /** Null when the task has no commit. */
  work: Work | null;
  /** Where other tasks changed its lines between two of its commits. The work holds these conflicts. */
  conflicts: string[];
  /** Where the work conflicts with `tip`. */
  clashes: string[];
}

/** `commits` are oldest first. It writes objects, and moves nothing. */
export async function revertOf(repository: Repository, commits: readonly string[], tip: string): Promise<Revert> {
  const base = commits.at(-1);
  if (base === undefined) return { work: null, conflicts: [], clashes: [] };
  let commit = base;
  const conflicts = new Set<string>();
  for (const landed of commits.toReversed()) {
    const before = await repository.resolve(`${landed}^`);
    if (before === null)
      throw new PlanfoldError(
        `The commit ${shortCommit(landed)} is no longer in this repository.`,
        'Revert what became of it with git.',
      );
    const { tree, conflict } = await combineSince(repository, landed, commit, before);
    for (const path of conflict?.files ?? []) conflicts.add(path);
    commit = await repository.commitTree(tree, [base], `A revert of ${commits.map(shortCommit).join(', ')}\n`);
  }
  const { files } = await changesBetween(repository.git, base, commit);
  const { conflict } = await repository.combine(tip, commit);
  return { work: { base, commit, ref: null, files }, conflicts: [...conflicts], clashes: conflict?.files ?? [] };
}
