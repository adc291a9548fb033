// A repository in the course of a pass: the commit that work has reached, and the settings that hold there.
import { type Config, listed, PlanfoldError } from '@planfold/core';
import { type Repository, uncommittedFiles } from '@planfold/git';
import { combineSince, isCutOff } from '@planfold/merge';
import { CONFIG_FILE, Host, layered, readConfig } from '@planfold/runner';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import { earlierRuns } from './earlier-runs.ts';
import { type Concern, PLANS_FOLDER, type Repo, type Report } from './model.ts';

const startSchema = z.object({
  head: z.string(),
  start: z.string(),
  /** The runs to merge in order to get everything up to `tip`. */
  unmerged: z.array(z.string()),
});

export interface OpenedRepo extends Repo, z.output<typeof startSchema> {
  repository: Repository;
  tip: string;
  /** The workspace's settings, then the repository's own, then the flags. */
  config: Config;
  /** The part of those that a run in this repository would not find by itself. */
  inherited: Config;
}

/** These describe one repository, so the workspace's do not reach another. */
const OF_ONE_REPOSITORY = ['setup', 'verify', 'verifyFinal', 'copy', 'onFinish', '$schema'];

export async function openRepo(flow: Flow<Report>, repo: Repo, concerns: readonly Concern[]): Promise<OpenedRepo> {
  const repository = await flow.host.repositoryAt(repo.root);
  const start = await flow.remember(`start:${repo.name}`, startSchema, () => findStart(flow.host, repo, concerns));
  if (start.unmerged.length > 0)
    flow.person.say(`${repo.name}: building on the fixes of ${listed(start.unmerged)}, which are not merged yet.`);
  if (repo.root !== flow.host.root) await warnOfUncommitted(flow, repo, repository);
  const own = readConfig(repo.root) ?? {};
  const config = configAt(flow, repo);
  const inherited = Object.fromEntries(Object.entries(config).filter(([key]) => key === 'agents' || !(key in own)));
  return { ...repo, ...start, repository, tip: start.start, config, inherited };
}

export function configAt({ host, state }: Flow<Report>, { root }: Repo): Config {
  const shared = Object.entries(readConfig(host.root) ?? {}).filter(([key]) => !OF_ONE_REPOSITORY.includes(key));
  return layered(Object.fromEntries(shared), readConfig(root), state.flags);
}

async function warnOfUncommitted({ person }: Flow<Report>, { name }: Repo, repository: Repository): Promise<void> {
  const isOurs = (file: string): boolean =>
    file === CONFIG_FILE || [PLANS_FOLDER, '.workflow'].includes(file.split('/')[0] ?? '');
  const files = (await uncommittedFiles(repository)).filter((file) => !isOurs(file));
  if (files.length > 0) person.warn(`${name} has uncommitted changes, which no agent will see: ${listed(files)}.`);
}

/** HEAD, with the work of earlier passes that still waits on a branch. Without it, done concerns would be found again. */
async function findStart(
  parent: Host,
  repo: Repo,
  concerns: readonly Concern[],
): Promise<z.output<typeof startSchema>> {
  using host = await Host.open(repo.root, parent.env);
  const repository = host.requireRepository();
  const head = await repository.resolve('HEAD');
  if (head === null)
    throw new PlanfoldError(`${repo.root} has no commit yet, and agents see only commits.`, 'Commit its files first.');

  let start = head;
  const unmerged: string[] = [];
  for (const { state, tip } of (await earlierRuns(host, concerns)).waiting) {
    unmerged.push(state.run);
    const since = (await isCutOff(repository, state, head)) ? state.origin : null;
    if (since === null && (await repository.contains(tip, start))) start = tip;
    else start = await combined(repository, since, start, tip, state.run);
  }
  return { head, start, unmerged };
}

/** With `since`, a commit that the user has dropped, only the changes after it are taken. */
async function combined(
  repository: Repository,
  since: string | null,
  ours: string,
  theirs: string,
  run: string,
): Promise<string> {
  const { tree, conflict } = await combineSince(repository, since, ours, theirs);
  if (!conflict)
    return repository.commitTree(tree, since === null ? [ours, theirs] : [ours], `Merge branch 'planfold/${run}'\n`, {
      sign: true,
    });
  throw new PlanfoldError(
    `In ${repository.root}, the unmerged fixes of ${run} conflict with newer work in ${listed(conflict.files)}.`,
    `Merge them there (planfold merge ${run}) or delete their branch, then try again.`,
  );
}
