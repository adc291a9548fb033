// Turns a task's saved work into the commit that would land: combined, free of conflicts, and through the hooks.
import {
  commitMessages,
  commitsOf,
  errandOf,
  type Failure,
  listed,
  notesFromDiff,
  type RunState,
  shortCommit,
  taskOf,
  testsSeenBy,
  type Work,
} from '@planfold/core';
import {
  addedInstrumentation,
  commitWithHooks,
  type Difference,
  differenceBetween,
  filesWithNewMarkers,
  commitWith,
  type Repository,
  shimHooks,
  treeWithout,
  unstageForbidden,
} from '@planfold/git';
import type { BuiltCandidate, CarriedPart, Examination, Offer } from '../engine/examination.ts';
import { refusal } from '../engine/judging/screening.ts';
import type { Scope } from '../engine/ports.ts';
import { Change } from '../judging/change.ts';
import { judgeChange } from '../judging/judge-change.ts';
import { maskSecretsOf } from '../judging/mask-secrets.ts';
import { withTestsThatFit } from '../judging/overlay.ts';
import { workRef } from './work-ref.ts';
import { hookFailure, type RunContext } from './commands.ts';
import { commitSync, judgeErrand, undoOfDrop } from './errand-candidate.ts';
import type { PreparedWorktree } from './prepared-worktree.ts';

interface CandidateRequest {
  context: RunContext;
  repository: Repository;
  prepared: PreparedWorktree;
  task: string;
  work: Work | null;
  scope: Scope;
}

/** A task's work on its parent. The worktree holds it from `combine` on, until something else is checked out there. */
export class WorktreeOffer implements Offer {
  readonly #differences = new Map<string, Promise<Difference>>();
  /** What is examined: the combination, and later what hooks have made of it. */
  #tree = '';
  /** Where that is laid out. It changes when the worktree was set aside for checks on workers. */
  #folder = '';
  #examination: Promise<Examination> | undefined;
  #checks: readonly string[] = [];

  private constructor(
    private readonly request: CandidateRequest,
    /** Gives the worktree back after others have used it, and is told what it then holds. */
    private readonly worktree: { take(): Promise<PreparedWorktree>; holds(commit: string): void },
  ) {}

  static async combine(
    request: CandidateRequest,
    worktree: WorktreeOffer['worktree'],
  ): Promise<Offer | { failure: Failure }> {
    const offer = new WorktreeOffer(request, worktree);
    const failure = await layOutCombined(request, (tree) => offer.#differenceTo(tree));
    offer.#tree = request.prepared.tree;
    offer.#folder = request.prepared.worktree.folder;
    return failure ? { failure } : offer;
  }

  examine(checks: readonly string[]): Promise<Examination> {
    const { context, repository, task, scope } = this.request;
    this.#checks = checks;
    const errand = errandOf(context.state(), task);
    if (errand)
      return (this.#examination ??= judgeErrand(this.request, errand, {
        tree: this.#tree,
        checks,
        folder: this.#folder,
      }));
    return (this.#examination ??= this.#differenceTo(this.#tree).then(async ({ entries }) => {
      const change = await Change.read(repository, scope.base, this.#tree, entries);
      return judgeChange(context, { task, change, checks, folder: this.#folder });
    }));
  }

  async keepTests(): Promise<Work & { files: string[] }> {
    const { context, repository, task, scope } = this.request;
    const state = context.state();
    const { tests } = await this.examine(this.#checks);
    const seen = testsSeenBy(state, task).filter((other) => other.task !== task);
    const base = await withTestsThatFit(
      repository,
      scope.base,
      seen.map((other) => ({ tests: other, files: other.left })),
    );
    const { entries } = await this.#differenceTo(this.#tree);
    const written = entries.filter(({ path }) => tests.includes(path)).map(({ path, after }) => ({ path, ...after }));
    const commit = await commitWith(
      repository,
      { source: base, parent: base, message: `The tests of ${task}` },
      written,
    );
    const ref = workRef(state.run, task, `carried-${shortCommit(commit)}`);
    await repository.git.run(['update-ref', ref, commit]);
    return { base, commit, ref, files: tests };
  }

  /** On success the worktree holds the returned commit, with setup done, and whatever hooks have left beside it. */
  async commit({
    withoutTests,
    carried,
  }: Parameters<Offer['commit']>[0]): Promise<BuiltCandidate | { failure: Failure }> {
    const { context, task, scope } = this.request;
    const state = context.state();
    const view = withoutTests ? 'without-tests' : 'whole';
    const isShaped = withoutTests || carried.length > 0;
    const tree = (isShaped && (await (await this.examine(this.#checks)).commitFor(view, carried))) || this.#tree;
    const prepared = await this.worktree.take();
    this.#folder = prepared.worktree.folder;
    if (isShaped || prepared.tree !== tree) await prepared.layOut(scope.base, tree, scope.signal);
    const failure = await prepared.setUp(scope);
    if (failure) return { failure };

    const offered = await this.#differenceTo(tree);
    const spec = state.graph.task(task);
    const errand = errandOf(state, task);
    const dropped = errand?.kind === 'drop' ? taskOf(state, errand.of) : undefined;
    const reverts = dropped ? commitsOf(dropped).toReversed() : [];
    const messages = commitMessages(spec, offered.files, state.plan.name, state.settings, reverts);
    let made: Awaited<ReturnType<typeof commitPrepared>> = { commit: scope.base, wasAltered: false };
    if (errand?.kind === 'sync') {
      made.commit = await commitSync(this.request, errand, prepared.tree);
      await prepared.layOut(made.commit);
    } else if (offered.files.length > 0) made = await commitPrepared({ ...this.request, prepared }, messages);
    if ('kind' in made) return { failure: made };
    const { commit, wasAltered } = made;
    const { files, deleted, lines } = wasAltered ? await this.#differenceTo(commit) : offered;
    if (wasAltered && files.length === 0 && spec.expect_changes)
      return { failure: { kind: 'hook', summary: 'the commit hooks undid all of its work', output: '' } };
    // Carried tests are not examined again, and a hook may have written to them too.
    if (wasAltered && carried.length > 0 && taskOf(state, task).claim !== 'override') {
      const secrets = await maskSecretsOf(context, await Change.read(this.request.repository, tree, commit));
      if (secrets.length > 0) return { failure: refusal(secrets) };
    }
    if (wasAltered || withoutTests) await this.#examineAnew(commit, carried);
    this.worktree.holds(commit);
    const undo = dropped && files.length > 0 ? await undoOfDrop(this.request, dropped.id, commit) : undefined;
    return { commit, files, deleted, notes: notesFromDiff(lines), undo };
  }

  /** Hooks may be the task's own work, so what they wrote is judged too. Carried tests stay apart. */
  async #examineAnew(commit: string, carried: readonly CarriedPart[]): Promise<void> {
    const { repository, scope } = this.request;
    const brought = new Set(carried.flatMap(({ files }) => files));
    const { entries } = await this.#differenceTo(commit);
    const without = entries.filter(({ path }) => brought.has(path)).map(({ path, before }) => ({ path, ...before }));
    this.#tree =
      without.length === 0
        ? commit
        : await commitWith(repository, { source: commit, parent: scope.base, message: 'whole' }, without);
    this.#examination = undefined;
  }

  #differenceTo(tree: string): Promise<Difference> {
    const { repository, scope } = this.request;
    const difference = this.#differences.get(tree) ?? differenceBetween(repository.git, scope.base, tree);
    this.#differences.set(tree, difference);
    return difference;
  }
}

async function layOutCombined(
  { context, repository, prepared, task, work, scope }: CandidateRequest,
  differenceTo: (tree: string) => Promise<Difference>,
): Promise<Failure | null> {
  const state = context.state();
  const { contested } = taskOf(state, task);
  const parent = scope.base;
  if (!work?.commit) return prepared.layOut(parent, parent, scope.signal).then(() => null);

  const { tree, conflict } =
    work.base === parent ? { tree: work.commit, conflict: null } : await repository.combine(parent, work.commit);
  const lockfiles = prepared.lockfilesAmong(conflict?.files ?? []);
  if (conflict && (lockfiles.length === 0 || lockfiles.length < conflict.files.length)) {
    const { files, messages: output } = conflict;
    return {
      kind: 'conflict',
      summary: `its work conflicts with ${rivalsFor(state, work, files)} in ${listed(files)}`,
      output,
      files,
    };
  }
  const { mayHoldMarkers } = await differenceTo(tree);
  const marked = mayHoldMarkers ? await filesWithNewMarkers(repository.git, parent, tree, contested) : [];
  // What looks like a marker in the person's own commits is theirs to keep.
  const isTheirs = (file: string): boolean => errandOf(state, task) !== undefined && !contested.includes(file);
  const files = marked.filter((file) => !lockfiles.includes(file) && !isTheirs(file));
  if (files.length > 0)
    return { kind: 'markers', summary: `conflict markers are left in ${listed(files)}`, output: '', files };

  const clean = state.graph.task(task).strips_debug ? await withoutInstrumentation(repository, parent, tree) : tree;
  if (typeof clean !== 'string') return clean;
  await prepared.layOut(parent, clean, scope.signal);
  await prepared.takeLockfilesFromHead(lockfiles);
  // A lockfile that was in conflict at the start of the attempt was also swapped for the tip's, so it may be behind.
  return prepared.regenerateLockfiles([...new Set([...lockfiles, ...prepared.lockfilesAmong(contested)])], scope);
}

/** The tasks that have changed these files since the work began, landed or ahead in the line. */
function rivalsFor(state: RunState, { base }: Work, files: readonly string[]): string {
  const since = state.history.slice(state.history.findIndex(({ commit }) => commit === base) + 1);
  const ahead = state.line.filter((id) => taskOf(state, id).phase.name !== 'building');
  const ids = new Set([...since.flatMap(({ task }) => task ?? []), ...ahead]);
  const rivals = [...ids].filter((id) => taskOf(state, id).changed.some((file) => files.includes(file)));
  return rivals.length === 0 ? 'what is on the branch' : `that of ${listed(rivals)}`;
}

async function withoutInstrumentation(repository: Repository, parent: string, tree: string): Promise<string | Failure> {
  const files = await addedInstrumentation(repository.git, parent, tree);
  const problems = files.flatMap(({ problem }) => problem ?? []);
  if (problems.length > 0)
    return { kind: 'markers', summary: 'it holds debug logging that cannot be cut out', output: problems.join('\n') };
  if (files.length > 0 && files.every(({ stripped, hasOtherChanges }) => stripped && !hasOtherChanges))
    return { kind: 'no-changes', summary: 'it changed nothing outside debug regions, which never land', output: '' };
  return treeWithout(repository.git, tree, files);
}

async function commitPrepared(
  { repository, prepared, scope }: CandidateRequest,
  messages: string[],
): Promise<{ commit: string; wasAltered: boolean } | Failure> {
  const { git } = prepared.worktree;
  const runGit = prepared.commands.gitWithHooks(scope);
  // The sandbox hides the signing key, so the commit is signed once its hooks have run.
  const signsLater =
    prepared.commands.areConfined && (await git.find(['config', '--type=bool', 'commit.gpgSign'])) === 'true';
  const options = [
    ...(await shimHooks(repository, git, prepared.copied.hooks.options)),
    ...(signsLater ? ['-c', 'commit.gpgSign=false'] : []),
  ];
  // Hooks were not written to run side by side. lint-staged, for one, uses the stash that all worktrees share.
  const complaint = await repository.withLock(
    'hooks',
    () => commitWithHooks(git, { messages, run: (args, input) => runGit([...options, ...args], input) }),
    scope.signal,
  );
  if (complaint !== null) return hookFailure(complaint);
  if (signsLater) {
    const again = ['commit', '--quiet', '--amend', '--only', '--no-edit', '--allow-empty', '--cleanup=verbatim'];
    await git.run(again, { signal: scope.signal }).finally(() => scope.signal.throwIfAborted());
  }
  const head = await prepared.worktree.head();
  if ((await repository.treeOf(head)) === (await repository.treeOf(prepared.tree)))
    return (await prepared.setUp(scope)) ?? { commit: prepared.noteCommitted(head), wasAltered: false };

  // Hooks have staged files of their own.
  await git.run(['read-tree', '--reset', head]);
  await unstageForbidden(repository, git, scope.base, prepared.forbidden);
  const isClean = (await git.ask(['diff-index', '--cached', '--quiet', head])).code === 0;
  if (!isClean) await git.run(['commit', '--quiet', '--amend', '--no-edit', '--allow-empty']);
  const commit = isClean ? head : await prepared.worktree.head();
  await prepared.layOut(commit);
  return (await prepared.setUp(scope)) ?? { commit, wasAltered: true };
}
