// What `pr` and its kin share: a run that has ended, its way to a forge, and one turn at using it.
import { join } from 'node:path';
import { PlanfoldError } from '@planfold/core';
import { appendMergeEvent, type MergeEvent, type Repository, tryLock } from '@planfold/git';
import { requireBranch, type StoredRun } from '@planfold/merge';
import { type Address, addressOfRemote, type Branches } from '../forge/address.ts';
import { findForge } from '../forge/find-forge.ts';
import type { Forge } from '../forge/forge.ts';
import { noRemote, type Route, routeOf, type RouteOptions } from '../forge/route.ts';
import { refreshRepositoryViews } from '../merging/views.ts';
import { type Context, hasAgreed, type Person, untilInterrupted } from '../person.ts';
import type { OfRun } from '../runs/steering.ts';

export interface OutingRequest extends OfRun, RouteOptions {
  dryRun?: boolean | undefined;
}

export interface Outing extends Context, StoredRun {
  repository: Repository;
  route: Route;
  /** Null when a remote is a folder. */
  target: Address | null;
  source: Address | null;
  /** Null when neither gh nor glab is there for it. */
  forge: Forge | null;
  signal: AbortSignal;
}

/** Looking at what the forge has and adding to it are one step under a lock, so that nothing is added twice. */
export async function onOuting<Result>(
  { host, person }: Context,
  run: StoredRun,
  options: RouteOptions,
  action: (outing: Outing) => Promise<Result>,
): Promise<Result> {
  const repository = host.requireRepository();
  const route = await routeOf(repository, run.state, options);
  if (!route) throw noRemote();
  const target = await addressOfRemote(repository, route.baseRemote);
  const source = route.remote === route.baseRemote ? target : await addressOfRemote(repository, route.remote);
  return untilInterrupted(person, async (signal) => {
    const path = join(repository.dataFolder, 'forge.lock');
    let lock = await tryLock(path, 1000, signal);
    if (!lock) person.tell({ kind: 'note', text: 'Waiting for another "planfold pr" in this repository.' });
    lock ??= await tryLock(path, Infinity, signal);
    try {
      const forge = target && (await findForge(target, { cwd: host.root, env: host.env, signal, holds: lock?.file }));
      return await action({ host, person, ...run, repository, route, target, source, forge, signal });
    } finally {
      lock?.release();
    }
  });
}

export function branchesOf({ target, source, route, state }: Outing): Branches | null {
  return target && source && { target, source, base: route.base, head: requireBranch(state) };
}

export function requireForge({ forge, target, route }: Outing, what: string): Forge {
  if (forge) return forge;
  if (!target)
    throw new PlanfoldError(
      `${what} needs GitHub or GitLab, and the remote ${route.baseRemote} is on neither.`,
      'Name another with --base REMOTE/BRANCH. Nothing was changed.',
    );
  throw new PlanfoldError(
    `${what} needs gh or glab, and neither is there for ${target.host}.`,
    'Install the one for your forge, and log in with its "auth login". Nothing was changed.',
  );
}

/** Others will see what leaves this machine, and it cannot be taken back. */
export async function agreeOrRefuse(person: Person, question: string, signal?: AbortSignal): Promise<void> {
  if (hasAgreed(person, [question])) return;
  if (!person.isPresent)
    throw new PlanfoldError(`There is no terminal to ask on: ${question}`, 'Pass -y to say yes. Nothing was changed.');
  if (!(await person.confirm(question, true, signal))) throw new PlanfoldError('You said no.', 'Nothing was changed.');
}

export async function record(outing: Outing, event: MergeEvent): Promise<void> {
  const { repository, signal } = outing;
  await repository.withLock('merge', () => Promise.resolve(appendMergeEvent(repository, event)), signal);
  await refreshRepositoryViews(outing);
}
