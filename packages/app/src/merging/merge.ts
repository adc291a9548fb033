// What `planfold merge` does: merge or revert, go on after a conflict, and clean up.
import { PlanfoldError } from '@planfold/core';
import { latestOpenConflict, type OpenConflict, openConflicts, Target } from '@planfold/merge';
import type { Host } from '@planfold/runner';
import type { Context } from '../person.ts';
import { type CleanUp, cleanUp } from './clean-up.ts';
import { withCurrentChecks } from './current-checks.ts';
import { continueRun, mergeRuns, revertRun } from './merge-runs.ts';
import { errorOf, Interrupted, type Outcome } from './outcome.ts';
import { namedRun, selectRuns, storedRun } from './select.ts';
import { inMergeSession, type MergeOptions, requireOneResolver } from './session.ts';

interface MergeReport {
  /** Empty when there was only cleaning up to do. */
  outcomes: Outcome[];
  cleanup: CleanUp | undefined;
}

/** Merges or reverts the run that `name` and the options mean, by default the latest. */
export async function merge(context: Context, name: string | undefined, options: MergeOptions): Promise<MergeReport> {
  requireOneResolver(options);
  const { host } = context;
  if (options.cleanupAll && name === undefined && options.group === undefined && !options.all) {
    if (options.into ?? options.squash ?? options.push ?? options.cascade ?? options.resolve)
      throw new PlanfoldError('--cleanup-all alone merges nothing.', 'Name a run, or add --group or --all.');
    return { outcomes: [], cleanup: await cleanUp(context, [], options) };
  }
  const { target, unstarted, ...selected } = await selectRuns(host, name, options);
  const runs = await withCurrentChecks(context, selected.runs, options);
  const outcomes = await inMergeSession(context, target, options, (session) =>
    options.revert ? Promise.all(runs.map((run) => revertRun(session, run))) : mergeRuns(session, runs),
  );
  return finish(context, [...outcomes, ...unstarted], options);
}

/** The conflict in whose worktree the host was opened. That holds no runs, so go on from the conflict's `project`. */
export function conflictAt({ repository, root }: Host): OpenConflict | undefined {
  return repository ? openConflicts(repository).find(({ folder }) => folder === root) : undefined;
}

/** The target and the kind of commit are those of the merge that stopped. `startedIn` is preferred to a later conflict. */
export async function continueMerge(
  context: Context,
  name: string | undefined,
  options: MergeOptions,
  startedIn?: OpenConflict,
): Promise<MergeReport> {
  requireOneResolver(options);
  const { host } = context;
  const named = name !== undefined || options.group !== undefined ? namedRun(host, name, options).state.run : undefined;
  const open = startedIn && (named ?? startedIn.run) === startedIn.run ? startedIn : latestOpenConflict(host, named);
  const runs = await withCurrentChecks(context, [storedRun(host, open.run)], options);
  const target = new Target(host.requireRepository(), open.into);
  const outcomes = await inMergeSession(context, target, { ...options, squash: open.squash }, (session) =>
    Promise.all(runs.map((run) => continueRun(session, run, open))),
  );
  return finish(context, outcomes, options);
}

async function finish(context: Context, outcomes: Outcome[], options: MergeOptions): Promise<MergeReport> {
  const merged = outcomes.flatMap((outcome) => (errorOf(outcome) ? [] : (outcome.run ?? [])));
  const isInterrupted = outcomes.some(({ result }) => result instanceof Interrupted);
  const cleans = (options.cleanup || options.cleanupAll) && merged.length > 0 && !isInterrupted;
  return { outcomes, cleanup: cleans ? await cleanUp(context, merged, options) : undefined };
}
