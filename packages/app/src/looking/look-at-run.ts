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
import type { Whereabouts } from '@planfold/merge';
import { findAnyRun, findRun, isLive, listRuns, projectRoot } from '@planfold/runner';
import { addressOfRemote } from '../forge/address.ts';
import { routeOf, type RouteOptions } from '../forge/route.ts';
import type { Asker, Person } from '../person.ts';
import { diffstatOf } from './diffstat.ts';
import { askGitAbout, type Status, statusFrom } from './status.ts';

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

/** The same, with what git says of its work. */
export async function lookAtStatus(
  asker: Asker,
  name?: string,
  find = findAnyRun,
): Promise<Omit<FoundRun, 'summary'> & { summary: Status; whereabouts: Whereabouts }> {
  const found = await lookAtRun(asker, name, find);
  const whereabouts = await askGitAbout(asker, found.state);
  return { ...found, summary: statusFrom(found.state, found.summary, whereabouts), whereabouts };
}

/** Whether commands reach this run without being told its id. */
export function isLatest({ root, folder }: FoundRun): boolean {
  return listRuns(root)[0] === folder;
}

/** The summary with its weakest tasks first, and as Markdown in `body`. */
export async function reportOnRun(
  asker: Asker,
  name?: string,
  options: RouteOptions & { limit?: number; mask?: (text: string) => string } = {},
): Promise<Status & { body: string }> {
  const { state, summary } = await lookAtStatus(asker, name, findRun);
  const repository = state.branch === null ? null : await Repository.open(asker.cwd, asker.env);
  const route = repository && (await routeOf(repository, state, options));
  const body = renderReport(state, summary, {
    diffstat: repository ? await diffstatOf(repository, state) : undefined,
    repository: route ? (await addressOfRemote(repository, route.baseRemote))?.page : undefined,
    limit: options.limit,
    mask: options.mask,
  });
  return { ...summary, tasks: weakestFirst(summary.tasks), body };
}

export function warnOfTornLine(person: Person, folder: string): void {
  const text = `The last line of ${logPath(folder)} is torn: it was cut short, and is left out. Continuing the run sets it aside.`;
  person.tell({ kind: 'warning', text });
}
