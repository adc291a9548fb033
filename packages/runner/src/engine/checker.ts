import { type Check, describeCheck, type Failure, isPlainUndo, type RunState, sameCheck } from '@planfold/core';
import pLimit, { type LimitFunction } from 'p-limit';
import { type Grounds, groundsOf, type Passes } from './passes.ts';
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

export type CheckRound = CheckList & CheckOptions;

interface RunOptions {
  untilFailure: boolean;
  /** A commit to check in place of what the workspace holds. */
  on?: string;
  /** An earlier pass does not count, since the question is whether the world has changed. */
  afresh?: boolean;
}

export interface Checked {
  passed: Check[];
  failures: Failure[];
}

export type CheckStep = Pick<Step, 'state' | 'checker' | 'record' | 'workspace' | 'remote'>;

/** Here that is one round. A job costs a worker far more than a small check does, so there it is many. */
type Batch = [CheckRound, ...CheckRound[]];
const ROUNDS_PER_JOB = 40;

type Runs = [Check, CheckRun][];

/** Runs checks on the tree in a workspace. A failed check runs once more on the same tree; only passes are cached. */
export class Checker {
  readonly #passed = new Set<string>();
  readonly #projectTurns: LimitFunction;

  /** Without `passes`, it knows only what has passed in this process, and on the very same commit. */
  constructor(
    checkConcurrency: number,
    private readonly passes?: Passes,
  ) {
    this.#projectTurns = pLimit(checkConcurrency);
  }

  run(step: CheckStep, scope: Scope, list: CheckList, options: CheckOptions = {}): Promise<Checked> {
    return this.runAll(step, scope, [{ ...list, ...options }], { untilFailure: true });
  }

  async runAll(
    step: CheckStep,
    scope: Scope,
    rounds: readonly CheckRound[],
    { untilFailure, on, afresh }: RunOptions,
  ): Promise<Checked> {
    const all: Checked = { passed: [], failures: [] };
    if (rounds.length === 0) return all;
    const workspace = await step.workspace();
    const setupFailure = on === undefined || step.remote ? null : await workspace.checkOut(on, scope);
    if (setupFailure) return { passed: [], failures: [setupFailure] };
    const commit = on ?? workspace.commit;
    // Otherwise every task whose checks run elsewhere would still hold a worktree here, each with its own setup.
    if (step.remote) workspace.setAside?.();
    const carryOut = (batch: Batch): Promise<Checked> =>
      step.remote && commit !== null
        ? step.remote.check(step, scope, { commit, rounds: batch, untilFailure })
        : this.#recallOrRun(step, workspace, scope, batch[0], afresh === true);

    const size = step.remote && commit !== null ? ROUNDS_PER_JOB : 1;
    for (let from = 0; from < rounds.length && !(untilFailure && all.failures.length > 0); from += size) {
      const batch = rounds.slice(from, from + size);
      const run = (): Promise<Checked> => this.#unlessCached(afresh ? null : commit, batch, carryOut);
      const { passed, failures } = await (batch.some(({ owner }) => owner === null) ? this.#projectTurns(run) : run());
      all.passed.push(...passed);
      all.failures.push(...failures);
    }
    return all;
  }

  async #recallOrRun(
    step: CheckStep,
    workspace: Workspace,
    scope: Scope,
    round: CheckRound,
    afresh: boolean,
  ): Promise<Checked> {
    const checks = checksOf(round);
    const passes = step.state.settings.rememberPasses === false ? undefined : this.passes;
    await workspace.discardChanges();
    const grounds = passes && (await groundsOf(workspace, scope, round));
    const readsVariables = async (): Promise<boolean> => (await workspace.readsVariables?.(round.commands)) ?? true;
    const logs = grounds && !afresh ? await passes.find(grounds, readsVariables) : null;
    if (!logs) return runUntilSure(step, workspace, scope, checks, { ...round, grounds });
    const { task, stage } = scope;
    const pass = { result: 'passed', durationMs: 0, remembered: true } as const;
    for (const [at, check] of checks.entries())
      step.record({ type: 'check.finished', task, ...check, stage, ...pass, log: logs[at] ?? '' });
    return { passed: checks, failures: [] };
  }

  async #unlessCached(
    commit: string | null,
    batch: CheckRound[],
    carryOut: (batch: Batch) => Promise<Checked>,
  ): Promise<Checked> {
    const keyOf = ({ owner, commands }: CheckRound): string => JSON.stringify([commit, owner, commands]);
    const known = batch.filter((round) => this.#passed.has(keyOf(round)));
    const unknown = batch.filter((round) => !known.includes(round));
    const [first, ...rest] = unknown;
    const { passed, failures } = first ? await carryOut([first, ...rest]) : { passed: [], failures: [] };
    for (const round of commit === null ? [] : unknown)
      if (passed.filter(({ owner }) => owner === round.owner).length === round.commands.length)
        this.#passed.add(keyOf(round));
    return { passed: [...known.flatMap(checksOf), ...passed], failures };
  }
}

function checksOf({ owner, commands }: CheckList): Check[] {
  return commands.map((command) => ({ owner, command }));
}

async function runUntilSure(
  step: CheckStep,
  workspace: Workspace,
  scope: Scope,
  checks: readonly Check[],
  { suspended = [], keepGoing = false, grounds }: CheckOptions & { grounds: Grounds[] | undefined },
): Promise<Checked> {
  // "No tests yet" can only be true of the project check, and only until it has passed once.
  const mayLackTests = ({ owner }: Check): boolean => owner === null && !step.state.project.hasPassed;
  const counts = ([check, { result }]: Runs[number]): boolean =>
    result === 'failed' && !suspended.some((other) => sameCheck(check, other));

  const failedEarlier = new Set<Check>();
  const runOnce = async (): Promise<Runs> => {
    const runs: Runs = [];
    for (const [at, check] of checks.entries()) {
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
        ...(grounds && { grounds: grounds[at] }),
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
    await workspace.discardChanges();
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

/**
 * A detected check, once seen, stays: removing the test script is no way to pass it.
 * It goes only with a `candidate` that is the drop of the task that brought it, and of nothing that others rely on.
 */
export function projectCheckFor(state: RunState, workspace: Workspace, candidate?: string): string | null {
  const { verify } = state.settings;
  const known = state.project.command;
  if (verify !== undefined) return verify || null;
  return workspace.detectCheck(known) ?? (candidate !== undefined && isPlainUndo(state, candidate) ? null : known);
}
