// Which wishes about a whole run would be granted.
import {
  allTasks,
  type Need,
  needsOf,
  PlanfoldError,
  recallRun,
  refuseWorkflow,
  requireRoomForErrand,
  steer,
} from '@planfold/core';
import { incomingFor, whereaboutsOf } from '@planfold/merge';
import { type Host, isLive } from '@planfold/runner';
import { routeOf } from '../forge/route.ts';
import { requireEnded } from '../merging/readiness.ts';
import { absentPerson } from '../person.ts';
import { withLaterCommits } from '../reviewing/later-commits.ts';
import { findEdits } from '../runs/edits.ts';

type RunAction = 'retry' | 'continue' | 'sync' | 'merge' | 'pr';

/** What may be asked of a whole run, and what only git knows of it. */
export interface Offers {
  actions: RunAction[];
  isMerged: boolean;
  /** Tasks that were reverted by hand. They are not looked for while the run works. */
  reverted: Need[];
  /** Where its branch stands, with any commits that a person has added. */
  head: string;
}

export async function offersFor(host: Host, folder: string): Promise<Offers> {
  const { state } = recallRun(folder);
  const run = { folder, state };
  const repository = (): Promise<Host['repository']> => Promise.resolve(host.repository);
  const isWorking = await isLive(folder, state);
  const { merged, awaitsMerge, reverted } = await whereaboutsOf(host.root, state, repository, {
    findsReverts: !isWorking,
  });
  const trials: Record<RunAction, () => unknown> = {
    retry: () => steer(state, { action: 'retry', tasks: [], failed: true }),
    async continue() {
      refuseWorkflow(state);
      if (isWorking) return false;
      const tasks = allTasks(state);
      if (tasks.some(({ status, unmet }) => status === 'running' || (status === 'pending' && unmet === 0))) return true;
      const lacksOnlyClosingChecks = !tasks.some(({ status }) => status === 'failed' || status === 'waiting');
      if (state.status !== 'completed' && lacksOnlyClosingChecks) return true;
      return (await findEdits({ host, person: absentPerson }, state)).changesWork;
    },
    sync() {
      refuseWorkflow(state);
      requireRoomForErrand(state, 'sync');
      return !merged && incomingFor(host, state);
    },
    merge: () => awaitsMerge && requireEnded(run).then(() => true),
    pr: () => awaitsMerge && requireEnded(run).then(() => routeOf(host.requireRepository(), state)),
  };
  const actions: RunAction[] = [];
  for (const action of Object.keys(trials) as RunAction[]) {
    try {
      if (await trials[action]()) actions.push(action);
    } catch (error) {
      if (!(error instanceof PlanfoldError)) throw error;
    }
  }
  return {
    actions,
    isMerged: merged,
    reverted: needsOf(state, { reverted }).filter(({ kind }) => kind === 'reverted'),
    head: (await withLaterCommits(host, state)).tip,
  };
}
