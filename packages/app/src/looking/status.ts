// A run's summary with what only git knows. The views are folded from the log, so they hold none of that.
import { messageOf, needsOf, type RunState, type RunSummary, summarize, timeLeft } from '@planfold/core';
import { Repository } from '@planfold/git';
import { type Whereabouts, whereaboutsOf } from '@planfold/merge';
import { projectRoot } from '@planfold/runner';
import type { Asker } from '../person.ts';

/** The `status --json` document. */
export interface Status extends RunSummary {
  merged: boolean;
  /** Only while it runs, and there is a basis for an estimate. */
  seconds_left?: number;
}

/** A git that cannot answer must not hide what the log says. */
export async function askGitAbout(
  { cwd, env, person }: Asker,
  state: RunState,
  options?: { findsReverts: boolean },
): Promise<Whereabouts> {
  try {
    return await whereaboutsOf(projectRoot(cwd), state, () => Repository.open(cwd, env), options);
  } catch (error) {
    person.tell({ kind: 'warning', text: `git cannot say whether ${state.run} is merged: ${messageOf(error)}` });
    return { merged: false, awaitsMerge: true, reverted: [] };
  }
}

export function statusFrom(state: RunState, summary: RunSummary, { merged, reverted }: Whereabouts): Status {
  const left = summary.status === 'running' ? timeLeft(state, Date.now()) : null;
  return {
    ...summary,
    merged,
    ...(left !== null && { seconds_left: Math.ceil(left / 1000) }),
    ...(reverted.length > 0 && { needs: needsOf(state, { reverted }) }),
  };
}

export async function statusOf(asker: Asker, state: RunState, summary = summarize(state)): Promise<Status> {
  return statusFrom(state, summary, await askGitAbout(asker, state));
}
