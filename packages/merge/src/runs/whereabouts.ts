// What has become of a run's work since it landed. People merge and revert by hand, so only git knows.
import type { HandRevert, RunState } from '@planfold/core';
import { plainlyShows, type Repository } from '@planfold/git';
import { workTakenOff } from './hand-reverts.ts';
import { branchHeadOf, isLoggedAsMerged, targetsOf, whereMerged } from './sources.ts';

export interface Whereabouts {
  /** It has landed something on a branch of its own, and all of that is on one of the user's. */
  merged: boolean;
  /** False when it is merged, has nothing to bring, or git has pruned its commits. */
  awaitsMerge: boolean;
  reverted: HandRevert[];
}

/** `open` is called only when git has to be asked. */
export async function whereaboutsOf(
  root: string,
  state: RunState,
  open: () => Promise<Repository | null>,
  { findsReverts = true } = {},
): Promise<Whereabouts> {
  const nothing = { merged: false, awaitsMerge: false, reverted: [] };
  if (state.branch === null || state.tip === state.base) return nothing;
  if (hasNothingMoved(root, state)) return { ...nothing, awaitsMerge: true };
  const repository = await open();
  if (!repository) return nothing;
  if ((await repository.resolve(state.tip)) === null)
    return { ...nothing, merged: isLoggedAsMerged(repository, state.run) };
  const [place, reverted] = await Promise.all([
    whereMerged(repository, state),
    findsReverts ? revertsByHand(root, repository, state) : [],
  ]);
  return { merged: place !== null, awaitsMerge: place === null, reverted };
}

/** The usual case, which needs no git: both branches are where the run left them, and hold only its tasks' commits. */
function hasNothingMoved(root: string, { run, branch, target, base, tip, history, errands }: RunState): boolean {
  if (branch === null || target === null || errands.length > 0 || history.some(({ task }) => task === null))
    return false;
  const heads = [[target, base] as const, [branch, tip] as const];
  return plainlyShows(root, { current: target, heads, run });
}

async function revertsByHand(root: string, repository: Repository, state: RunState): Promise<HandRevert[]> {
  const places = [{ name: state.branch, head: (await branchHeadOf({ root, repository }, state)) ?? state.tip }];
  for await (const { name, head } of targetsOf(repository, state))
    if (head !== null && head !== state.base && !places.some((place) => place.head === head))
      places.push({ name, head });
  const found = new Map<string, HandRevert>();
  for (const { name, head } of places)
    for (const { task, isWhole } of await workTakenOff(repository, state, head))
      if (!found.has(task)) found.set(task, { task, isWhole, on: name ?? 'HEAD' });
  return [...found.values()];
}
