// Runs the user's commands for a run: with its variables, its time limits, and a log of each.
import { constants } from 'node:os';
import { join } from 'node:path';
import {
  type Environment,
  isolateEnvironment,
  type Processes,
  type ProcessResult,
  type ProcessSpec,
} from '@planfold/agents';
import { boardPath, type Check, type Failure, keepEnd, printable, type RunState, safeName } from '@planfold/core';
import type { RunWithHooks } from '@planfold/git';
import type { CheckRun, Scope } from '../engine/ports.ts';
import { meansNoTestsYet } from '../project/no-tests-yet.ts';
import { requireDiskSpace } from './disk-space.ts';
import { RunningCommand } from './running-command.ts';

/** Enough of a command's output to see why it failed. The whole of it is in its log. */
const EVIDENCE_LENGTH = 6_000;
const BROKEN_PIPE = 128 + constants.signals.SIGPIPE;

export interface RunContext {
  /** The run as it stands now. */
  state(): RunState;
  runFolder: string;
  /** The user's checkout. */
  root: string;
  /** Given when the plan is on another machine. */
  planFiles?: readonly string[] | undefined;
  env: Environment;
  processes: Processes;
  /** Kept up to date, where somebody shows them. */
  running?: Set<RunningCommand>;
  /** For what a person should know of in the morning. `task` is null when it is the whole run's. */
  warn(task: string | null, message: string): void;
}

export interface Place {
  readonly folder: string;
  readonly slot: number;
}

/** From the run's folder. */
export function attemptFolder(scope: Pick<Scope, 'task' | 'attempt' | 'round'>): string {
  return scope.task === null ? join('attempts', '_run') : join('attempts', safeName(scope.task), attemptName(scope));
}

export function attemptName({ attempt, round }: Pick<Scope, 'attempt' | 'round'>): string {
  return round === undefined ? String(attempt) : `tests-${round}`;
}

export function evidenceFrom(output: string): string {
  return keepEnd(printable(output.replace(/\r\n?/g, '\n')).trim(), EVIDENCE_LENGTH);
}

export function environmentFor(context: RunContext, place: Place, scope: Scope): Environment {
  const { run, settings } = context.state();
  const inherited = settings.inPlace
    ? { ...context.env, PWD: place.folder }
    : isolateEnvironment(context.env, { checkout: context.root, worktree: place.folder });
  return {
    ...inherited,
    PLANFOLD_RUN_ID: run,
    PLANFOLD_TASK_ID: scope.task ?? '',
    PLANFOLD_ATTEMPT: String(Math.max(scope.attempt, 1)),
    PLANFOLD_SLOT: String(place.slot),
    PLANFOLD_DISCOVERIES: boardPath(context.runFolder),
    PLANFOLD_BASE: scope.base,
  };
}

export class Commands {
  constructor(
    private readonly context: RunContext,
    private readonly place: Place,
  ) {}

  get areConfined(): boolean {
    return this.context.state().settings.sandbox !== undefined;
  }

  /** `trackedFiles` is asked only when a project check fails, to tell a failure from having no tests yet. */
  async check({ owner, command }: Check, scope: Scope, trackedFiles: () => Promise<string[]>): Promise<CheckRun> {
    const log = join(attemptFolder(scope), `${scope.stage}-${owner === null ? '_project' : safeName(owner)}.log`);
    const what = owner === null ? 'the project check' : `the check of ${owner}`;
    const run = await this.#run(what, { command: { check: command } }, scope, log, owner ?? scope.task);
    const lacksTests =
      !succeeded(run) && owner === null && run.ending === 'exited' && meansNoTestsYet(run, await trackedFiles());
    return {
      result: succeeded(run) ? 'passed' : lacksTests ? 'no-tests' : 'failed',
      ending: this.#describe(run, scope),
      output: evidenceFrom(run.output),
      durationMs: Math.round(run.durationMs),
      log,
    };
  }

  /** Setup, or bringing a lockfile up to date. Downloads fail now and then, so it gets a second try. */
  async install(what: string, command: string, scope: Scope, subfolder = ''): Promise<Failure | null> {
    const spec = { command: { check: command }, cwd: join(this.place.folder, subfolder) };
    const log = join(attemptFolder(scope), 'setup.log');
    const start = (): Promise<ProcessResult> => this.#run('setup', spec, scope, log);
    const first = await start();
    const run = succeeded(first) || first.ending === 'timeout' ? first : await start();
    return succeeded(run) ? null : this.#setupFailure(what, command, run, scope);
  }

  /** A part gets no second try, since the whole runs when it fails. But a timeout is the whole's, or it would be sat out twice. */
  async tryPartOfSetup(
    whole: string,
    part: string,
    scope: Scope,
  ): Promise<{ succeeded: boolean; output: string; timeout: Failure | null }> {
    const run = await this.#run('setup', { command: { check: part } }, scope, join(attemptFolder(scope), 'setup.log'));
    const timeout = run.ending === 'timeout' ? this.#setupFailure('setup', whole, run, scope) : null;
    return { succeeded: succeeded(run), output: run.output, timeout };
  }

  #setupFailure(what: string, command: string, run: ProcessResult, scope: Scope): Failure {
    return {
      kind: 'setup',
      summary: `${what} \`${command}\` ${this.#describe(run, scope)}`,
      output: evidenceFrom(run.output),
    };
  }

  gitWithHooks(scope: Scope, cwd = this.place.folder): RunWithHooks {
    return async (args, input) => {
      const run = await this.#run(
        'the commit',
        { command: { program: 'git', args }, input, cwd, reach: { commits: true } },
        scope,
        join(attemptFolder(scope), 'hooks.log'),
      );
      return {
        ok: succeeded(run),
        output: evidenceFrom(run.ending === 'timeout' ? `${run.output}\n${this.#describe(run, scope)}` : run.output),
      };
    };
  }

  /** A task's check sees its own task's id, whoever is landing. */
  async #run(
    what: string,
    spec: Pick<ProcessSpec, 'command'> & Partial<ProcessSpec>,
    scope: Scope,
    log: string,
    task = scope.task,
  ): Promise<ProcessResult> {
    const { context, place } = this;
    const cwd = spec.cwd ?? place.folder;
    const running = new RunningCommand(what, scope, (text) => context.processes.mask(text));
    context.running?.add(running);
    let result: ProcessResult;
    try {
      result = await context.processes.run({
        ...spec,
        cwd,
        reach: { ...spec.reach, worktree: place.folder },
        env: { ...environmentFor(context, place, { ...scope, task }), PWD: cwd },
        timeoutMs: this.#secondsFor(scope) * 1000,
        signal: scope.signal,
        transcriptFile: join(context.runFolder, log),
        onLine: running.onLine,
      });
    } finally {
      context.running?.delete(running);
    }
    if (result.ending === 'cancelled') scope.signal.throwIfAborted();
    if (!succeeded(result)) requireDiskSpace(context, place, task, result.output);
    return result;
  }

  #secondsFor({ timeout }: Scope): number {
    return timeout ?? this.context.state().settings.checkTimeout;
  }

  #describe({ ending, exitCode }: ProcessResult, scope: Scope): string {
    if (ending === 'timeout') return `timed out after ${this.#secondsFor(scope)} s`;
    // Under pipefail this fails with no output at all, though the same line passes in the user's shell.
    const cause = exitCode === BROKEN_PIPE ? ' (a pipe was closed early, as `head` and `grep -q` do)' : '';
    return `failed with exit code ${exitCode}${cause}`;
  }
}

function succeeded({ ending, exitCode }: ProcessResult): boolean {
  return ending === 'exited' && exitCode === 0;
}

export function hookFailure(output: string): Failure {
  return { kind: 'hook', summary: 'the pre-commit hook refused its work', output };
}
