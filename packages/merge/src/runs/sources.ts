// A run as the merge tool sees it.
import { basename } from 'node:path';
import { allTasks, errandOf, oneLine, PlanfoldError, readStart, type RunState } from '@planfold/core';
import { type MergeEventOf, readMergeLog, type Repository } from '@planfold/git';
import { type Host, listRuns } from '@planfold/runner';
import { Target } from '../branches/complete.ts';
import { type Source, standingOf } from '../branches/standing.ts';

export interface StoredRun {
  folder: string;
  state: RunState;
}

export function requireBranch({ run, branch }: RunState): string {
  if (branch !== null) return branch;
  throw new PlanfoldError(`${run} worked in place, so it has no branch.`, 'Its work is already in your folder.');
}

/** Null when the branch is gone, or when a later run of the same group has taken over its name. */
export async function branchHeadOf(
  host: Pick<Host, 'root' | 'repository'>,
  { run, branch }: RunState,
): Promise<string | null> {
  if (branch !== `planfold/${run}`) {
    for (const folder of listRuns(host.root, 'EXEC-', { withArchived: true })) {
      if (basename(folder) === run) break;
      if (usesBranch(folder, branch)) return null;
    }
  }
  return (await host.repository?.resolve(`refs/heads/${branch}`)) ?? null;
}

/** Another run's damaged log must not stand in this one's way. */
function usesBranch(folder: string, branch: string | null): boolean {
  try {
    return readStart(folder).branch === branch;
  } catch (error) {
    if (error instanceof PlanfoldError) return false;
    throw error;
  }
}

/** What the run landed, and any commits that a person has since added to its branch. */
export async function sourceOf(host: Host, state: RunState): Promise<Source> {
  const branch = requireBranch(state);
  const repository = host.requireRepository();
  const { run, tip } = state;
  const current = await branchHeadOf(host, state);
  if (current !== null && !(await repository.contains(current, tip))) {
    throw new PlanfoldError(
      `${branch} no longer holds the work that the run landed.`,
      `Put it back (git branch -f ${branch} ${tip}), or merge it with git.`,
    );
  }
  // After a clean-up the branch is gone, and the log knows where it stood.
  const logged = readMergeLog(repository)
    .filter((event) => event.type === 'merge.finished')
    .findLast((event) => event.run === run)?.head;
  const head = current ?? (logged !== undefined && (await repository.contains(logged, tip)) ? logged : tip);
  const isChecked = head === tip && state.baseChecked && !state.suspended.some(({ owner }) => owner === null);
  return { ...landedSource(state), head, isChecked };
}

function landedSource(state: RunState): Source {
  const { run, branch, base, tip, plan, group } = state;
  const landed = allTasks(state)
    .filter((task) => task.landed?.commit && !errandOf(state, task.id))
    .map(({ id }) => state.graph.task(id));
  const summary = [
    oneLine(`feat: complete ${group ? `${group.id} of ` : ''}${plan.name}`, 100),
    landed.map(({ id, title }) => oneLine(`- ${id}: ${title}`, 100)).join('\n'),
    [...landed.map(({ id }) => `Task-ID: ${id}`), oneLine(`Plan: ${plan.name}`, 100)].join('\n'),
  ];
  const builtOn = group?.after.flatMap((other) => other.run ?? []) ?? [];
  return {
    run,
    branch: branch ?? '',
    base,
    origin: state.origin,
    head: tip,
    isChecked: true,
    summary: `${summary.filter(Boolean).join('\n\n')}\n`,
    builtOn,
  };
}

/** The named branch, or else the one that the run started from, or else the current one. */
export async function targetFor(host: Host, { target, newProject, branch }: RunState, into?: string): Promise<Target> {
  const repository = host.requireRepository();
  const exists = async (name: string): Promise<boolean> =>
    (await repository.git.find(['show-ref', '--verify', `refs/heads/${name}`])) !== null;
  if (into !== undefined && !(await exists(into)))
    throw new PlanfoldError(`There is no branch "${into}" to merge into.`, 'Create it first, or name another.');
  const name =
    into ?? (target !== null && (newProject || (await exists(target))) ? target : await repository.currentBranch());
  if (name === null || name !== branch) return new Target(repository, name);
  throw new PlanfoldError(`${branch} cannot be merged into itself.`, 'Name another branch with --into.');
}

/** Whether all that the run has landed is on this commit, through planfold or by hand. */
export async function isMergedInto(
  host: Pick<Host, 'repository'>,
  state: RunState,
  commit: string | null,
): Promise<boolean> {
  if (!host.repository || state.branch === null || state.tip === state.base) return true;
  // The usual case, in one git process: the branch has not moved since the run began.
  if (commit === state.base)
    return (await host.repository.git.ask(['diff-tree', '--quiet', commit, state.tip])).code === 0;
  return (await standingOf(host.repository, landedSource(state), commit)).isMerged;
}

/** Whether nothing is left to merge: it is on one of its `targetsOf`, or has nothing to bring. */
export async function isMerged(host: Pick<Host, 'repository'>, state: RunState): Promise<boolean> {
  const { repository } = host;
  if (!repository || state.branch === null || state.tip === state.base) return true;
  // Once git has pruned a cleaned-up run's commits, nothing is left to merge.
  return (await repository.resolve(state.tip)) === null || (await whereMerged(repository, state)) !== null;
}

interface PossibleTarget {
  /** Null for a detached HEAD. */
  name: string | null;
  head: string | null;
  /** False for a branch that merely happens to be checked out. */
  isMeant: boolean;
}

/** The log's word on where a run was merged, by planfold or by hand, oldest first. */
function loggedMerges(repository: Repository, run: string): MergeEventOf<'merge.finished' | 'merge.found'>[] {
  return readMergeLog(repository).flatMap((event) =>
    (event.type === 'merge.finished' || event.type === 'merge.found') && event.run === run ? event : [],
  );
}

/** All that there is to go by once git has pruned the run's commits. */
export function isLoggedAsMerged(repository: Repository, run: string): boolean {
  const last = loggedMerges(repository, run).at(-1);
  return last !== undefined && !('how' in last && last.how === 'revert');
}

/** The branch that it started from, the current one, and those that it is known to have been merged into. */
export async function* targetsOf(repository: Repository, state: RunState): AsyncGenerator<PossibleTarget> {
  const mergedInto = loggedMerges(repository, state.run).map(({ into }) => into);
  for (const name of new Set([state.target, await repository.currentBranch(), ...mergedInto])) {
    if (name !== null && name === state.branch) continue;
    const head = await new Target(repository, name).head();
    // With the run branch checked out for review, or its tip, HEAD says nothing about a merge.
    if (name === null && head === state.tip && !mergedInto.includes(null)) continue;
    yield { name, head, isMeant: name === state.target || mergedInto.includes(name) };
  }
}

export async function whereMerged(repository: Repository, state: RunState): Promise<PossibleTarget | null> {
  for await (const target of targetsOf(repository, state)) {
    // A branch that merely happens to be checked out may lack the very files that the run deleted.
    if (await isMergedInto({ repository }, target.isMeant ? state : { ...state, origin: null }, target.head))
      return target;
  }
  return null;
}
