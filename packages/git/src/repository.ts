import { existsSync, lstatSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PlanfoldError } from '@planfold/core';
import { type Environment, Git, isObjectId, unquotePath } from './git.ts';
import { namesIn, readIfPresent } from './files.ts';
import { Helpers } from './helpers/helpers.ts';
import { swapRef, treesOf } from './helpers/services.ts';
import { type Checkout, locateCheckout } from './locate.ts';
import { withLock } from './lock.ts';

/** `merge-tree --write-tree` arrived in 2.38. */
const OLDEST_GIT = [2, 38] as const;

interface Combination {
  /** Holds conflict markers where there are conflicts. */
  tree: string;
  conflict: { files: string[]; messages: string } | null;
}

export interface Signing {
  sign?: boolean;
  signal?: AbortSignal | undefined;
}

/** A repository's objects and refs. Nothing here touches a working tree. */
export class Repository {
  /** Runs at the top of the user's checkout. */
  readonly git: Git;
  /** That checkout's own git folder. */
  readonly gitFolder: string;
  /** The git folder that all worktrees share. */
  readonly commonFolder: string;
  /**
   * How a command that runs the user's hooks finds the checkout. Git hands its location on to hooks, where it would
   * misdirect their own work in other repositories, so it is named only when git cannot find it, as `open` has tried.
   */
  readonly flagsForHooks: readonly string[];
  readonly helpers: Helpers;

  private constructor(checkout: Checkout, env: Environment) {
    this.git = new Git(checkout, env);
    this.gitFolder = checkout.gitFolder;
    this.commonFolder = checkout.commonFolder;
    this.flagsForHooks = checkout.isFound ? [] : this.git.locationFlags;
    this.helpers = new Helpers(this.git, this.commonFolder);
  }

  /** Null outside a git checkout. It refuses a layout in which git would work on another folder's files. */
  static async open(folder: string, env: Environment): Promise<Repository | null> {
    const checkout = existsSync(folder) ? await locateCheckout(folder, env) : null;
    return checkout && new Repository(checkout, env);
  }

  get root(): string {
    return this.git.folder;
  }

  /** Where locks, slots and the log of merges live: one place for every checkout of the repository. */
  get dataFolder(): string {
    return join(this.commonFolder, 'planfold');
  }

  withLock<Result>(
    name: 'slots' | 'hooks' | 'merge' | 'views',
    action: () => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    return withLock(join(this.dataFolder, `${name}.lock`), action, signal);
  }

  async requireRecentGit(): Promise<string> {
    const version = (await this.git.run(['version'])).replace('git version ', '');
    const [major = 0, minor = 0] = version.split('.').map(Number);
    if (major > OLDEST_GIT[0] || (major === OLDEST_GIT[0] && minor >= OLDEST_GIT[1])) return version;
    throw new PlanfoldError(`git ${version} is too old.`, `Install git ${OLDEST_GIT.join('.')} or later.`);
  }

  async requireIdentity(): Promise<void> {
    // Git may guess an identity from the host's name. Commits that are meant for review should not carry that.
    const roles = ['GIT_AUTHOR_IDENT', 'GIT_COMMITTER_IDENT'];
    const strictly = this.git.env.EMAIL ? [] : ['-c', 'user.useConfigOnly=true'];
    const identities = await Promise.all(roles.map((role) => this.git.find([...strictly, 'var', role])));
    if (!identities.includes(null)) return;
    throw new PlanfoldError(
      `git has no identity to commit with in ${this.root}.`,
      'Set one first:\n  git config --global user.name "Your Name"\n  git config --global user.email you@example.com',
    );
  }

  /** The commit that a revision names, or null. */
  resolve(revision: string): Promise<string | null> {
    return this.git.find(['rev-parse', '--verify', '--quiet', '--end-of-options', `${revision}^{commit}`]);
  }

  async treeOf(commit: string): Promise<string> {
    return (await treesOf(this.git, [commit]))?.[0] ?? this.git.run(['rev-parse', `${commit}^{tree}`]);
  }

  filesIn(commit: string): Promise<string[]> {
    return this.git.list(['ls-tree', '-r', '-z', '--name-only', commit]);
  }

  /** The empty tree when there is no commit yet. */
  async headTree(): Promise<string> {
    return (await this.git.find(['rev-parse', '--verify', '--quiet', 'HEAD^{tree}'])) ?? this.git.run(['mktree']);
  }

  /** Null on a detached HEAD. */
  async currentBranch(): Promise<string | null> {
    return (await this.git.find(['symbolic-ref', '--quiet', 'HEAD']))?.replace(/^refs\/heads\//, '') ?? null;
  }

  /** `master` may be a symbolic ref to `main`, and moving it then moves that. */
  async branchBehind(name: string): Promise<string> {
    return (
      (await this.git.find(['symbolic-ref', '--quiet', `refs/heads/${name}`]))?.replace(/^refs\/heads\//, '') ?? name
    );
  }

  mergeBase(first: string, second: string): Promise<string | null> {
    return this.git.find(['merge-base', first, second]);
  }

  async contains(commit: string, ancestor: string): Promise<boolean> {
    return commit === ancestor || (await this.git.ask(['merge-base', '--is-ancestor', ancestor, commit])).code === 0;
  }

  /** The folder in which this branch is checked out, or null. */
  async whereCheckedOut(name: string): Promise<string | null> {
    if (this.#gitFolders().every((folder) => this.#isPlainlyOff(folder, name))) return null;
    const branch = await this.branchBehind(name);
    if ((await this.currentBranch()) === branch) return this.root;
    // Git fails to list worktrees while one is half created, and the pool creates them under this lock.
    const listing = await this.withLock('slots', () => this.git.run(['worktree', 'list', '--porcelain', '-z']));
    for (const [index, entry] of listing.split('\0\0').entries()) {
      const [place = '', ...facts] = entry.split('\0');
      if (!facts.includes(`branch refs/heads/${branch}`)) continue;
      const listed = place.slice('worktree '.length);
      const folder = index === 0 ? await this.#mainCheckout(listed) : listed;
      if (folder !== null) return folder;
    }
    return null;
  }

  /** From a linked worktree, git lists a bare repository as on a branch, and a submodule's git folder as its checkout. */
  async #mainCheckout(listed: string): Promise<string | null> {
    const main = new Git({ folder: this.commonFolder, gitFolder: this.commonFolder }, this.git.env);
    if ((await main.find(['config', '--type=bool', 'core.bare'])) === 'true') return null;
    const named = await main.find(['config', 'core.worktree']);
    return named === null ? listed : resolve(this.commonFolder, named);
  }

  /** The folder of each of the repository's worktrees. It asks git only when there are linked ones. */
  async checkouts(): Promise<string[]> {
    if (this.#gitFolders().length === 1) return [this.root];
    const fields = await this.withLock('slots', () => this.git.list(['worktree', 'list', '--porcelain', '-z']));
    return fields.filter((field) => field.startsWith('worktree ')).map((field) => field.slice('worktree '.length));
  }

  /** Whether some checkout is part-way through rebasing this branch. Its HEAD is detached meanwhile. */
  isBeingRebased(branch: string): boolean {
    return this.#gitFolders()
      .flatMap((folder) => ['rebase-merge', 'rebase-apply'].map((kind) => join(folder, kind, 'head-name')))
      .some((path) => readIfPresent(path).trim() === `refs/heads/${branch}`);
  }

  #gitFolders(): string[] {
    const linked = join(this.commonFolder, 'worktrees');
    return [this.commonFolder, ...namesIn(linked).map((name) => join(linked, name))];
  }

  /** Whether a checkout's HEAD file shows, with no need to ask git, that it is not on this branch. */
  #isPlainlyOff(gitFolder: string, branch: string): boolean {
    const ownText = (path: string): string | null =>
      lstatSync(path, { throwIfNoEntry: false })?.isFile() ? readIfPresent(path).trim() : null;
    const head = ownText(join(gitFolder, 'HEAD')) ?? '';
    if (isObjectId(head)) return true;
    // Where refs are kept in a table, the file names the branch ".invalid".
    const other = /^ref: refs\/heads\/([^.].*)$/.exec(head)?.[1];
    if (other === undefined || other.toLowerCase() === branch.toLowerCase()) return false;
    // Either could be a symbolic ref to the other. A packed ref never is.
    return [other, branch]
      .map((name) => join(this.commonFolder, 'refs', 'heads', name))
      .every((path) => !existsSync(path) || isObjectId(ownText(path) ?? ''));
  }

  /** A new file in a folder that the other side renamed moves with it. That is a conflict unless `followsFolders`. */
  async combine(ours: string, theirs: string, { followsFolders = false } = {}): Promise<Combination> {
    const args = ['merge-tree', '--write-tree', '--name-only', '--allow-unrelated-histories', ours, theirs];
    const result = await this.git.ask(followsFolders ? ['-c', 'merge.directoryRenames=true', ...args] : args);
    const [head = '', ...messages] = result.stdout.trimEnd().split('\n\n');
    const [tree = '', ...files] = head.split('\n');
    if (result.code > 1 || tree === '') throw this.git.failure(args, result);
    return {
      tree,
      conflict: result.code === 0 ? null : { files: files.map(unquotePath), messages: messages.join('\n') },
    };
  }

  /** Runs no hooks. It signs only when asked to, and only if the user's settings sign commits. */
  async commitTree(
    tree: string,
    parents: readonly string[],
    message: string,
    { sign = false, signal }: Signing = {},
  ): Promise<string> {
    const signs = sign && (await this.git.find(['config', '--type=bool', 'commit.gpgSign'])) === 'true';
    const flags = [signs ? '--gpg-sign' : '--no-gpg-sign', ...parents.flatMap((parent) => ['-p', parent])];
    signal?.throwIfAborted();
    // The signer may wait for a passphrase or a key that never comes.
    return this.git
      .run(['commit-tree', ...flags, tree], { input: message, signal })
      .finally(() => signal?.throwIfAborted());
  }

  async emptyRootCommit(): Promise<string> {
    return this.commitTree(await this.git.run(['mktree']), [], 'chore: start the project\n', { sign: true });
  }

  /** Compare-and-swap. A `from` of null means that the ref must not exist yet. */
  async moveRef(ref: string, to: string, from: string | null): Promise<void> {
    if (await swapRef(this.git, ref, to, from)) return;
    await this.git.run(['update-ref', '-m', 'planfold', ref, to, from ?? '']);
  }

  /** Removes what a killed git left on a ref, or on refs below it. Only for refs that the caller alone writes. */
  clearRefLocks(ref: string): void {
    const path = join(this.commonFolder, ref);
    // Where refs are kept in a table there are no such files, and its one lock is everybody's.
    if (existsSync(`${path}.lock`)) rmSync(`${path}.lock`, { force: true });
    if (!existsSync(`${path}/`)) return;
    for (const entry of readdirSync(path, { recursive: true, encoding: 'utf8' })) {
      if (entry.endsWith('.lock')) rmSync(join(path, entry), { force: true });
    }
  }
}
