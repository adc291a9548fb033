// Which two trees are compared for each thing that a person can review.
import {
  commitsOf,
  errandOf,
  findTask,
  type Logged,
  PlanfoldError,
  type RunEvent,
  type RunState,
  shortCommit,
  taskOf,
  type Work,
} from '@planfold/core';
import type { Repository } from '@planfold/git';
import type { Host } from '@planfold/runner';

/** A run at one of its events. */
export interface Reviewed {
  host: Host;
  folder: string;
  state: RunState;
  events: readonly Logged<RunEvent>[];
}

/** A task, one of its attempts, a commit that a person added, or with none of these the whole branch. */
export interface Part {
  task?: string | undefined;
  /** The rounds of a writer of tests count down from -1. */
  attempt?: number | undefined;
  commit?: string | undefined;
}

export interface Stretch {
  from: string;
  to: string;
  title: string;
  isOnBranch: boolean;
}

export function repositoryOf({ host: { repository }, state }: Reviewed): Repository {
  if (repository && !state.settings.inPlace) return repository;
  throw new PlanfoldError('This run works in place, so it has no commits to show.', 'Its changes are in the folder.');
}

/** Oldest first. */
export async function stretchesOf(run: Reviewed, { task: id, attempt, commit }: Part): Promise<Stretch[]> {
  const { state } = run;
  if (commit !== undefined) return [await landedStretch(run, commit)];
  if (id === undefined) return [await wholeBranch(run)];
  const task = findTask(state, id);
  if (attempt !== undefined) return savedStretch(run, id, workOf(run, id, attempt), 'As this attempt left it');
  const landed = await Promise.all(commitsOf(task).map((each) => landedStretch(run, each)));
  const isSpent = task.landed !== null || (landed.length > 0 && !task.work);
  return [...landed, ...(await savedStretch(run, id, isSpent ? null : task.work, 'Saved, and not on the branch'))];
}

function workOf({ events }: Reviewed, id: string, attempt: number): Work | undefined {
  for (const event of events.toReversed()) {
    if (event.type === 'attempt.finished' && event.task === id && event.attempt === attempt) return event.work;
    if (event.type === 'tests.finished' && event.task === id && event.round === -attempt) return event.tests;
  }
  return undefined;
}

async function savedStretch(
  run: Reviewed,
  id: string,
  work: Work | null | undefined,
  title: string,
): Promise<Stretch[]> {
  if (!work?.commit) return [];
  const to = await requireCommit(run, work.commit);
  return [{ from: await startFor(run, id, work.base), to, title, isOnBranch: false }];
}

async function landedStretch(run: Reviewed, commit: string): Promise<Stretch> {
  const { history, base } = run.state;
  const at = history.findIndex((entry) => entry.commit === commit);
  const entry = history[at];
  if (!entry) throw new PlanfoldError(`${shortCommit(commit)} is no commit of this run.`, '');
  const to = await requireCommit(run, commit);
  const from = await startFor(run, entry.task, history[at - 1]?.commit ?? base);
  return { from, to, title: `Commit ${shortCommit(commit)}`, isOnBranch: true };
}

/** What a sync brought in is the user's own, so only what differs from git's plain merge is to be reviewed. */
async function startFor(run: Reviewed, id: string | null, parent: string): Promise<string> {
  const errand = id === null ? undefined : errandOf(run.state, id);
  await requireCommit(run, parent);
  return errand?.kind === 'sync' ? (await repositoryOf(run).combine(parent, errand.commit)).tree : parent;
}

/** From the base, together with all of the user's own that has been merged in since. */
async function wholeBranch(run: Reviewed): Promise<Stretch> {
  const { state } = run;
  const repository = repositoryOf(run);
  const to = await requireCommit(run, state.tip);
  let from = await requireCommit(run, state.base);
  for (const own of await usersCommits(run)) {
    if (await repository.contains(from, own)) continue;
    if (await repository.contains(own, from)) from = own;
    else from = await repository.commitTree((await repository.combine(from, own)).tree, [from, own], 'reviewed\n');
  }
  return { from, to, title: 'The whole branch', isOnBranch: true };
}

async function usersCommits(run: Reviewed): Promise<string[]> {
  const { state } = run;
  const repository = repositoryOf(run);
  const synced = state.errands.flatMap((errand) =>
    errand.kind === 'sync' && taskOf(state, errand.id).landed ? errand.commit : [],
  );
  // They may have merged their branch in by hand. Once it holds the run's work, it no longer tells the two apart.
  const fork = state.target === null ? null : await repository.mergeBase(`refs/heads/${state.target}`, state.tip);
  const first = state.history.find(({ task }) => task !== null && !errandOf(state, task));
  return fork === null || (first && (await repository.contains(fork, first.commit))) ? synced : [...synced, fork];
}

async function requireCommit(run: Reviewed, commit: string): Promise<string> {
  if (await repositoryOf(run).resolve(commit)) return commit;
  throw new PlanfoldError(`The commit ${shortCommit(commit)} is not in this repository.`, '');
}
