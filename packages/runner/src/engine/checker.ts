import { type Check, describeCheck, type Failure, type RunState, sameCheck } from '@planfold/core';
import pLimit, { type LimitFunction } from 'p-limit';
import type { CheckRun, Scope, Workspace } from './ports.ts';
import type { Step } from './step.ts';

/** One owner's commands. They run in order and see each other's files, as `build` and then `test` expect to. */
export interface CheckList {
  owner: string | null;
  commands: readonly string[];
}

export interface CheckOptions {
  /** These run, so that a pass is noticed, but their failure counts for nothing. */
  suspended?: readonly Check[];
  /** Run the commands after a failed one as well. */
  keepGoing?: boolean;
}

export interface Checked {
  passed: Check[];
  failures: Failure[];
}

export type CheckStep = Pick<Step, 'state' | 'checker' | 'record' | 'workspace' | 'remote'>;

type Runs = [Check, CheckRun][];

/** Runs checks on the tree in a workspace. A failed check runs once more on the same tree; only passes are cached. */
export class Checker {
  readonly #passed = new Set<string>();
  readonly #projectTurns: LimitFunction;

  constructor(checkConcurrency: number) {
    this.#projectTurns = pLimit(checkConcurrency);
  }

  async run(step: CheckStep, scope: Scope, list: CheckList, options: CheckOptions = {}): Promise<Checked> {
    const workspace = await step.workspace();
    const checks = list.commands.map((command) => ({ owner: list.owner, command }));
    const { commit } = workspace;
    const key = commit === null ? null : JSON.stringify([commit, list.owner, list.commands]);
    // Otherwise every task whose checks run elsewhere would still hold a worktree here, each with its own setup.
    if (step.remote) workspace.setAside?.();
    const run = async (): Promise<Checked> => {
      if (key !== null && this.#passed.has(key)) return { passed: checks, failures: [] };
      const checked =
        step.remote && commit !== null
          ? await step.remote.check(step, scope, { commit, list, options })
          : await runUntilSure(step, workspace, scope, checks, options);
      if (key !== null && checked.passed.length === checks.length) this.#passed.add(key);
      return checked;
    };
    return list.owner === null ? this.#projectTurns(run) : run();
  }
}

async function runUntilSure(
  step: CheckStep,
  workspace: Workspace,
  scope: Scope,
  checks: readonly Check[],
  { suspended = [], keepGoing = false }: CheckOptions,
): Promise<Checked> {
  // "No tests yet" can only be true of the project check, and only until it has passed once.
  const mayLackTests = ({ owner }: Check): boolean => owner === null && !step.state.project.hasPassed;
  const counts = ([check, { result }]: Runs[number]): boolean =>
    result === 'failed' && !suspended.some((other) => sameCheck(check, other));

  const failedEarlier = new Set<Check>();
  const runOnce = async (): Promise<Runs> => {
    await workspace.discardChanges();
    const runs: Runs = [];
    for (const check of checks) {
      const run = await workspace.runCheck(check, scope);
      const result = run.result === 'no-tests' && !mayLackTests(check) ? 'failed' : run.result;
      const isFlaky = result === 'passed' && failedEarlier.has(check);
      const { task, stage } = scope;
      const { durationMs, log } = run;
      step.record({
        type: 'check.finished',
        task,
        ...check,
        stage,
        result: isFlaky ? 'flaky' : result,
        durationMs,
        log,
      });
      runs.push([check, { ...run, result }]);
      if (!keepGoing && runs.some(counts)) break;
    }
    return runs;
  };

  // A rerun starts the list again, and may meet another check's first failure. That one is owed its own rerun.
  let runs = await runOnce();
  while (runs.some((run) => counts(run) && !failedEarlier.has(run[0]))) {
    for (const [check, { result }] of runs) if (result === 'failed') failedEarlier.add(check);
    runs = await runOnce();
  }
  return {
    passed: runs.filter(([, { result }]) => result === 'passed').map(([check]) => check),
    failures: runs.filter(counts).map(([check, { ending, output }]) => ({
      kind: 'check',
      summary: `${describeCheck(check)} ${ending}`,
      output,
      check,
    })),
  };
}

/** A detected check, once seen, stays: removing the test script is no way to pass it. */
export function projectCheckFor(state: RunState, workspace: Workspace): string | null {
  const { verify } = state.settings;
  return verify === undefined ? (workspace.detectCheck() ?? state.project.command) : verify || null;
}
