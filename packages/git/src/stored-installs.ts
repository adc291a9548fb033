// Installed packages, kept beside the worktrees for them to be cloned from. No command ever runs in one.
import fs from 'node:fs';
import { uptime } from 'node:os';
import { dirname, join } from 'node:path';
import { cloneFolder } from './clone-folder.ts';
import { namesIn } from './files.ts';
import { type Lock, tryLock } from './lock.ts';
import { removeFolder } from './repair.ts';

/** The base's, and that of the latest change to the dependencies. */
const MOST_KEPT = 2;
/** Written last and removed first, so an install without one is never read. */
const SEAL = 'whole';

/** The folders that an install makes, from the top of a worktree, and a digest of all that decides what they hold. */
export interface Install {
  key: string;
  folders: readonly string[];
}

export class StoredInstalls {
  constructor(
    private readonly folder: string,
    private readonly locksFolder: string,
  ) {}

  get folders(): string[] {
    return namesIn(this.folder).map((key) => join(this.folder, key));
  }

  /** The right to store or remove this key, across processes. Keys share 256 files, which therefore need no clearing. */
  lock(key: string, patienceMs = 0, signal?: AbortSignal): Promise<Lock | null> {
    return tryLock(join(this.locksFolder, `${key.slice(0, 2)}.lock`), patienceMs, signal);
  }

  has(key: string): boolean {
    return this.#sealedAt(key) !== null;
  }

  /** The caller holds the key's lock. What cannot be stored, as on a full disk, leaves nothing behind. */
  async store({ key, folders }: Install, worktree: string, signal: AbortSignal): Promise<void> {
    try {
      await this.#remove(key);
      fs.mkdirSync(join(this.folder, key), { recursive: true });
      for (const path of folders.filter((each) => fs.existsSync(join(worktree, each)))) {
        fs.mkdirSync(dirname(this.#copyOf(key, path)), { recursive: true });
        await cloneFolder(join(worktree, path), this.#copyOf(key, path), { signal, top: worktree });
      }
      const stored = folders.filter((path) => fs.existsSync(this.#copyOf(key, path)));
      fs.writeFileSync(join(this.folder, key, SEAL), JSON.stringify(stored));
    } catch {
      await this.#remove(key);
      signal.throwIfAborted();
    }
  }

  /** False when it is not whole and untouched to the end. The worktree may then hold a part of it. It needs no lock. */
  async cloneInto(worktree: string, key: string, signal: AbortSignal): Promise<boolean> {
    const [unchangedSince, seal] = [this.#sealedAt(key), join(this.folder, key, SEAL)];
    if (unchangedSince === null) return false;
    const top = this.#copyOf(key, '');
    try {
      fs.utimesSync(dirname(seal), new Date(), new Date());
      for (const path of JSON.parse(fs.readFileSync(seal, 'utf8')) as string[])
        await cloneFolder(this.#copyOf(key, path), join(worktree, path), { signal, top, unchangedSince });
      return this.#sealedAt(key) === unchangedSince;
    } catch {
      signal.throwIfAborted();
      if (this.#sealedAt(key) === unchangedSince) fs.rmSync(seal, { force: true });
      return false;
    }
  }

  /** Removes all but the most recently used, and whatever a kill left half made. One that is being stored stays. */
  async prune(keep = MOST_KEPT): Promise<void> {
    const usedAt = (key: string): number =>
      fs.statSync(join(this.folder, key), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const keys = namesIn(this.folder).sort((first, second) => usedAt(second) - usedAt(first));
    const kept = keys.filter((key) => this.has(key)).slice(0, keep);
    for (const key of keys.filter((each) => !kept.includes(each))) {
      const lock = await this.lock(key);
      try {
        if (lock) await this.#remove(key);
      } finally {
        lock?.release();
      }
    }
  }

  #copyOf(key: string, path: string): string {
    return join(this.folder, key, 'files', path);
  }

  /** The files were never synced, so after a power cut a seal would prove nothing. One from before this boot does not count. */
  #sealedAt(key: string): number | null {
    const found = fs.lstatSync(join(this.folder, key, SEAL), { throwIfNoEntry: false });
    return found && found.ctimeMs > Date.now() - uptime() * 1000 ? found.ctimeMs : null;
  }

  async #remove(key: string): Promise<void> {
    fs.rmSync(join(this.folder, key, SEAL), { force: true });
    // It can take seconds, in which the run has to go on. What this is refused, `removeFolder` deals with.
    await fs.promises.rm(join(this.folder, key), { recursive: true, force: true }).catch(() => {});
    removeFolder(join(this.folder, key));
  }
}
