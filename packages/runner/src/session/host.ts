import { randomBytes } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename } from 'node:path';
import {
  createProcesses,
  endProcessesOf,
  type Environment,
  ledgerFolder,
  markerFor,
  type Processes,
} from '@planfold/agents';
import { type EventOf, PlanfoldError, type RunState, type Settings, type Writer } from '@planfold/core';
import { Repository, stateFolderFor, withoutGitLocation, WorktreePool } from '@planfold/git';
import type { Workspaces } from '../engine/ports.ts';
import type { RunContext } from '../workspaces/commands.ts';
import { CopiedFiles } from '../workspaces/copied-files.ts';
import { InPlaceWorkspaces } from '../workspaces/in-place-workspaces.ts';
import { PooledWorkspaces } from '../workspaces/pooled-workspaces.ts';
import type { RunningCommand } from '../workspaces/running-command.ts';
import { WorkflowWorkspaces } from '../workspaces/workflow-workspaces.ts';
import { layered, readConfig } from './config.ts';
import { projectRoot } from './project.ts';
import { confined } from './sandbox.ts';
import { SharedState } from './shared-state.ts';
import { socketPathFor } from './steering-socket.ts';
import { connectWorkers, type Workers } from './workers.ts';

export interface HostContext extends RunContext {
  shared: SharedState;
  running: Set<RunningCommand>;
}

/** This process, in the user's project: its repository, and the mark on everything that it starts. */
export class Host {
  readonly writer: Writer;
  /** Gets the warnings that belong in no run's log. */
  onWarning: (message: string) => void = () => {};
  #processes: Processes | undefined;
  readonly #workers = new Map<string, Workers>();

  private constructor(
    /** Where it was started, which is where an in-place run works. */
    readonly cwd: string,
    readonly root: string,
    /** Null outside git. */
    readonly repository: Repository | null,
    readonly env: Environment,
    token: string,
    private readonly givenEnv: Environment,
  ) {
    this.writer = { pid: process.pid, host: hostname(), token, socket: socketPathFor(token) };
  }

  /** Changes nothing. */
  static async open(folder: string, env: Environment): Promise<Host> {
    const cwd = realpathSync.native(folder);
    const token = randomBytes(8).toString('hex');
    const repository = await Repository.open(cwd, { ...env, ...markerFor(token) });
    return new Host(cwd, repository?.root ?? projectRoot(cwd), repository, withoutGitLocation(env), token, env);
  }

  /** For a run inside this one's, whose processes need a mark of their own. */
  another(folder = this.root): Promise<Host> {
    return Host.open(folder, this.givenEnv);
  }

  get dataFolder(): string {
    return this.repository?.dataFolder ?? stateFolderFor(this.root, basename(this.root), this.env);
  }

  get processes(): Processes {
    return (this.#processes ??= createProcesses({
      token: this.writer.token,
      env: this.env,
      ledgerFolder: ledgerFolder(this.dataFolder),
    }));
  }

  get pool(): WorktreePool {
    return this.#poolOf(this.requireRepository());
  }

  #poolOf(repository: Repository): WorktreePool {
    const ledgers = ledgerFolder(repository.dataFolder);
    return new WorktreePool(repository, {
      token: this.writer.token,
      endProcessesOf: (holder) => endProcessesOf(holder, ledgers),
    });
  }

  requireRepository(): Repository {
    if (this.repository) return this.repository;
    throw new PlanfoldError(
      `${this.root} is not in a git repository, and each task needs a git worktree.`,
      'Run git init there first, or pass --in-place to work in the folder as it is.',
    );
  }

  /** Whoever runs commands with it calls `shared.end()` afterwards. Without `record`, warnings go to `onWarning`. */
  contextFor(runFolder: string, state: () => RunState, record?: (event: EventOf<'run.warned'>) => void): HostContext {
    const warn: RunContext['warn'] = (task, text) => {
      const message = this.processes.mask(text);
      if (record) record({ type: 'run.warned', task, message });
      else this.onWarning(message);
    };
    const shared = new SharedState({ root: this.root, state, warn: (message) => warn(null, message) });
    const run = { state, runFolder, root: this.root, env: this.env, warn };
    return { ...run, processes: shared.around(confined(this.processes, run)), shared, running: new Set() };
  }

  async workspacesFor(context: HostContext, copy: readonly string[]): Promise<Workspaces> {
    const { workflow, branch } = context.state();
    if (workflow) {
      return new WorkflowWorkspaces(context, this.dataFolder, async (root) => {
        const own = root === this.root ? context : inOtherRepository(context, root);
        return this.#pooledWorkspaces(own, await this.repositoryAt(root), own.state().settings.copy);
      });
    }
    if (branch === null) return new InPlaceWorkspaces(context, this.repository, this.dataFolder);
    return this.#pooledWorkspaces(context, this.requireRepository(), copy);
  }

  /** Another repository, or this one. */
  async repositoryAt(folder: string): Promise<Repository> {
    const repository =
      folder === this.root
        ? this.repository
        : await Repository.open(folder, { ...this.env, ...markerFor(this.writer.token) });
    if (repository) return repository;
    throw new PlanfoldError(
      `${folder} is not in a git repository, and agents only ever see a git worktree of it.`,
      'Run git init there, and commit its files.',
    );
  }

  async #pooledWorkspaces(context: HostContext, repository: Repository, copy: readonly string[]): Promise<Workspaces> {
    const copied = await CopiedFiles.find(repository, copy);
    for (const variables of copied.variables()) this.processes.addSecrets(variables);
    const pool = this.#poolOf(repository);
    context.shared.include(repository, pool.folder);
    return new PooledWorkspaces(context, repository, copied, pool);
  }

  /** Undefined for a run on this machine alone. It connects once, and throws when that cannot be done. */
  async workersFor(settings: Settings): Promise<Workers | undefined> {
    if (!settings.temporal) return undefined;
    const key = JSON.stringify([settings.temporal, settings.remote]);
    const workers = this.#workers.get(key) ?? (await connectWorkers(this, settings.temporal, settings));
    this.#workers.set(key, workers);
    return workers;
  }

  [Symbol.dispose](): void {
    for (const workers of this.#workers.values()) workers.close().catch(() => {});
    this.#processes?.close();
  }
}

/** A worktree of another repository is prepared by that repository's settings. */
function inOtherRepository(context: HostContext, root: string): HostContext {
  const { setup, copy = [] } = layered(readConfig(root), context.state().flags);
  const state = (): RunState => ({ ...context.state(), settings: { ...context.state().settings, setup, copy } });
  return { ...context, root, state };
}
