import { PlanfoldError } from '@planfold/core';
import { appendMergeEvent, type Move, readMergeLog } from '@planfold/git';
import { CopiedFiles, type Host, neverCommitted } from '@planfold/runner';
import { isUntouched, type OpenConflict, openConflict, openConflicts, resolvedTree } from '../branches/by-hand.ts';
import { removeWorktree } from '../branches/cleanup.ts';
import { combineSince } from '../branches/combine.ts';
import { completeMove, type Completion, refuseToOverwrite, type Target, unfinishedMove } from '../branches/complete.ts';
import { commitMerge, type Conflict, type Prepared, prepareMerge, type Style } from '../branches/prepare.ts';
import { prepareRevert } from '../branches/revert.ts';
import { isCutOff, type Source, type Standing, standingOf } from '../branches/standing.ts';
import { checkResult, type Watch } from './check-result.ts';
import { sourceOf, type StoredRun } from './sources.ts';

interface MergeOptions {
  squash: boolean;
  push: boolean;
  /** Builds each result and moves nothing. */
  dryRun: boolean;
  signal: AbortSignal;
  watch?: Watch | undefined;
}

export interface Merged {
  how: Move['how'] | 'already-merged' | 'already-reverted';
  commit: string | null;
  /** Of the project check on the result. Null when the target did not move. */
  check: 'passed' | 'absent' | null;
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

  /** A dry run keeps no commit, so it troubles no signer. */
  get #style(): Style {
    const { squash, dryRun, signal } = this.options;
    return { squash, sign: !dryRun, signal };
  }

  async head(): Promise<string | null> {
    return this.#predicted ?? this.target.head();
  }

  async merge(run: StoredRun): Promise<Merged | Stopped> {
    const { repository } = this.target;
    const source = await sourceOf(this.host, run.state);
    const from = await this.head();
    const standing = await standingOf(repository, source, from);
    if (standing.isMerged) return this.#settle(run, source, standing, 'already-merged');
    if ((await repository.resolve(source.head)) === null) {
      throw new PlanfoldError(
        `${source.branch} was deleted, and git has since pruned its commits.`,
        'Run the plan again with --fresh.',
      );
    }
    const squash = this.options.squash || (await isCutOff(repository, source, from));
    const prepared =
      (await this.#cutShort(source, from, squash ? ['squash'] : ['fast-forward', 'merge-commit'])) ??
      (await prepareMerge(repository, source, from, standing, this.#style));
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
    const resolved = await commitMerge(repository, source, from, tree, this.#style);
    const now = (await this.head()) ?? from;
    if (now === from) return this.#complete(run, source, from, { ...resolved, isChecked });

    const { tree: combined, conflict } = await combineSince(repository, from, now, resolved.to);
    if (conflict) {
      const message = `${this.target.label} has moved since the conflict arose, and the resolution conflicts with its new commits.`;
      throw new PlanfoldError(
        message,
        `Run planfold merge again. The resolution is in the commit ${resolved.to}.`,
        'unfinished',
      );
    }
    return this.#complete(run, source, now, {
      ...(await commitMerge(repository, source, now, combined, this.#style)),
      isChecked: false,
    });
  }

  /** Returns the worktree in which a person can resolve the conflict. */
  leaveForHand(run: StoredRun, stopped: Stopped): Promise<string> {
    const merge = { ...this.#subject(run, stopped.source), from: stopped.from, squash: this.options.squash };
    return openConflict(this.target.repository, this.host.pool.folder, merge, stopped);
  }

  async continueByHand(run: StoredRun, open: OpenConflict): Promise<Merged> {
    const { repository } = this.target;
    const source = { ...(await sourceOf(this.host, run.state)), head: open.head };
    const standing = await standingOf(repository, source, await this.head());
    if (standing.isMerged) return this.#settle(run, source, standing, 'already-merged');
    const copied = await CopiedFiles.find(repository, run.state.settings.copy);
    const read = (): Promise<string> =>
      resolvedTree(repository, open, [...neverCommitted(open.folder), ...copied.patterns]);
    const tree = await read();
    const merged = await this.mergeResolved(run, { source, from: open.from }, tree, false);
    // The person may have gone on editing while the check ran.
    if (!this.options.dryRun && (await read().catch(() => null)) === tree)
      await removeWorktree(repository, open.folder);
    return merged;
  }

  async revert(run: StoredRun): Promise<Merged> {
    const { repository, label } = this.target;
    const source = await sourceOf(this.host, run.state);
    const from = await this.head();
    const standing = await standingOf(repository, source, from);
    const { isMerged, last } = standing;
    if (!isMerged && last?.how === 'revert') return this.#settle(run, source, standing, 'already-reverted');
    if (from === null || !(isMerged || last) || source.head === source.base) {
      throw new PlanfoldError(
        `${label} holds no work of ${source.run}, so there is nothing to revert.`,
        'Name the run or the branch: planfold merge <run> --revert --into <branch>',
      );
    }
    const prepared =
      (await this.#cutShort(source, from, ['revert'])) ??
      (await prepareRevert(repository, source, from, isMerged, this.#style));
    return this.#complete(run, source, from, prepared);
  }

  /** The same move, if a kill or a refusal cut it short. Building it anew would give the remote a rival commit. */
  async #cutShort(source: Source, from: string | null, ways: readonly Move['how'][]): Promise<Prepared | undefined> {
    const { repository } = this.target;
    const move = unfinishedMove(repository, source.run);
    const isSame = move?.from === from && move.head === source.head && ways.includes(move.how);
    if (!isSame || (await repository.resolve(move.to)) === null) return undefined;
    return { to: move.to, how: move.how, isChecked: false };
  }

  /** The target is already as wanted. The log, and the remote, may not have heard of that. */
  async #settle(run: StoredRun, source: Source, { last }: Standing, how: Merged['how']): Promise<Merged> {
    const { repository } = this.target;
    const commit = await this.head();
    if (this.options.dryRun || commit === null) return { how, commit, check: null };
    const cutShort = unfinishedMove(repository, source.run);
    const latest = readMergeLog(repository).findLast(
      (event) => event.run === source.run && (event.type === 'merge.finished' || event.type === 'merge.found'),
    );
    const isKnown =
      latest && 'head' in latest && latest.head === source.head && !('how' in latest && latest.how === 'revert');
    if (cutShort && cutShort.to === last?.to) appendMergeEvent(repository, { type: 'merge.finished', ...cutShort });
    else if (how === 'already-merged' && !isKnown)
      appendMergeEvent(repository, { type: 'merge.found', ...this.#subject(run, source), from: commit });
    if (this.options.push) await this.target.push(commit, this.options.signal);
    return { how, commit, check: null };
  }

  async #complete(run: StoredRun, source: Source, from: string | null, prepared: Prepared): Promise<Merged> {
    const { to, how, isChecked } = prepared;
    const { dryRun, push, signal, watch } = this.options;
    const merged: Merged = { how, commit: to, check: null };
    if (dryRun) {
      await refuseToOverwrite(this.target, { from, to }, signal);
      this.#predicted = to;
      return merged;
    }
    signal.throwIfAborted();
    if (isChecked) merged.check = run.state.project.hasPassed ? 'passed' : 'absent';
    const check: Completion['check'] = async (commit, base) => {
      const { result, failure } = await checkResult(this.host, run, { commit, base, how, signal, watch });
      if (result !== 'failed') merged.check = result;
      return failure ?? null;
    };
    const move = { ...this.#subject(run, source), from, to, how };
    await completeMove(this.target, move, { check: isChecked ? null : check, push, signal });
    const { repository } = this.target;
    for (const open of openConflicts(repository))
      if (open.run === source.run && (await isUntouched(repository, open)))
        await removeWorktree(repository, open.folder);
    return merged;
  }

  #subject({ state }: StoredRun, { run, head }: Source): Pick<Move, 'run' | 'group' | 'head' | 'into'> {
    return { run, group: state.group?.id, head, into: this.target.name };
  }
}

/** One whose run has since been merged comes last: only a kill leaves anything to finish there. */
export function latestOpenConflict(host: Host, run?: string): OpenConflict {
  const repository = host.requireRepository();
  const latest = new Map(
    readMergeLog(repository)
      .filter(({ type }) => type !== 'merge.withheld' && type !== 'merge.checked')
      .map((event) => [event.run, event.type]),
  );
  const conflicts = openConflicts(repository).filter((conflict) => run === undefined || conflict.run === run);
  const isWaiting = (open: OpenConflict): boolean => /^merge\.(conflicted|started)$/.test(latest.get(open.run) ?? '');
  const open = conflicts.find(isWaiting) ?? conflicts[0];
  if (open) return open;
  throw new PlanfoldError('No merge is waiting for a conflict to be resolved.', 'Start one: planfold merge');
}
