import {
  type Check,
  type Failure,
  type RunState,
  sameCheck,
  shownFiles,
  taskOf,
  testsSeenBy,
  type Work,
} from '@planfold/core';
import { type Examination, type Offer } from '../engine/examination.ts';
import type { CheckRun, SavedWork, Scope, StartingPoint, Workspace } from '../engine/ports.ts';
import { examine, withTests } from './examination.ts';
import { changedFiles, type FakeGit, filesWithMarkers, type Tree, withFiles } from './git.ts';
import { passes } from './project.ts';
import { workRef, type Worktree, type World } from './world.ts';
import type { WriterProcess } from './writer-process.ts';

export function describeWork(git: FakeGit, ref: string): SavedWork {
  const commit = git.refs.get(ref);
  if (commit === undefined) return {};
  const base = git.get(commit).parent ?? '';
  return { work: { base, commit, ref, files: changedFiles(git.treeOf(base), git.treeOf(commit)) } };
}

export class FakeWorkspace implements Workspace {
  commit: string | null = null;
  readonly folder: string;
  readonly slot: number;
  readonly #world: World;
  #laidOut: Tree = new Map();
  readonly #flaked = new Set<string>();
  #isReleased = false;

  constructor(
    private readonly writer: WriterProcess,
    private readonly worktree: Worktree,
    private readonly state: () => RunState,
  ) {
    this.#world = writer.world;
    this.slot = worktree.slot;
    this.folder = `slot-${worktree.slot}`;
  }

  checkOut(commit: string, { signal, stage }: Scope): Promise<Failure | null> {
    const { git, random, scenario } = this.#world;
    return this.writer.write('checking out', () => {
      signal.throwIfAborted();
      this.#layOut(git.treeOf(commit), commit);
      const fails = stage === 'before' && random.chance(scenario.odds.setupFails);
      return fails ? { kind: 'setup', summary: 'setup failed', output: '' } : null;
    });
  }

  discardChanges(): Promise<void> {
    this.#layOut(this.#laidOut, this.commit);
    return Promise.resolve();
  }

  conditions(): Promise<string | null> {
    return Promise.resolve(this.commit && JSON.stringify([...this.#laidOut].sort()));
  }

  beginWork(task: string, earlier: Work | null, { base, attempt, round, signal }: Scope): Promise<StartingPoint> {
    return this.writer.write('beginning work', () => {
      signal.throwIfAborted();
      const { tree, conflicts } = this.#combine(base, earlier);
      const lent = this.#testsToLend(task, base, round !== undefined);
      this.#layOut(new Map([...tree, ...lent]), null);
      this.worktree.unsaved = { ref: workRef(task, round === undefined ? attempt : `tests-${round}`), base, lent };
      return { conflict: conflicts.length > 0 ? { files: conflicts, messages: '' } : null, setupFailure: null };
    });
  }

  saveWork(): Promise<SavedWork & { isUntouched: boolean }> {
    return this.writer.write('saving work', () => {
      const ref = this.worktree.unsaved?.ref ?? '';
      this.#world.snapshot(this.worktree);
      return { ...describeWork(this.#world.git, ref), isUntouched: !this.#differs() };
    });
  }

  offer(task: string, scope: Scope, work = taskOf(this.state(), task).work): Promise<Offer | { failure: Failure }> {
    return this.writer.write('combining', () => {
      scope.signal.throwIfAborted();
      const { tree, conflicts } = this.#combine(scope.base, work);
      const marked = filesWithMarkers(tree);
      if (marked.length === 0) return this.#offerOf(task, tree, scope);
      const [kind, files] = conflicts.length > 0 ? (['conflict', conflicts] as const) : (['markers', marked] as const);
      return { failure: { kind, summary: kind, output: '', files } };
    });
  }

  #offerOf(task: string, whole: Tree, { base, signal }: Scope): Offer {
    const { git } = this.#world;
    const parent = git.treeOf(base);
    let examined = whole;
    const found = (): Examination => examine(git, this.state(), task, base, examined);
    return {
      examine: () => Promise.resolve(found()),
      keepTests: () =>
        this.writer.write('keeping tests', () => {
          const { tests: files } = found();
          return { base, commit: git.commit(base, withFiles(parent, whole, files)), ref: null, files };
        }),
      commit: ({ withoutTests, carried }) =>
        this.writer.write('building', () => {
          signal.throwIfAborted();
          if (withoutTests) examined = withFiles(whole, parent, found().tests);
          const tree = withTests(git, examined, carried) ?? examined;
          const files = changedFiles(parent, tree);
          const commit = files.length === 0 ? base : git.commit(base, tree, task);
          this.#layOut(tree, commit);
          return { commit, files, deleted: files.filter((path) => !tree.has(path)), notes: [] };
        }),
    };
  }

  showWork(work: Work | null, { base, signal }: Scope): Promise<string> {
    return this.writer.write('showing work', () => {
      signal.throwIfAborted();
      this.#layOut(this.#world.git.treeOf(work?.commit ?? base), null);
      // The fake reviewer needs only to know which work it is judging.
      return work?.commit ?? '';
    });
  }

  wasWrittenTo(): Promise<boolean> {
    return this.writer.act('comparing', () => this.#differs());
  }

  detectCheck(): null {
    return null;
  }

  runCheck(check: Check, { signal }: Scope): Promise<CheckRun> {
    const run = (): CheckRun => {
      signal.throwIfAborted();
      const result = passes(check.command, this.worktree.files) && !this.#flakes(check) ? 'passed' : 'failed';
      return { result, ending: 'exited with 1', output: '', durationMs: 1, log: '' };
    };
    return this.writer.act('a check', run, 400);
  }

  release(): void {
    this.#isReleased = true;
    if (!this.writer.isDead && !this.worktree.unsaved) this.worktree.holder = null;
  }

  /** At most once on a tree, and never when suspended, so that the one rerun always brings out the truth. */
  #flakes(check: Check): boolean {
    const { random, scenario } = this.#world;
    const isSuspended = this.state().suspended.some((other) => sameCheck(check, other));
    if (isSuspended || this.#flaked.has(check.command) || !random.chance(scenario.odds.checkFlakes)) return false;
    this.#flaked.add(check.command);
    return true;
  }

  #testsToLend(task: string, base: string, isWriter: boolean): Tree {
    const { git } = this.#world;
    const tip = git.treeOf(base);
    const seen = testsSeenBy(this.state(), task).filter((tests) => !isWriter || tests.task !== task);
    const laid = seen.reduce((tree, tests) => withTests(git, tree, [{ tests, files: shownFiles(tests) }]) ?? tree, tip);
    return withFiles(new Map(), laid, changedFiles(tip, laid));
  }

  #combine(onto: string, work: Work | null): ReturnType<FakeGit['combine']> {
    return this.#world.git.combine(onto, work?.base ?? onto, work?.commit ?? onto);
  }

  #differs(): boolean {
    return changedFiles(this.#laidOut, this.worktree.files).length > 0;
  }

  #layOut(tree: Tree, commit: string | null): void {
    const { violations } = this.#world;
    if (this.writer.isDead) return;
    if (this.worktree.unsaved) violations.push(`work: ${this.folder} was reset while it held unsaved work`);
    if (this.#isReleased) violations.push(`work: ${this.folder} was used after its release`);
    if (tree !== this.#laidOut) this.#flaked.clear();
    this.#laidOut = tree;
    this.worktree.files = new Map(tree);
    this.commit = commit;
  }
}
