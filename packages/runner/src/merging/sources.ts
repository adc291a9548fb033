// A run as the merge tool sees it.
import { allTasks, oneLine, PlanfoldError, type RunState } from '@planfold/core';
import { readMergeLog, type Source, standingOf, Target } from '@planfold/merge';
import type { Host } from '../session/host.ts';

export interface StoredRun {
  folder: string;
  state: RunState;
}

/** What the run landed, and any commits that a person has since added to its branch. */
export async function sourceOf(host: Host, state: RunState): Promise<Source> {
  const repository = host.requireRepository();
  const { run, branch, base, tip } = state;
  if (branch === null)
    throw new PlanfoldError(`${run} worked in place, so it has no branch.`, 'Its work is already in your folder.');
  // After a clean-up the branch is gone, and the commit may still be there.
  const head = (await repository.resolve(`refs/heads/${branch}`)) ?? tip;
  if (!(await repository.contains(head, tip))) {
    throw new PlanfoldError(
      `${branch} no longer holds the work that the run landed.`,
      `Put it back (git branch -f ${branch} ${tip}), or merge it with git.`,
    );
  }
  return {
    ...landedSource(state),
    branch,
    base,
    head,
    isChecked: head === tip && !state.suspended.some(({ owner }) => owner === null),
  };
}

function landedSource(state: RunState): Source {
  const { run, branch, base, tip, plan, group } = state;
  const landed = allTasks(state)
    .filter(({ commit }) => commit !== null)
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
export async function isMergedInto(host: Host, state: RunState, commit: string | null): Promise<boolean> {
  if (!host.repository || state.branch === null || state.tip === state.base) return true;
  // A squashed run's commits are pruned in time. Nothing is left to merge then.
  if ((await host.repository.resolve(state.tip)) === null) return true;
  return (await standingOf(host.repository, landedSource(state), commit)).isMerged;
}

/** Whether it is on the branch that it started from, the current one, or one that planfold merged it into. */
export async function isMerged(host: Host, state: RunState): Promise<boolean> {
  const { repository } = host;
  if (!repository) return true;
  const mergedInto = readMergeLog(repository).flatMap((event) =>
    event.type === 'merge.finished' && event.run === state.run ? [event.into] : [],
  );
  for (const name of new Set([state.target, await repository.currentBranch(), ...mergedInto])) {
    if (name !== null && name === state.branch) continue;
    const head = await new Target(repository, name).head();
    // With the run branch checked out for review, or its tip, HEAD says nothing about a merge.
    if (name === null && head === state.tip && !mergedInto.includes(null)) continue;
    if (await isMergedInto(host, state, head)) return true;
  }
  return state.tip === state.base;
}
