// The ordinary runs that a workflow starts: a fix, or the plan that it has just made.
import { existsSync } from 'node:fs';
import {
  Cancelled,
  conclude,
  type Context,
  drive,
  type Nesting,
  openAfresh,
  personWith,
  previewOf,
  reopen,
} from '@planfold/app';
import { type Config, logPath, type Plan, PlanfoldError, readRun, type RunState, type Settings } from '@planfold/core';
import { layered, sandboxKept, type LiveRun } from '@planfold/runner';
import { agreedIn } from './notes.ts';
import { shareBudget, withRunsBelow } from './shared-budget.ts';

export interface PlanRequest extends Nesting {
  plan: Plan;
  /** The checkout to run it in. The default is the workflow's own. */
  root?: string;
  /** The commit to start from. The default is HEAD. */
  base?: string;
  /** The user's own commit, when `base` adds other runs' work to it. */
  origin?: string;
  /** Laid over the flags that the workflow was given. */
  flags?: Config;
  /** False when `plan.source` reads as these very tasks, so that edits there reach the run. */
  isPlanFixed: boolean;
}

export interface PlanOutcome {
  folder: string;
  state: RunState;
  /** The run completed, and so did the merge that `--auto-commit` asks for. */
  isDone: boolean;
}

/** Ties another run to a workflow's: `earlier`, or else a new one, whose folder `onStart` is told. */
export interface Link extends Context {
  /** The folder of the workflow that the user started, whose budget this is. */
  outermost: string;
  /** The workflow's own. */
  flags: Config;
  settings: Settings;
  earlier: string | undefined;
  onStart(folder: string): void;
  signal: AbortSignal;
}

export function flagsForChild({ settings, flags }: Pick<Link, 'settings' | 'flags'>): Config {
  return layered(sandboxKept(settings, {}), flags);
}

export async function runChild(link: Link, order: PlanRequest): Promise<PlanOutcome> {
  using host = await link.host.another(order.root);
  const { earlier, person } = link;
  const context = { host, person };
  const agreedTo = withRunsBelow(readRun(link.outermost).state).flatMap(agreedIn);
  const opening = agreedTo.length > 0 ? { host, person: personWith(person, { agreedTo }) } : context;
  const flags = layered(flagsForChild(link), order.flags ?? null);
  let run: LiveRun | null;
  if (earlier !== undefined && existsSync(logPath(earlier))) {
    // The whole plan is wanted, whatever an earlier --only left out.
    run = await reopen(opening, earlier, { flags, retryFailed: true, skip: order.isPlanFixed ? undefined : [] });
    if (!run) {
      const { state, ending } = await conclude(context, { folder: earlier, state: readRun(earlier).state });
      return { folder: earlier, state, isDone: ending === 'done' };
    }
  } else {
    const chosen = previewOf({ plan: order.plan, problems: [] }, host.root);
    if (!chosen.preview.ok) {
      person.tell({ kind: 'problems', problems: chosen.preview.problems });
      throw new PlanfoldError('The plan cannot run as it stands.', 'Correct it, then continue.', 'unfinished');
    }
    const { base, origin, isPlanFixed, isOneOfMany: isShownAlready } = order;
    run = await openAfresh(opening, chosen, { flags, isShownAlready, start: { base, origin, isPlanFixed } });
    link.onStart(run.folder);
  }

  const child = run;
  const { ending } = await underParent(link, child, () => drive(context, child));
  if (ending === 'interrupted') throw new Cancelled();
  return { folder: run.folder, state: run.state, isDone: ending === 'done' };
}

/** Drives a run on what is left of its parent's budget, and stops it when the parent stops. */
export function underParent<Result>(
  { outermost, signal }: Link,
  child: LiveRun,
  driveIt: () => Promise<Result>,
): Promise<Result> {
  shareBudget(child, outermost);
  const stop = (): void => void child.steer({ action: 'stop', message: 'its workflow was stopped' }).catch(() => {});
  if (signal.aborted) stop();
  signal.addEventListener('abort', stop);
  return driveIt().finally(() => signal.removeEventListener('abort', stop));
}
