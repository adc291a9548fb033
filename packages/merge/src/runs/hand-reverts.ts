// `git revert` leaves a run in the target's history, so only the revert's message shows that its work is gone.
import { allTasks, commitsOf, errandOf, type RunState, type TaskState } from '@planfold/core';
import type { Move, Repository } from '@planfold/git';
import { filesOfEach, holdsCopy, revertedSince, whichBrought } from '../branches/copies.ts';
import { movesOn } from '../branches/standing.ts';

/** The landed tasks with a commit that a person has reverted on `target`, alone or with planfold's merge or squash. */
export async function tasksRevertedByHand(repository: Repository, state: RunState, target: string): Promise<string[]> {
  const { gone, moves } = await revertsOn(repository, state, target);
  if (gone.length === 0) return [];
  const isGone = (commit: string): boolean => gone.some((name) => commit.startsWith(name));
  const isBroughtByRevertedMove = async (commit: string): Promise<boolean> => {
    for (const { how, head, to } of moves)
      if (await repository.contains(head, commit)) return how !== 'fast-forward' && isGone(to);
    return false;
  };
  const ids = new Set<string>();
  for (const task of allTasks(state))
    for (const commit of commitsOf(task))
      if (isGone(commit) || (await isBroughtByRevertedMove(commit))) ids.add(task.id);
  return [...ids];
}

/**
 * The tasks whose work a person has taken off `target` again, however it got there: a rebased copy or a squash of their
 * own counts too. Work that they have since put back does not.
 */
export async function workTakenOff(
  repository: Repository,
  state: RunState,
  target: string,
): Promise<{ task: string; isWhole: boolean }[]> {
  const { gone } = await revertsOn(repository, state, target);
  if (gone.length === 0) return [];
  const own = new Set(state.history.flatMap(({ task, commit }) => (task === null ? [] : commit)));
  const reverted = await filesOfEach(repository, gone);
  const isOff = async ({ changed }: TaskState, commit: string): Promise<boolean> => {
    // Most reverts on a busy branch have nothing to do with the run, and the run's own drops are no copies.
    const suspects = [...reverted].flatMap(([other, files]) =>
      !own.has(other) && files.some((path) => changed.includes(path)) ? other : [],
    );
    const after = reverted.has(commit) ? commit : await whichBrought(repository, suspects, commit);
    if (after === undefined) return false;
    const wasMergedSince = (await repository.contains(target, commit)) && !(await repository.contains(after, commit));
    return !wasMergedSince && !(await holdsCopy(repository, target, { since: `${commit}^`, head: commit, after }));
  };
  const found = [];
  for (const task of allTasks(state).filter(({ id }) => !errandOf(state, id))) {
    const verdicts = [];
    for (const commit of commitsOf(task)) verdicts.push(await isOff(task, commit));
    if (verdicts.includes(true)) found.push({ task: task.id, isWhole: !verdicts.includes(false) });
  }
  return found;
}

/** The reverted commits, and planfold's merges of the run, oldest first. What it has merged since its own revert is whole again. */
async function revertsOn(
  repository: Repository,
  { base, run }: RunState,
  target: string,
): Promise<{ gone: string[]; moves: Move[] }> {
  const reverted = await revertedSince(repository, base, target);
  if (reverted.length === 0) return { gone: [], moves: [] };
  const moves = (await movesOn(repository, run, target)).toReversed();
  const ownRevert = moves.findLastIndex(({ how }) => how === 'revert');
  const since = moves[ownRevert]?.to;
  const gone = since === undefined ? reverted : await revertedSince(repository, since, target);
  return { gone, moves: moves.slice(ownRevert + 1) };
}
