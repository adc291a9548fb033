import { endProcessesOf, ledgerFolder } from '@planfold/agents';
import { keptFor, type Repository, RunBranch, type WorktreePool } from '@planfold/git';
import pLimit from 'p-limit';
import type { SavedWork, Workspace, Workspaces } from '../engine/ports.ts';
import { maskSecretsOfWork } from '../judging/mask-secrets.ts';
import { detectProject } from '../project/detect.ts';
import type { RunContext } from './commands.ts';
import type { CopiedFiles } from './copied-files.ts';
import { clearDeadMarks } from './in-place-slots.ts';
import { SharedSetup } from './shared-setup.ts';
import { workRef } from './work-ref.ts';
import { describeWork, type WorktreeContext, WorktreeWorkspace } from './worktree-workspace.ts';
import { WorktreesAhead } from './worktrees-ahead.ts';

/** Work in pooled worktrees that lands on the run's own branch. */
export class PooledWorkspaces implements Workspaces {
  readonly branch: RunBranch;
  readonly #context: WorktreeContext;
  readonly #ahead: WorktreesAhead;
  /** Otherwise several tasks would count on one spare worktree. */
  readonly #inTurn = pLimit(1);

  constructor(context: RunContext, repository: Repository, copied: CopiedFiles, pool: WorktreePool) {
    const onSetUp = (): void => this.#ahead.begin();
    const setup = new SharedSetup(context, pool.installs, onSetUp);
    this.#context = { ...context, repository, pool, copied, setup, onSetUp };
    this.#ahead = new WorktreesAhead(this.#context);
    this.branch = new RunBranch(repository, context.state().branch ?? '');
  }

  async lease(task: string | null, signal?: AbortSignal): Promise<Workspace> {
    const { graph, tip } = this.#context.state();
    const fromPool = (): Promise<Workspace> =>
      WorktreeWorkspace.lease(this.#context, (task !== null && graph.task(task).step?.on) || tip);
    if (!this.#ahead.isUnderWay) return fromPool();
    const { leased } = await this.#inTurn(async () => {
      const claimed = this.#context.pool.hasSpare() ? null : this.#ahead.claim(signal);
      return { leased: claimed ?? (await fromPool()) };
    });
    return (await leased) ?? fromPool();
  }

  prepareAhead(): () => Promise<void> {
    this.#ahead.allow();
    return () => this.#ahead.end();
  }

  async leaseSpare(): Promise<Workspace | null> {
    const { pool, root } = this.#context;
    const setup = this.#context.state().settings.setup ?? detectProject(root).setup;
    return !setup || pool.hasSpare() ? this.lease(null) : null;
  }

  async clearUpAfter(token: string): Promise<void> {
    await endProcessesOf(token, ledgerFolder(this.#context.repository.dataFolder));
    this.branch.clearLocks();
  }

  async salvage(): Promise<void> {
    const { dataFolder } = this.#context.repository;
    await clearDeadMarks(dataFolder, (token) => endProcessesOf(token, ledgerFolder(dataFolder)));
    await this.#context.pool.salvage();
  }

  async findWork(task: string, attempt: number): Promise<SavedWork> {
    const { repository } = this.#context;
    const ref = workRef(this.#context.state().run, task, attempt);
    const [commit, base] = await Promise.all([repository.resolve(ref), repository.resolve(`${ref}^`)]);
    const saved = await describeWork(repository, ref, commit, base ?? '', keptFor(repository, ref));
    // Its attempt did not live to do this.
    await maskSecretsOfWork(this.#context, saved.work);
    return saved;
  }
}
