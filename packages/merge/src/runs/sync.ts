// The user's new commits, as work that can be combined with the run's branch.
import { asOperand, listed, PlanfoldError, type RunState, shortCommit, type Work } from '@planfold/core';
import { changesBetween, type Repository } from '@planfold/git';
import { CopiedFiles, type Host, lockfileCommand, neverCommitted } from '@planfold/runner';
import {
  isUntouched,
  type OpenConflict,
  openConflict,
  openConflicts,
  resolvedTree,
  SYNC_OF,
} from '../branches/by-hand.ts';
import { removeWorktree } from '../branches/cleanup.ts';
import { regraft } from '../branches/combine.ts';
import { type Conflict, sidesOf } from '../branches/prepare.ts';
import { isCutOff, standingOf } from '../branches/standing.ts';
import { tasksRevertedByHand } from './hand-reverts.ts';
import { sourceOf, targetFor } from './sources.ts';

export interface Incoming {
  /** As the person knows it. */
  branch: string;
  commit: string;
  /** How many commits the run's branch lacks. */
  count: number;
  work: Work;
  /** Null when git combines the two, or all that is left is lockfiles, which are made anew. */
  conflict: Conflict | null;
  /** Where the run's branch stands, and what to combine from when history would mislead git. */
  head: string;
  since: string | null;
}

/** Null when the run's branch holds it all. It writes objects, and moves nothing. */
export async function incomingFor(host: Host, state: RunState, from?: string): Promise<Incoming | null> {
  const repository = host.requireRepository();
  const target = from === undefined ? await targetFor(host, state) : undefined;
  const branch = from ?? target?.label ?? '';
  const commit = await (target ? target.head() : repository.resolve(branch));
  if (commit === null && target) return null;
  if (commit === null)
    throw new PlanfoldError(`--from names "${branch}", which is no branch or commit here.`, 'Name another.');
  const source = await sourceOf(host, state);
  const { head } = source;
  if (await repository.contains(head, commit)) return null;
  if (await isCutOff(repository, source, commit)) {
    throw new PlanfoldError(
      `${branch} no longer has the commit that the run started from (${shortCommit(source.origin)}), and a sync would tie that back in.`,
      `"planfold merge" takes only the run's own changes there.`,
    );
  }
  const standing = await standingOf(repository, source, commit);
  await requireWorkKept(repository, state, { branch, commit, isReverted: standing.last?.how === 'revert' });

  // After a squash they have the run's files and not its commits.
  const isCopied = standing.isMerged && head !== source.base && !(await repository.contains(commit, head));
  const since = isCopied ? head : standing.since;
  const base = since ?? (await repository.mergeBase(head, commit)) ?? source.base;
  const theirs = since === null ? commit : await regraft(repository, commit, since);
  const { tree, conflict } = await repository.combine(head, theirs);
  const needsResolving = conflict?.files.some((path) => lockfileCommand(path, host.root) === null) === true;
  const files = await sidesOf(repository, conflict?.files ?? [], { ours: [base, head], theirs: [base, commit] });
  return {
    ...{ branch, commit, head, since },
    count: Number(await repository.git.run(['rev-list', '--count', `${head}..${commit}`])),
    work: await workOf(repository, base, theirs),
    conflict: conflict && needsResolving ? { tree, messages: conflict.messages, files } : null,
  };
}

/** A sync would follow a revert, and take the work from under tasks that the run calls done. */
async function requireWorkKept(
  repository: Repository,
  state: RunState,
  { branch, commit, isReverted }: { branch: string; commit: string; isReverted: boolean },
): Promise<void> {
  if (isReverted)
    throw new PlanfoldError(
      `The work of ${state.run} was reverted on ${branch}, and a sync would take it off the run's branch too.`,
      'To bring it back first: planfold merge',
    );
  const [first, ...more] = await tasksRevertedByHand(repository, state, commit);
  if (first === undefined) return;
  throw new PlanfoldError(
    `The work of ${listed([first, ...more])} was reverted on ${branch}, and a sync would take it off the run's branch too.`,
    `If that is meant, record it first: planfold drop ${asOperand(first)}`,
  );
}

/** Returns the worktree in which a person can resolve the conflict. */
export function leaveSyncForHand(
  host: Host,
  { run }: RunState,
  incoming: Incoming,
  conflict: Conflict,
): Promise<string> {
  const { branch, commit, head, since } = incoming;
  const merge = { run: SYNC_OF + run, head: commit, into: branch, from: head, squash: false };
  return openConflict(host.requireRepository(), host.pool.folder, merge, { conflict, since });
}

/** Newest first, with `run` as the run's id. `into` names the branch that comes in, and `head` is its commit. */
export function openSyncs(repository: Repository): OpenConflict[] {
  return openConflicts(repository, { ofSyncs: true }).map((open) => ({ ...open, run: open.run.slice(SYNC_OF.length) }));
}

export async function resolutionOf(repository: Repository, state: RunState, open: OpenConflict): Promise<Work> {
  const copied = await CopiedFiles.find(repository, state.settings.copy);
  const forbidden = [...neverCommitted(open.folder), ...copied.patterns];
  const tree = await resolvedTree(repository, { ...open, run: SYNC_OF + open.run }, forbidden);
  return workOf(repository, open.from, await repository.commitTree(tree, [open.from, open.head], 'Resolved by hand\n'));
}

/** After a sync has landed: removes the worktrees that hold nothing, or only the resolution `used`. */
export async function closeSyncs(repository: Repository, state: RunState, used: string): Promise<void> {
  for (const open of openSyncs(repository).filter(({ run }) => run === state.run)) {
    const now = await resolutionOf(repository, state, open).catch(() => null);
    const isUsed = now !== null && (await repository.treeOf(now.commit ?? '')) === (await repository.treeOf(used));
    if (isUsed || (await isUntouched(repository, open))) await removeWorktree(repository, open.folder);
  }
}

async function workOf({ git }: Repository, base: string, commit: string): Promise<Work> {
  return { base, commit, ref: null, files: (await changesBetween(git, base, commit)).files };
}
