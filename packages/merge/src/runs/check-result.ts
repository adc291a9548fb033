import type { Move } from '@planfold/git';
import { checkCommit, Checker, type Host, type RunningCommand } from '@planfold/runner';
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
  const context = host.contextFor(folder, () => ({ ...state, tip: commit }));
  const workspaces = await host.workspacesFor(context, state.settings.copy);
  const workspace = await workspaces.lease(null);
  const stopWatching = watch?.(() => [...context.running]);
  try {
    // These checks belong to no run's log, so they are not recorded there.
    const step = { state, checker: new Checker(1), record: () => {}, workspace: () => Promise.resolve(workspace) };
    return await checkCommit(step, commit, { task: null, attempt: 1, base, stage: 'final', signal });
  } finally {
    stopWatching?.();
    workspace.release();
    await context.shared.end();
  }
}
