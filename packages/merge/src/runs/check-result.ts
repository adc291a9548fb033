import { readRun, type RunEvent } from '@planfold/core';
import { appendMergeEvent, type Move, readMergeLog } from '@planfold/git';
import { checkCommit, Checker, type Host, Passes, type RunningCommand } from '@planfold/runner';
import type { StoredRun } from './sources.ts';

/** Shows what is running, until the returned function is called. */
export type Watch = (commands: () => readonly RunningCommand[]) => () => void;

interface Result {
  commit: string;
  /** Where the target stands. */
  base: string;
  how: Move['how'];
  signal: AbortSignal;
  watch: Watch | undefined;
}

/** Setup and the project check on the result of a merge or a revert, in a worktree of the pool. */
export async function checkResult(
  host: Host,
  { folder, state: logged }: StoredRun,
  { commit, base, how, signal, watch }: Result,
): ReturnType<typeof checkCommit> {
  // A revert may take out the very tests that the run brought, and the check with them.
  const state = how === 'revert' ? { ...logged, project: { command: null, hasPassed: false, red: null } } : logged;
  const passes = new Passes();
  readRun(folder, { onEvent: passes.note });
  const repository = host.requireRepository();
  for (const event of readMergeLog(repository))
    if (event.type === 'merge.checked' && event.run === state.run) passes.add(event);
  // Only a run's writer may add to its log.
  const record = (event: RunEvent): void => {
    if (event.type !== 'check.finished') return;
    const { result, log, grounds, remembered } = event;
    appendMergeEvent(repository, { type: 'merge.checked', run: state.run, result, log, grounds, remembered });
  };
  const context = host.contextFor(folder, () => ({ ...state, tip: commit }));
  const workspaces = await host.workspacesFor(context, state.settings.copy);
  const workspace = await workspaces.lease(null);
  const stopWatching = watch?.(() => [...context.running]);
  try {
    const step = { state, checker: new Checker(1, passes), record, workspace: () => Promise.resolve(workspace) };
    return await checkCommit(step, commit, { task: null, attempt: 1, base, stage: 'final', signal });
  } finally {
    stopWatching?.();
    workspace.release();
    await context.shared.end();
  }
}
