import { basename, dirname, join } from 'node:path';
import { type Failure, hasCode } from '@planfold/core';
import type { Worktree } from '@planfold/git';
import picomatch from 'picomatch';
import type { Scope } from '../engine/ports.ts';
import { detectProject, lockfileCommand, MANIFEST_GLOBS, neverCommitted } from '../project/detect.ts';
import { digestOfInstalled, wasWrittenSince } from '../project/installed.ts';
import { Commands, type RunContext } from './commands.ts';
import type { CopiedFiles } from './copied-files.ts';
import type { SharedSetup } from './shared-setup.ts';

let manifestName: RegExp | undefined;

export function isManifest(path: string): boolean {
  manifestName ??= picomatch.makeRe(`{${MANIFEST_GLOBS.join(',')}}`, { dot: true });
  return manifestName.test(basename(path));
}

/** A worktree kept fit to work in: the right files, the `copy` files, and dependencies that match the manifests. */
export class PreparedWorktree {
  readonly commands: Commands;
  #head = '';
  #tree = '';

  constructor(
    private readonly context: RunContext,
    readonly worktree: Worktree,
    readonly copied: CopiedFiles,
    private readonly setup: SharedSetup,
  ) {
    this.commands = new Commands(context, { folder: worktree.folder, slot: worktree.slot.number });
  }

  /** Gitignore patterns for new files that are never committed. */
  get forbidden(): string[] {
    return [...neverCommitted(this.worktree.folder), ...this.copied.patterns];
  }

  /** What is laid out, as a tree or a commit. */
  get tree(): string {
    return this.#tree;
  }

  async layOut(head: string, tree = head, signal?: AbortSignal): Promise<void> {
    this.#head = head;
    this.#tree = tree;
    await this.restore(signal);
  }

  /** What is laid out has become this commit. */
  noteCommitted(commit: string): string {
    this.#head = commit;
    this.#tree = commit;
    return commit;
  }

  async restore(signal?: AbortSignal): Promise<void> {
    await this.worktree.reset(this.#head, this.#tree, this.copied.spared, signal);
    this.copied.placeIn(this.worktree.folder);
  }

  /** Runs setup, from a clean worktree, unless it has run on these very manifests and what it installed is intact. */
  async setUp(scope: Scope): Promise<Failure | null> {
    const { worktree } = this;
    const { settings, run, newProject } = this.context.state();
    const command = settings.setup === undefined ? detectProject(worktree.folder).setup : settings.setup || null;
    const manifests = command === null ? null : await worktree.digestOf(isManifest);
    // The user's own command may read anything, so its result is trusted only within one run.
    const inputs = [command, manifests, settings.setup && run, this.copied.spared];
    const fingerprintOf = (made: string[]): string =>
      JSON.stringify([...inputs, digestOfInstalled(worktree.folder, made)]);
    if (worktree.setupFingerprint === fingerprintOf(worktree.madeBySetup)) return null;
    if (worktree.setupFingerprint !== null) {
      worktree.forgetSetup();
      await this.restore();
    }
    if (command === null) return null;

    const { commands } = this;
    const clear = (): Promise<void> => this.restore();
    const failure = await this.setup.run({ commands, folder: worktree.folder, command, manifests, scope, clear });
    if (!failure) await worktree.recordSetup(this.forbidden, fingerprintOf);
    // Setup may have rewritten tracked files, and that is no part of any task's work.
    await this.restore();
    const hasNothingToInstallYet = newProject && manifests === null;
    return hasNothingToInstallYet ? null : failure;
  }

  /** An edit to what setup made, such as a patched dependency, never lands, so no check may see it. */
  wasSetupAlteredSince(time: number): boolean {
    const { folder, madeBySetup } = this.worktree;
    try {
      return madeBySetup.some((path) => wasWrittenSince(join(folder, path), time));
    } catch (error) {
      // A folder has become a file or a link to itself, or can no longer be read.
      if (hasCode(error, 'ENOTDIR', 'ELOOP', 'EACCES')) return true;
      throw error;
    }
  }

  lockfilesAmong(paths: readonly string[]): string[] {
    return paths.filter((path) => lockfileCommand(path, this.worktree.folder) !== null);
  }

  /** Swaps lockfiles that hold conflict markers for HEAD's, which at least can be read. */
  async takeLockfilesFromHead(paths: readonly string[]): Promise<void> {
    if (paths.length === 0) return;
    await this.worktree.git.run(['reset', '--quiet', 'HEAD', '--', ...paths.map((path) => `:(literal)${path}`)]);
    await this.#keepIndex();
  }

  async regenerateLockfiles(paths: readonly string[], scope: Scope): Promise<Failure | null> {
    if (paths.length === 0) return null;
    const { worktree } = this;
    // Some package managers install as they go.
    worktree.forgetSetup();
    for (const path of paths) {
      const command = lockfileCommand(path, worktree.folder);
      const failure =
        command && (await this.commands.install(`regenerating ${path} with`, command, scope, dirname(path)));
      if (failure) return failure;
      await worktree.git.run(['update-index', '--add', '--remove', '--', path]);
    }
    await this.#keepIndex();
    return null;
  }

  async #keepIndex(): Promise<void> {
    await this.layOut(this.#head, await this.worktree.git.run(['write-tree']));
  }
}
