// What happens to a run's work afterwards: merging it, recording it in the plan, and telling the user's own command.
import { join } from 'node:path';
import {
  allTasks,
  type Failure,
  PlanfoldError,
  type RunState,
  summarize,
  taskOf,
  writeBack,
  type WrittenBack,
} from '@planfold/core';
import { type MergeResult, mergeRun, readMergeLog } from '@planfold/merge';
import { checkCommit } from '../engine/steps/run-checks.ts';
import { Checker } from '../engine/checker.ts';
import { evidenceFrom } from '../workspaces/commands.ts';
import type { Host } from './host.ts';

export interface Merged extends MergeResult {
  into: string | null;
}

/** The branch that the run started from, unless that is gone or there was none. Null means a detached HEAD. */
async function defaultTarget(host: Host, { target, newProject, branch }: RunState): Promise<string | null> {
  const repository = host.requireRepository();
  if (target !== null && (newProject || (await repository.resolve(`refs/heads/${target}`)))) return target;
  const current = await repository.currentBranch();
  if (current !== branch) return current;
  throw new PlanfoldError(
    `${branch} itself is checked out, so there is no branch to merge it into.`,
    'Name one with --into.',
  );
}

export async function mergeIntoTarget(
  host: Host,
  folder: string,
  state: RunState,
  options: { into?: string; signal: AbortSignal },
): Promise<Merged> {
  const repository = host.requireRepository();
  const { run, branch } = state;
  if (branch === null)
    throw new PlanfoldError(`${run} worked in place, so it has no branch.`, 'Its work is already in your folder.');
  if (options.into !== undefined && !(await repository.resolve(`refs/heads/${options.into}`))) {
    throw new PlanfoldError(`There is no branch "${options.into}" to merge into.`, 'Create it first, or name another.');
  }
  const head = await repository.resolve(`refs/heads/${branch}`);
  if (head === null)
    throw new PlanfoldError(
      `The branch ${branch} does not exist.`,
      `If it was deleted, restore it: git branch ${branch} ${state.tip}`,
    );
  if (!(await repository.contains(head, state.tip))) {
    throw new PlanfoldError(
      `${branch} no longer holds the work that the run landed.`,
      `Put it back (git branch -f ${branch} ${state.tip}), or merge it with git.`,
    );
  }
  await repository.requireIdentity();
  const into = options.into ?? (await defaultTarget(host, state));

  const check = async (commit: string, base: string): Promise<Failure | null> => {
    const site = await host.siteFor(
      host.contextFor(folder, () => state),
      state.settings.copy,
    );
    const workspace = await site.lease();
    try {
      // These checks belong to no run's log, so they are not recorded there.
      const step = { state, checker: new Checker(1), record: () => {}, workspace: () => Promise.resolve(workspace) };
      const scope = { task: null, attempt: 1, base, stage: 'final', signal: options.signal } as const;
      return (await checkCommit(step, commit, scope)).failure ?? null;
    } finally {
      workspace.release();
    }
  };
  const isChecked = head === state.tip && !state.suspended.some(({ owner }) => owner === null);
  return { into, ...(await mergeRun(repository, { run, branch, head, isChecked, into, check })) };
}

/** Whether all that the run has landed is on a branch of the user's, through planfold or by hand. */
export async function isMerged({ repository }: Host, { run, tip, base, target, branch }: RunState): Promise<boolean> {
  if (!repository || branch === null || tip === base) return true;
  if (
    readMergeLog(repository).events.some(
      (event) => event.type === 'merge.finished' && event.run === run && event.head === tip,
    )
  )
    return true;
  const current = await repository.currentBranch();
  const heads = [...(current === branch ? [] : ['HEAD']), ...(target === null ? [] : [`refs/heads/${target}`])];
  return (await Promise.all(heads.map((head) => repository.contains(head, tip)))).includes(true);
}

/** Marks what this run finished or failed in the plan's own files. */
export function recordInPlan(state: RunState): WrittenBack {
  const settled = new Set(
    allTasks(state)
      .filter(({ finishedAt, leftOut }) => finishedAt !== null && !leftOut)
      .map(({ id }) => id),
  );
  const results = summarize(state).tasks.flatMap(({ id, title, status, commit, evidence, files, error }) => {
    if (!settled.has(id) || (status !== 'completed' && status !== 'failed')) return [];
    const { findings, finishedAt } = taskOf(state, id);
    return {
      id,
      title,
      status,
      run: state.run,
      commit,
      evidence,
      findings: findings || null,
      files,
      error,
      finishedAt,
    };
  });
  return results.length === 0 ? { files: [], problems: [] } : writeBack(state.plan, results);
}

/** Runs the `onFinish` setting. Returns a warning when it fails, which changes nothing about the run. */
export async function runOnFinish(
  host: Host,
  folder: string,
  state: RunState,
  signal: AbortSignal,
): Promise<string | null> {
  const { onFinish, checkTimeout } = state.settings;
  if (onFinish === undefined) return null;
  const { ending, exitCode, output } = await host.processes.run({
    command: { shell: onFinish },
    cwd: host.root,
    env: {
      ...host.env,
      PWD: host.root,
      PLANFOLD_RUN_ID: state.run,
      PLANFOLD_STATUS: state.status,
      PLANFOLD_BRANCH: state.branch ?? '',
      PLANFOLD_RUN_FOLDER: folder,
    },
    input: `${JSON.stringify(summarize(state))}\n`,
    timeoutMs: checkTimeout * 1000,
    signal,
    transcriptFile: join(folder, 'attempts', '_run', 'on-finish.log'),
  });
  if (ending === 'exited' && exitCode === 0) return null;
  return `onFinish ${ending === 'timeout' ? 'timed out' : `failed with exit code ${exitCode}`}. ${evidenceFrom(output)}`.trim();
}
