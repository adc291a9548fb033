// Which wishes about a whole run would be granted.
import { allTasks, PlanfoldError, recallRun, refuseWorkflow, requireRoomForErrand, steer } from '@planfold/core';
import { incomingFor, whereaboutsOf } from '@planfold/merge';
import { type Host, isLive } from '@planfold/runner';
import { routeOf } from '../forge/route.ts';
import { requireEnded, requireFinished } from '../merging/readiness.ts';
import { absentPerson } from '../person.ts';
import { findEdits } from '../runs/edits.ts';

type RunAction = 'retry' | 'continue' | 'sync' | 'merge' | 'pr';

export async function offersFor(host: Host, folder: string): Promise<{ actions: RunAction[]; isMerged: boolean }> {
  const { state } = recallRun(folder);
  const run = { folder, state };
  const repository = (): Promise<Host['repository']> => Promise.resolve(host.repository);
  const { merged, awaitsMerge } = await whereaboutsOf(host.root, state, repository, { findsReverts: false });
  const trials: Record<RunAction, () => unknown> = {
    retry: () => steer(state, { action: 'retry', tasks: [], failed: true }),
    async continue() {
      refuseWorkflow(state);
      if (await isLive(folder, state)) return false;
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
    merge: () => awaitsMerge && requireFinished(run).then(() => true),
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
  return { actions, isMerged: merged };
}
