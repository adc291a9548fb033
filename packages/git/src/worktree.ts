import fs from 'node:fs';
import { join } from 'node:path';
import { type Kept, messageOf, safeName, sha256 } from '@planfold/core';
import { treeOfFiles } from './checkout-tree.ts';
import { isDiskFull, isOutOfSpace } from './disk-space.ts';
import { makeExecutable } from './file-modes.ts';
import { isEmptyFolder, readIfPresent } from './files.ts';
import { layOutFresh } from './fresh-files.ts';
import { excludeFlags, type Git, isObjectId } from './git.ts';
import {
  confineWorktree,
  deleteWorktree,
  gitFolderOf,
  gitOfWorktree,
  lockWorktree,
  requireOurs,
} from './own-worktrees.ts';
import { abandonOperations, clearObstacles, makeFoldersWritable, replaceFolder } from './repair.ts';
import type { Repository } from './repository.ts';
import { readJson, type Slot, type SlotRecord, writeJson } from './slots.ts';
import {
  commitSnapshot,
  fixedPart,
  innermost,
  type SnapshotRequest,
  stageWork,
  type Stamped,
  stampOf,
} from './snapshot.ts';
import { syncSubmodules } from './submodules.ts';

const MADE_EXECUTABLE = /:100644 100755 \w+ \w+ M\0([^\0]*)\0/g;

/** One worktree of the pool, held through its slot. */
export class Worktree {
  readonly git: Git;
  #isPooled = true;

  constructor(
    private readonly repository: Repository,
    readonly slot: Slot,
    private record: SlotRecord,
  ) {
    this.git = gitOfWorktree(repository, record.folder);
  }

  get folder(): string {
    return this.record.folder;
  }

  get gitFolder(): string {
    return gitFolderOf(this.repository, this.folder);
  }

  /** False once it has been kept for its work, or found to be gone. */
  get isPooled(): boolean {
    return this.#isPooled;
  }

  get setupFingerprint(): string | null {
    return this.record.setup?.fingerprint ?? null;
  }

  get madeBySetup(): string[] {
    const { ignored = [], files = [] } = this.record.setup ?? {};
    return [...ignored, ...files];
  }

  /** Makes the files those of `tree`, with HEAD detached at `head`. Only `spared` and what setup made stay besides. */
  async reset(head: string, tree: string, spared: readonly string[], signal?: AbortSignal): Promise<void> {
    if (this.record.unsaved) throw new Error(`${this.folder} holds unsaved work`);
    this.#reconnect();
    abandonOperations(this.gitFolder);
    // Detached first: a check may have checked out a branch, and that branch must not move.
    if (this.#readHead() !== head) await this.#detachAt(head);
    const layout = { tree, spared: [...spared, ...this.madeBySetup], signal };
    const layOut = (): Promise<void> => layOutFresh(this.repository, this.git, this.gitFolder, layout);
    await layOut().catch(() => {
      signal?.throwIfAborted();
      if (!makeFoldersWritable(this.folder)) replaceFolder(this.folder, this.madeBySetup);
      return layOut();
    });
    for (const path of this.record.setup?.executables ?? []) makeExecutable(join(this.folder, path));
    await syncSubmodules(this.git, this.gitFolder, this.repository.root);
  }

  /** A digest of the files in the index that match. Null when there are none. */
  async digestOf(matches: (path: string) => boolean): Promise<string | null> {
    // Git would try each of many pathspecs on every file, which takes a second in a large repository.
    const entries = await this.git.list(['ls-files', '-z', '--stage']);
    const found = entries.filter((entry) => matches(entry.slice(entry.indexOf('\t') + 1)));
    return found.length === 0 ? null : sha256(found.join('\0'));
  }

  forgetSetup(): void {
    if (this.record.setup) this.#update({ setup: null });
  }

  /** Notes all that is untracked now as made by setup. */
  async recordSetup(forbidden: readonly string[], fingerprintOf: (made: string[]) => string): Promise<void> {
    const others = ['ls-files', '-z', '--others', '--exclude-standard', ...excludeFlags(forbidden)];
    const [listed, files, changes] = await Promise.all([
      this.git.list([...others, '--ignored', '--directory']),
      this.git.list(others),
      this.git.run(['diff-files', '-z', '--raw', '--ignore-submodules']),
    ]);
    const ignored = innermost(listed);
    // npm does this to a workspace's programs, which then would not start after a reset.
    const executables = [...changes.matchAll(MADE_EXECUTABLE)].map(([, path = '']) => path);
    this.#update({ setup: { fingerprint: fingerprintOf([...ignored, ...files]), ignored, files, executables } });
  }

  /** From here until `saveWork`, nobody may reset this worktree, even after this process has died. */
  beginWork({ declared, ...request }: Omit<SnapshotRequest, 'declared' | 'setupFiles'> & { declared: string[] }): void {
    const stamped = (path: string): Stamped => [path, stampOf(join(this.folder, fixedPart(path)))];
    this.#update({ unsaved: { ...request, declared: declared.map(stamped), setupFiles: this.#setupFiles() } });
  }

  /** The work as it stands, while an agent may still be writing. Null when none is under way. */
  async treeSoFar(): Promise<string | null> {
    const { unsaved } = this.record;
    return unsaved && (await treeOfFiles(this.repository, this.git, join(this.gitFolder, 'index'), unsaved));
  }

  /**
   * Puts the work in its ref. When some of it cannot go there, the worktree leaves the pool and is kept as it is. With
   * neither a commit nor a kept worktree, someone has removed the folder and the work with it.
   */
  async saveWork(alsoForbidden: readonly string[] = []): Promise<{ commit: string | null; kept: Kept | null }> {
    const { unsaved } = this.record;
    if (!unsaved) throw new Error(`no work was begun in ${this.folder}`);
    const request = { ...unsaved, forbidden: [...new Set([...unsaved.forbidden, ...alsoForbidden])] };
    if (this.#isGone()) {
      // A snapshot would take it for the deletion of every file.
      deleteWorktree(this.repository, this.folder);
      this.#leavePool();
      return { commit: null, kept: null };
    }
    const reasons: string[] = [];
    let commit: string | null = null;
    try {
      reasons.push(...this.#reconnect());
      const { unheld, tree } = await stageWork(this.repository, this.git, request);
      reasons.push(...unheld);
      commit = await commitSnapshot(this.repository, await tree(), request);
      // A branch that the agent left checked out could be neither landed on nor checked out by the user.
      if (this.#readHead().startsWith('ref:')) await this.#detachAt(request.base);
    } catch (error) {
      if (isOutOfSpace(error) || isDiskFull(this.folder, this.gitFolder)) throw error;
      reasons.push(`all of it, since ${messageOf(error)}`);
    }
    if (reasons.length > 0) return { commit, kept: this.#retire(request.ref, reasons) };
    this.#update({ unsaved: null });
    return { commit, kept: null };
  }

  /** Whether any file differs from the commit, apart from ignored ones and those that setup made. */
  async differsFrom(commit: string, forbidden: readonly string[]): Promise<boolean> {
    const { unheld } = await stageWork(this.repository, this.git, {
      base: commit,
      forbidden: [...forbidden],
      declared: [],
      setupFiles: this.#setupFiles(),
    });
    return unheld.length > 0 || (await this.git.ask(['diff-index', '--cached', '--quiet', commit])).code !== 0;
  }

  async head(): Promise<string> {
    const head = this.#readHead();
    return isObjectId(head) ? head : this.git.run(['rev-parse', 'HEAD']);
  }

  /** A worktree with unsaved work stays locked until this process exits. The next one then saves the work. */
  release(): void {
    if (this.record.unsaved) return;
    try {
      if (this.record.holder === null) return;
      this.#update({ holder: null });
      lockWorktree(this.repository, this.folder, null);
    } finally {
      this.slot.release();
    }
  }

  /** Comes before anything is written there. Returns descriptions of work that only this worktree holds. */
  #reconnect(): string[] {
    requireOurs(this.repository, this.folder);
    fs.mkdirSync(this.folder, { recursive: true });
    const held = clearObstacles(this.folder, this.gitFolder);
    confineWorktree(this.repository, this.folder);
    return held;
  }

  #setupFiles(): Stamped[] {
    const { files = [], executables = [] } = this.record.setup ?? {};
    return [...files, ...executables].map((path) => [path, stampOf(join(this.folder, path))]);
  }

  #retire(ref: string, reasons: string[]): Kept {
    const kept = { folder: this.folder, reasons };
    writeJson(keptPath(this.repository, ref), kept, { durably: true });
    lockWorktree(this.repository, this.folder, `planfold keeps the work of ${ref} here`);
    this.#leavePool();
    return kept;
  }

  #leavePool(): void {
    this.slot.forget();
    this.#isPooled = false;
    this.record = { ...this.record, holder: null, unsaved: null };
  }

  #isGone(): boolean {
    return fs.lstatSync(this.folder, { throwIfNoEntry: false })?.isDirectory() !== true || isEmptyFolder(this.folder);
  }

  /** A commit, or `ref:` and a branch. Where refs are kept in a table, it is always the latter. */
  #readHead(): string {
    return readIfPresent(join(this.gitFolder, 'HEAD')).trim();
  }

  async #detachAt(commit: string): Promise<void> {
    if (!isObjectId(commit) || !isObjectId(this.#readHead())) {
      await this.git.run(['update-ref', '--no-deref', 'HEAD', commit]);
      return;
    }
    // What git would do to move a detached HEAD, less a process for each layout.
    const lock = join(this.gitFolder, 'HEAD.lock');
    fs.writeFileSync(lock, `${commit}\n`, { flush: true });
    fs.renameSync(lock, join(this.gitFolder, 'HEAD'));
  }

  #update(change: Partial<SlotRecord>): void {
    const record = { ...this.record, ...change };
    this.slot.write(record);
    this.record = record;
  }
}

/** The worktree that was kept for the work meant for this ref, if one was and it is still there. */
export function keptFor(repository: Repository, ref: string): Kept | null {
  const kept = readJson<Kept>(keptPath(repository, ref));
  return kept && !isEmptyFolder(kept.folder) ? kept : null;
}

function keptPath(repository: Repository, ref: string): string {
  return join(repository.dataFolder, 'kept', `${safeName(ref)}.json`);
}
