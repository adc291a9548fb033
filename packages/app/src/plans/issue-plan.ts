// Issues become a file, so that a run of them is continued, merged and replayed like any other, with no network.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonText, listed, PlanfoldError, writeAtomically } from '@planfold/core';
import { Repository } from '@planfold/git';
import { runFolderOf } from '@planfold/runner';
import { addressOfRemote } from '../forge/address.ts';
import { findForge } from '../forge/find-forge.ts';
import { GitHub } from '../forge/github.ts';
import { fetchIssues } from '../forge/github-issues.ts';
import { routeOf } from '../forge/route.ts';
import { type Asker, untilInterrupted } from '../person.ts';
import { issuesAmong, nameOfIssues } from './issue-names.ts';

/** The names, with a file in place of those of issues. Only a fetch `forRun` touches the copy that a run follows. */
export async function withIssuesFetched(asker: Asker, names: string[], forRun = false): Promise<string[]> {
  const named = issuesAmong(names);
  if (!named) return names;
  const { cwd, env, person } = asker;
  const repository = await Repository.open(cwd, env);
  const route = repository && (await routeOf(repository, { target: await repository.currentBranch() }));
  const address = route && (await addressOfRemote(repository, route.baseRemote));
  if (!address)
    throw new PlanfoldError(
      'gh: names issues of this repository, which has no remote on GitHub.',
      'Add one with git remote add.',
    );

  const { issues, byOutsiders } = await untilInterrupted(person, async (signal) => {
    const forge = await findForge(address, { cwd: repository.root, env, signal });
    if (forge instanceof GitHub) return fetchIssues(forge, named.query);
    throw new PlanfoldError(
      `gh: reads issues through gh, which is not there for ${address.host}.`,
      'Install it and log in with "gh auth login", or export the issues to a file and name that.',
    );
  });
  if (byOutsiders.length > 0) {
    const text = `Read ${listed(
      byOutsiders.map((number) => `#${number}`),
      20,
    )} before an agent does: the author is not known to have write access.`;
    person.tell({ kind: 'warning', text });
  }
  const folder = join(runFolderOf(repository.root), 'issues', forRun ? '' : 'looked-at');
  const file = join(folder, `${nameOfIssues(named.query)}.json`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, '.gitignore'), '*\n');
  writeAtomically(file, jsonText({ fetched_from: address.page, issues }));
  return named.others.toSpliced(named.place, 0, file);
}
