// Whether a run's work is on a branch. Git has the last word: the log only explains squashes and reverts.
import type { Repository } from '../repository.ts';
import { type Move, readMergeLog } from './merge-log.ts';

/** A run, as far as merging is concerned. */
export interface Source {
  run: string;
  branch: string;
  base: string;
  head: string;
  /** Whether `head` itself has passed the project check. */
  isChecked: boolean;
  /** The message of a squashed commit. */
  summary: string;
  /** The runs whose work it started from. */
  builtOn: readonly string[];
}

export interface Standing {
  isMerged: boolean;
  /** Where the run's remaining changes begin, when history would mislead git about that. */
  since: string | null;
  /** The latest merge or revert of the run that the target holds. */
  last: Move | undefined;
}

export async function standingOf(repository: Repository, source: Source, target: string | null): Promise<Standing> {
  if (target === null) return { isMerged: false, since: null, last: undefined };
  const last = await lastMove(repository, source.run, target);
  const isReverted = last?.how === 'revert';
  if (!isReverted && (last?.head === source.head || (await repository.contains(target, source.head)))) {
    return { isMerged: true, since: null, last };
  }
  const ancestors = await Promise.all(source.builtOn.map((run) => lastMove(repository, run, target)));
  const isBaseRewritten = isReverted || ancestors.some((move) => move?.how === 'squash');
  const since = last && !isReverted ? last.head : isBaseRewritten ? source.base : null;
  // Squashed or cherry-picked by hand: merging would change nothing.
  const { tree, conflict } = await combineSince(repository, since, target, source.head);
  return { isMerged: !conflict && tree === (await repository.treeOf(target)), since, last };
}

/** A move counts by its commit and not by its closing event, which a kill may have prevented and a reset undone. */
async function lastMove(repository: Repository, run: string, target: string): Promise<Move | undefined> {
  for (const event of readMergeLog(repository).reverse()) {
    if (event.type === 'merge.started' && event.run === run && (await repository.contains(target, event.to)))
      return event;
  }
  return undefined;
}

/** Applies the changes from `since` to `theirs` on top of `ours`. With no `since`, git finds the common ancestor. */
export async function combineSince(
  repository: Repository,
  since: string | null,
  ours: string,
  theirs: string,
): ReturnType<Repository['combine']> {
  if (since === null) return repository.combine(ours, theirs);
  // Git 2.38 cannot be told the base, so both sides are put on it.
  return repository.combine(await regraft(repository, ours, since), await regraft(repository, theirs, since));
}

/** A commit with the files of `commit` and the given parent. */
export function regraft(repository: Repository, commit: string, parent: string): Promise<string> {
  return repository.commitTree(`${commit}^{tree}`, [parent], `The files of ${commit}\n`);
}
