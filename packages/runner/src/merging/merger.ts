import { type Failure, PlanfoldError } from '@planfold/core';
import {
  appendMergeEvent,
  commitMerge,
  completeMove,
  type Conflict,
  type Move,
  type OpenConflict,
  openConflict,
  openConflicts,
  type Prepared,
  prepareMerge,
  prepareRevert,
  removeWorktree,
  resolvedTree,
  type Source,
  standingOf,
  type Target,
  unfinishedMove,
} from '@planfold/merge';
import { Checker } from '../engine/checker.ts';
import { checkCommit } from '../engine/steps/run-checks.ts';
import { neverCommitted } from '../project/index.ts';
import type { Host } from '../session/host.ts';
import { CopiedFiles } from '../workspaces/copied-files.ts';
import { sourceOf, type StoredRun } from './sources.ts';

export interface MergeOptions {
  squash: boolean;
  push: boolean;
  /** Builds each result and moves nothing. */
  dryRun: boolean;
  signal: AbortSignal;
}

export interface Merged {
  how: Move['how'] | 'already-merged';
  commit: string | null;
}

/** A merge that stopped at a conflict, with all that is needed to go on from a resolution. */
export interface Stopped {
  conflict: Conflict;
  source: Source;
  from: string;
  since: string | null;
}

/** Merges runs into one target. Its user must hold the repository's merge lock. */
export class Merger {
  /** Where the target would be by now, on a dry run. */
  #predicted: string | undefined;

  constructor(
    private readonly host: Host,
    readonly target: Target,
    private readonly options: MergeOptions,
  ) {}

  async head(): Promise<string | null> {
    return this.#predicted ?? this.target.head();
  }

  async merge(run: StoredRun): Promise<Merged | Stopped> {
    const { repository } = this.target;
    const { squash, push, dryRun } = this.options;
    const source = await sourceOf(this.host, run.state);
    const from = await this.head();
    const standing = await standingOf(repository, source, from);
    const cutShort = dryRun ? undefined : unfinishedMove(repository, source.run);
    if (standing.isMerged) {
      if (cutShort && cutShort.to === standing.last?.to)
        appendMergeEvent(repository, { type: 'merge.finished', ...cutShort });
      if (push && !dryRun && from !== null) await this.target.push(from);
      return { how: 'already-merged', commit: from };
    }
    const isSame =
      cutShort?.from === from &&
      cutShort.head === source.head &&
      cutShort.how !== 'revert' &&
      (cutShort.how === 'squash') === squash;
    const prepared = isSame
      ? { ...cutShort, isChecked: true }
      : await prepareMerge(repository, source, from, standing, squash);
    if ('conflict' in prepared) return { ...prepared, source, from: from ?? '', since: standing.since };
    return this.#complete(run, source, from, prepared);
  }

  /** Goes on with the files of a resolution. `isChecked` says that they have passed the project check. */
  async mergeResolved(
    run: StoredRun,
    { source, from }: Pick<Stopped, 'source' | 'from'>,
    tree: string,
    isChecked: boolean,
  ): Promise<Merged> {
    const { repository } = this.target;
    const resolved = await commitMerge(repository, source, from, tree, this.options.squash);
    const now = (await this.head()) ?? from;
    if (now === from) return this.#complete(run, source, from, { ...resolved, isChecked });

    const { tree: combined, conflict } = await repository.combine(now, resolved.to);
    if (conflict) {
      const message = `${this.target.label} has moved since the conflict arose, and the resolution conflicts with its new commits.`;
      throw new PlanfoldError(
        message,
        `Run planfold merge again. The resolution is in the commit ${resolved.to}.`,
        'unfinished',
      );
    }
    return this.#complete(run, source, now, {
      ...(await commitMerge(repository, source, now, combined, this.options.squash)),
      isChecked: false,
    });
  }

  /** Returns the worktree in which a person can resolve the conflict. */
  leaveForHand({ conflict, source: { run, head }, from, since }: Stopped): Promise<string> {
    const files = conflict.files.map(({ path }) => path);
    const open = { run, head, into: this.target.name, from, files, squash: this.options.squash };
    return openConflict(this.target.repository, this.host.pool.folder, open, since);
  }

  async continueByHand(run: StoredRun, open: OpenConflict): Promise<Merged> {
    const { repository } = this.target;
    const copied = await CopiedFiles.find(repository, run.state.settings.copy);
    const tree = await resolvedTree(repository, open, [...neverCommitted(open.folder), ...copied.patterns]);
    const source = { ...(await sourceOf(this.host, run.state)), head: open.head };
    const { isMerged } = await standingOf(repository, source, await this.head());
    if (isMerged) return { how: 'already-merged', commit: await this.head() };
    const merged = await this.mergeResolved(run, { source, from: open.from ?? '' }, tree, false);
    if (!this.options.dryRun) await removeWorktree(repository, open.folder);
    return merged;
  }

  async revert(run: StoredRun): Promise<Merged> {
    const { repository, label } = this.target;
    const source = await sourceOf(this.host, run.state);
    const from = await this.head();
    const { isMerged, last } = await standingOf(repository, source, from);
    const isOnTarget = isMerged || (last !== undefined && last.how !== 'revert');
    if (from === null || !isOnTarget || source.head === source.base) {
      throw new PlanfoldError(
        `${label} holds no work of ${source.run}, so there is nothing to revert.`,
        'Name the run or the branch: planfold merge <run> --revert --into <branch>',
      );
    }
    return this.#complete(run, source, from, await prepareRevert(repository, source, from, last));
  }

  async #complete(
    run: StoredRun,
    source: Source,
    from: string | null,
    { to, how, isChecked }: Prepared,
  ): Promise<Merged> {
    if (this.options.dryRun) this.#predicted = to;
    else {
      const move = {
        run: source.run,
        group: run.state.group?.id,
        head: source.head,
        into: this.target.name,
        from,
        to,
        how,
      };
      const check = isChecked ? null : (commit: string, base: string) => this.#check(run, commit, base, how);
      await completeMove(this.target, move, { check, push: this.options.push });
    }
    return { how, commit: to };
  }

  async #check(
    { folder, state: logged }: StoredRun,
    commit: string,
    base: string,
    how: Move['how'],
  ): Promise<Failure | null> {
    // A revert may take out the very tests that the run brought, and the check with them.
    const state = how === 'revert' ? { ...logged, project: { command: null, hasPassed: false, red: null } } : logged;
    const site = await this.host.siteFor(
      this.host.contextFor(folder, () => ({ ...state, tip: commit })),
      state.settings.copy,
    );
    const workspace = await site.lease(null);
    try {
      // These checks belong to no run's log, so they are not recorded there.
      const step = { state, checker: new Checker(1), record: () => {}, workspace: () => Promise.resolve(workspace) };
      const scope = { task: null, attempt: 1, base, stage: 'final', signal: this.options.signal } as const;
      return (await checkCommit(step, commit, scope)).failure ?? null;
    } finally {
      workspace.release();
    }
  }
}

export function latestOpenConflict(host: Host, run?: string): OpenConflict {
  const open = openConflicts(host.requireRepository()).find((conflict) => run === undefined || conflict.run === run);
  if (open) return open;
  throw new PlanfoldError('No merge is waiting for a conflict to be resolved.', 'Start one: planfold merge');
}
