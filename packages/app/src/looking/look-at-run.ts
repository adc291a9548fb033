import {
  logPath,
  recallRun,
  renderReport,
  type RunState,
  type RunSummary,
  summarize,
  weakestFirst,
} from '@planfold/core';
import { Repository } from '@planfold/git';
import { isMerged } from '@planfold/merge';
import { findAnyRun, findRun, isLive, listRuns, projectRoot } from '@planfold/runner';
import { addressOfRemote } from '../forge/address.ts';
import { routeOf, type RouteOptions } from '../forge/route.ts';
import type { Asker, Person } from '../person.ts';
import { diffstatOf } from './diffstat.ts';

interface FoundRun {
  root: string;
  folder: string;
  state: RunState;
  summary: RunSummary;
}

/** A run as it stands, without starting git. The default is the latest that `find` gives. */
export async function lookAtRun({ cwd, person }: Asker, name?: string, find = findAnyRun): Promise<FoundRun> {
  const root = projectRoot(cwd);
  const folder = find(root, name);
  const first = recallRun(folder);
  const live = await isLive(folder, first.state);
  // The writer may have finished and left between the reading and the asking.
  const { state, end } = live || first.state.status !== 'running' ? first : recallRun(folder);
  if (!live && end.torn.length > 0) warnOfTornLine(person, folder);
  return { root, folder, state, summary: summarize(state, live) };
}

/** What advice on a run's next step depends on. This asks git. */
export async function standingOf(
  { cwd, env }: Asker,
  { root, folder, state }: FoundRun,
): Promise<{ isMerged: boolean; isLatest: boolean }> {
  const repository = await Repository.open(cwd, env);
  return { isMerged: await isMerged({ repository }, state), isLatest: listRuns(root)[0] === folder };
}

/** The summary with its weakest tasks first, and as Markdown in `body`. */
export async function reportOnRun(
  asker: Asker,
  name?: string,
  options: RouteOptions & { limit?: number } = {},
): Promise<RunSummary & { body: string }> {
  const { state, summary } = await lookAtRun(asker, name, findRun);
  const repository = state.branch === null ? null : await Repository.open(asker.cwd, asker.env);
  const route = repository && (await routeOf(repository, state, options));
  const body = renderReport(state, summary, {
    diffstat: repository ? await diffstatOf(repository, state) : undefined,
    repository: route ? (await addressOfRemote(repository, route.baseRemote))?.page : undefined,
    limit: options.limit,
  });
  return { ...summary, tasks: weakestFirst(summary.tasks), body };
}

export function warnOfTornLine(person: Person, folder: string): void {
  const text = `The last line of ${logPath(folder)} is torn: it was cut short, and is left out. Continuing the run sets it aside.`;
  person.tell({ kind: 'warning', text });
}
