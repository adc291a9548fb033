import {
  type Check,
  errandOf,
  type Failure,
  type Kept,
  mayChange,
  shownFiles,
  taskOf,
  testsProtectedFrom,
  testsSeenBy,
  type Work,
} from '@planfold/core';
import {
  changesBetween,
  commitWith,
  patchBetween,
  type Repository,
  type WorktreePool,
  substanceOf,
} from '@planfold/git';
import type { CheckRun, FinishedWork, SavedWork, Scope, StartingPoint, Workspace } from '../engine/ports.ts';
import { detectProject } from '../project/detect.ts';
import type { Offer } from '../engine/examination.ts';
import { maskSecretsOfWork } from '../judging/mask-secrets.ts';
import { withTestsThatFit } from '../judging/overlay.ts';
import { WorktreeOffer } from './build-candidate.ts';
import { conditionsOf, namesVariables } from './check-conditions.ts';
import { workRef } from './work-ref.ts';
import { attemptName, type RunContext } from './commands.ts';
import type { CopiedFiles } from './copied-files.ts';
import { PreparedWorktree, isManifest } from './prepared-worktree.ts';
import type { SharedSetup } from './shared-setup.ts';

export interface WorktreeContext extends RunContext {
  repository: Repository;
  pool: WorktreePool;
  copied: CopiedFiles;
  setup: SharedSetup;
  /** Called whenever a worktree has been found or made fit to work in. */
  onSetUp: () => void;
}

export async function describeWork(
  { git }: Repository,
  ref: string,
  commit: string | null,
  base: string,
  kept: Kept | null,
): Promise<SavedWork> {
  const work =
    commit === null ? undefined : { base, commit, ref, files: (await changesBetween(git, base, commit)).files };
  return { work, kept: kept ?? undefined };
}

/** A task's place in the pool. When its worktree has to be kept, it carries on in another. */
export class WorktreeWorkspace implements Workspace {
  commit: string | null = null;
  #prepared: PreparedWorktree;
  #isRetired = false;
  #isDirty = false;
  #begun = { ref: '', base: '', tree: '', screenedFrom: '', time: 0 };
  /** The work that this attempt builds on, while it is in conflict with the tip. */
  #inConflict: Work | null = null;

  private constructor(
    private readonly context: WorktreeContext,
    prepared: PreparedWorktree,
  ) {
    this.#prepared = prepared;
  }

  static async lease(context: WorktreeContext, commit: string): Promise<WorktreeWorkspace> {
    return new WorktreeWorkspace(context, await leaseWorktree(context, commit));
  }

  get folder(): string {
    return this.#prepared.worktree.folder;
  }

  get slot(): number {
    return this.#prepared.worktree.slot.number;
  }

  async checkOut(commit: string, scope: Scope): Promise<Failure | null> {
    const prepared = await this.#freshWorktree();
    await prepared.layOut(commit, commit, scope.signal);
    this.commit = commit;
    const failure = await prepared.setUp(scope);
    if (!failure) this.context.onSetUp();
    return failure;
  }

  async discardChanges(): Promise<void> {
    if (this.#isDirty) await this.#prepared.restore();
    this.#isDirty = false;
  }

  async beginWork(task: string, earlier: Work | null, scope: Scope): Promise<StartingPoint> {
    const prepared = this.#prepared;
    const state = this.context.state();
    const start: StartingPoint = { conflict: null, setupFailure: null };
    await this.discardChanges();
    this.commit = null;
    if (earlier?.commit) {
      const { repository } = this.context;
      const strict = await repository.combine(scope.base, earlier.commit);
      // A file that only moved with its folder may be right as it is, so leaving it alone has to count as resolving it.
      const { tree, conflict } = strict.conflict
        ? await repository.combine(scope.base, earlier.commit, { followsFolders: true })
        : strict;
      start.moved = strict.conflict?.files.filter((file) => !conflict?.files.includes(file));
      await prepared.layOut(scope.base, tree);
      const lockfiles = prepared.lockfilesAmong(conflict?.files ?? []);
      await prepared.takeLockfilesFromHead(lockfiles);
      if (conflict && conflict.files.length > lockfiles.length) start.conflict = conflict;
      start.staleLockfiles = lockfiles;
      // Setup cannot read a manifest that is in conflict, so the tip's dependencies stay in place.
      if (!conflict?.files.some(isManifest)) start.setupFailure = await prepared.setUp(scope);
    }
    const ref = workRef(state.run, task, attemptName(scope));
    const { tree } = prepared;
    // After a restart, nothing else would know what to mask.
    await maskSecretsOfWork(this.context, earlier);
    const lent = await this.#lendTests(task, earlier, scope);
    // What a drop or a sync starts with is the person's own.
    const screenedFrom = errandOf(state, task) ? tree : scope.base;
    this.#begun = { ref, base: scope.base, tree, screenedFrom, time: Date.now() };
    this.#inConflict = start.conflict && earlier;
    prepared.worktree.beginWork({
      ref,
      base: scope.base,
      message: `Work of ${task}, attempt ${attemptName(scope)}\n`,
      lent,
      forbidden: prepared.forbidden,
      unresolved: this.#inConflict?.commit ? { tree, commit: this.#inConflict.commit } : undefined,
      declared: state.graph.task(task).files.map(({ path }) => path),
    });
    return start;
  }

  async draftWork(): Promise<{ commit: string; tree: string } | null> {
    const { repository } = this.context;
    const tree = await this.#prepared.worktree.treeSoFar();
    if (tree === null || tree === (await repository.treeOf(this.#begun.tree))) return null;
    return { tree, commit: await repository.commitTree(tree, [this.#begun.base], 'Work in progress\n') };
  }

  async saveWork(): Promise<FinishedWork> {
    const { repository } = this.context;
    const { worktree, forbidden } = this.#prepared;
    const { ref, base, tree, screenedFrom, time } = this.#begun;
    const { commit, kept } = await worktree.saveWork(forbidden);
    this.#isRetired = !worktree.isPooled;
    if (!commit && !kept) return { lostFrom: worktree.folder, isUntouched: false };
    if (!kept && this.#prepared.wasSetupAlteredSince(time)) worktree.forgetSetup();
    if (this.#inConflict?.commit === commit)
      return { work: { ...this.#inConflict, ref }, kept: kept ?? undefined, isUntouched: true };
    const saved = await describeWork(repository, ref, commit, base, kept);
    const sinceBegun =
      tree === base || !commit ? saved.work?.files : (await changesBetween(repository.git, tree, commit)).files;
    // The agent has probably installed something, so the dependencies here no longer match what setup made.
    if (!kept && sinceBegun?.some(isManifest)) worktree.forgetSetup();
    const secrets = await maskSecretsOfWork(this.context, saved.work && { ...saved.work, base: screenedFrom });
    const mask = (text: string): string => this.context.processes.mask(text);
    return { ...saved, secrets, mask, isUntouched: sinceBegun?.length === 0 };
  }

  async offer(task: string, scope: Scope, work?: Work): Promise<Offer | { failure: Failure }> {
    const { context } = this;
    const prepared = await this.#freshWorktree();
    const request = { context, repository: context.repository, prepared, task, scope };
    return WorktreeOffer.combine(
      { ...request, work: work ?? taskOf(context.state(), task).work },
      {
        take: async () => {
          if (!this.#isRetired) await this.discardChanges();
          return this.#freshWorktree();
        },
        holds: (commit) => {
          this.commit = commit;
          // Committing runs the user's programs, of which we can know only some.
          this.#isDirty = true;
        },
      },
    );
  }

  async showWork(work: Work | null, scope: Scope): Promise<string> {
    const commit = work?.commit ?? scope.base;
    await (await this.#freshWorktree()).layOut(commit);
    return patchBetween(this.context.repository.git, scope.base, commit);
  }

  wasWrittenTo(): Promise<boolean> {
    return this.#prepared.worktree.differsFrom(this.#prepared.tree, this.#prepared.forbidden);
  }

  detectCheck(known: string | null): string | null {
    return detectProject(this.folder, known).verify;
  }

  async conditions(): Promise<string | null> {
    if (this.commit === null) return null;
    return conditionsOf(this.context, this.#prepared, await substanceOf(this.context.repository.git, this.commit));
  }

  readsVariables(commands: readonly string[]): Promise<boolean> {
    return namesVariables(this.context, this.#prepared, commands);
  }

  runCheck(check: Check, scope: Scope): Promise<CheckRun> {
    this.#isDirty = true;
    return this.#prepared.commands.check(check, scope, () => this.#prepared.worktree.git.list(['ls-files', '-z']));
  }

  setAside(): void {
    this.release();
    this.#isRetired = true;
  }

  release(): void {
    this.#prepared.worktree.release();
  }

  /** Lays out the carried tests that the task may see, in place of its earlier edits to them unless those were asked for. */
  async #lendTests(task: string, earlier: Work | null, scope: Scope): Promise<[path: string, id: string][]> {
    const { repository } = this.context;
    const state = this.context.state();
    const guarded = testsProtectedFrom(state, task);
    const isOwn = (path: string): boolean =>
      earlier?.files?.includes(path) === true && (mayChange(state.graph.task(task), path) || !guarded.includes(path));
    const parts = testsSeenBy(state, task)
      .filter((tests) => scope.round === undefined || tests.task !== task)
      .map((tests) => ({ tests, files: shownFiles(tests).filter((path) => !isOwn(path)) }));
    if (parts.length === 0) return [];
    const { entries } = await changesBetween(
      repository.git,
      scope.base,
      await withTestsThatFit(repository, scope.base, parts),
    );
    const versions = entries.map(({ path, after }) => ({ path, ...after }));
    const source = this.#prepared.tree;
    await this.#prepared.layOut(
      scope.base,
      await commitWith(repository, { source, parent: scope.base, message: 'lent' }, versions),
    );
    return versions.map(({ path, id }) => [path, id]);
  }

  /** The worktree, for a caller that is about to lay something new out on it. */
  async #freshWorktree(): Promise<PreparedWorktree> {
    if (this.#isRetired) {
      this.release();
      this.#prepared = await leaseWorktree(this.context, this.#begun.base || this.context.state().tip);
    }
    this.#isRetired = false;
    this.#isDirty = false;
    this.commit = null;
    return this.#prepared;
  }
}

async function leaseWorktree(context: WorktreeContext, commit: string): Promise<PreparedWorktree> {
  return new PreparedWorktree(context, await context.pool.lease(commit), context.copied, context.setup);
}
