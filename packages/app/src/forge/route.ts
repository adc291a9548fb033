// Where a branch's pull requests go, by git's own settings.
import { PlanfoldError } from '@planfold/core';
import { type Repository, readMergeLog } from '@planfold/git';
import { Target } from '@planfold/merge';

export interface RouteOptions {
  /** The branch that is to take the work: `main`, or with its remote `upstream/main`. */
  base?: string | undefined;
  /** Where the run's branch is pushed. */
  remote?: string | undefined;
}

export interface Route {
  base: string;
  baseRemote: string;
  /** Differs from `baseRemote` for someone who works from a fork. */
  remote: string;
}

/** Null when the repository has no remote to go by. What a run's last `pr` was told holds for the next. */
export async function routeOf(
  repository: Repository,
  { run, target }: { run?: string; target: string | null },
  options: RouteOptions = {},
): Promise<Route | null> {
  const { git } = repository;
  const remotes = (await git.run(['remote'])).split('\n').filter(Boolean);
  if (options.remote !== undefined && !remotes.includes(options.remote)) {
    const hint = remotes.length > 0 ? `Name one of ${remotes.join(', ')}.` : 'Add it with git remote add.';
    throw new PlanfoldError(`There is no remote "${options.remote}".`, hint);
  }
  const last = readMergeLog(repository)
    .filter((event) => event.type === 'pr.pushed')
    .findLast((event) => event.run === run && remotes.includes(event.remote) && remotes.includes(event.baseRemote));
  const named = remotes.find((name) => options.base?.startsWith(`${name}/`));
  const base = options.base?.slice(named === undefined ? 0 : named.length + 1) ?? last?.base ?? target;
  const baseRemote = named ?? last?.baseRemote ?? (await new Target(repository, base).findRemote()) ?? options.remote;
  if (baseRemote === undefined) return null;
  const preferred =
    (await git.find(['config', `branch.${base}.pushRemote`])) ?? (await git.find(['config', 'remote.pushDefault']));
  const remote = options.remote ?? last?.remote ?? remotes.find((name) => name === preferred) ?? baseRemote;
  return { base: base ?? '', baseRemote, remote };
}

export function noRemote(): PlanfoldError {
  return new PlanfoldError(
    'This repository has no remote, or several and none called origin.',
    'Add one with "git remote add origin URL", or name one with --remote. Nothing was changed.',
  );
}
