// The runs of one plan, in every checkout of the repository, and the rule that only one of them does its work.
import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import {
  type Plan,
  PlanfoldError,
  type PlanInfo,
  readStart,
  recallRun,
  type RunState,
  sha256,
  sourcesOf,
  taskOf,
  unchangedTasks,
} from '@planfold/core';
import { tryLock } from '@planfold/git';
import { type Host, isLive, listRuns, type LiveRun, type NewRun, RunIsLive, startRun } from '@planfold/runner';

const START_PATIENCE_MS = 30_000;

interface PlanRun {
  /** The checkout that it was started in. */
  root: string;
  folder: string;
  state: RunState;
}

/** The same for every link to a plan, and for its copy in another checkout. */
function keyOf(root: string, plan: PlanInfo): string {
  const places = sourcesOf(plan).map(({ source, tag }) => {
    const real = existsSync(source) ? realpathSync.native(source) : source;
    const inside = relative(root, real);
    return [isAbsolute(inside) || inside.split(sep)[0] === '..' ? real : inside, tag];
  });
  return JSON.stringify(places);
}

/** Newest first within each checkout, and this checkout's before the others'. */
export function* runsOfPlan(
  host: Host,
  plan: PlanInfo,
  roots = [host.root],
  options?: { withArchived: boolean },
): Generator<PlanRun> {
  const key = keyOf(host.root, plan);
  for (const root of roots) {
    for (const folder of listRuns(root, 'EXEC-', options)) {
      const state = readIfOf(folder, (its) => [root, host.root].some((from) => keyOf(from, its) === key));
      if (state) yield { root, folder, state };
    }
  }
}

function readIfOf(folder: string, isWanted: (plan: PlanInfo) => boolean): RunState | undefined {
  let start: RunState;
  try {
    start = readStart(folder);
  } catch {
    // A log that names no plan must not keep every plan from starting.
    return undefined;
  }
  return isWanted(start.plan) ? recallRun(folder).state : undefined;
}

export async function checkoutsOf({ root, repository }: Host): Promise<string[]> {
  return [...new Set([root, ...((await repository?.checkouts()) ?? [])])];
}

interface Intent {
  /** When the user set out, as an ISO time. A run that began since then is a double of this one, even if it is over. */
  since: string;
  /** Starts over beside a run that was already under way. */
  fresh?: boolean | undefined;
}

/** Looking for a rival and starting are one step under a lock. Every question has been asked by then. */
export async function startOnlyRun(host: Host, order: NewRun, { since, fresh }: Intent): Promise<LiveRun> {
  const name = sha256(keyOf(host.root, order.plan)).slice(0, 16);
  const lock = await tryLock(join(host.dataFolder, 'starts', `${name}.lock`), START_PATIENCE_MS);
  if (!lock) {
    throw new PlanfoldError(
      'Another planfold is starting this plan, and has not finished doing so.',
      'If it is suspended, bring it back with fg, or end it. Nothing was started here.',
    );
  }
  try {
    for (const { root, folder, state } of runsOfPlan(host, order.plan, await checkoutsOf(host))) {
      const isNew = state.startedAt >= since && state.startedAt <= new Date().toISOString();
      if ((fresh && !isNew) || state.group?.id !== order.group?.id || !sharesWork(state, order)) continue;
      const where = root === host.root ? '' : ` in ${root}`;
      if (await isLive(folder, state)) throw new RunIsLive(state, where);
      if (isNew) {
        throw new PlanfoldError(
          `${state.run}, another run of this plan, has begun${where} in the meantime.`,
          `See it with "planfold status"${where}, or start over with --fresh.`,
        );
      }
    }
    return await startRun(host, order);
  } finally {
    lock.release();
  }
}

function sharesWork(state: RunState, { plan, leftOut = [] }: { plan: Plan; leftOut?: string[] }): boolean {
  const known = unchangedTasks(state, plan);
  const isLeftOut = new Set(leftOut);
  return plan.tasks.some(({ id, status }) => {
    const theirs = known.get(id);
    return status === 'pending' && !isLeftOut.has(id) && theirs !== undefined && !taskOf(state, theirs).leftOut;
  });
}
