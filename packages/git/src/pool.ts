import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { sha256, slug } from '@planfold/core';
import type { Environment } from './git.ts';
import { addWorktree, deleteWorktree, finishDiscards, lockWorktree, whyNotOurs } from './own-worktrees.ts';
import { followMove } from './repair.ts';
import type { Repository } from './repository.ts';
import { Slot, type SlotRecord } from './slots.ts';
import { StoredInstalls } from './stored-installs.ts';
import { Worktree } from './worktree.ts';

const IN_USE = 'planfold is working here';

interface PoolOptions {
  /** Identifies this process in the slots that it holds. */
  token: string;
  /** Ends what a dead holder left running, before its worktree is read. */
  endProcessesOf: (token: string) => Promise<unknown>;
}

export function stateHome({ XDG_STATE_HOME: named }: Environment): string {
  return join(named && isAbsolute(named) ? named : join(homedir(), '.local', 'state'), 'planfold');
}

/** A folder of the user's state directory that belongs to this path alone. */
export function stateFolderFor(path: string, name: string, env: Environment): string {
  const digest = sha256(realpathSync.native(path)).slice(0, 10);
  // ASCII only, because some build tools fail under any other path.
  return join(stateHome(env), `${slug(name.replace(/\W/g, ' ')) || 'project'}-${digest}`);
}

/** The repository's worktrees, outside its checkout. They outlive a run, so the next one need not install again. */
export class WorktreePool {
  readonly folder: string;
  readonly installs: StoredInstalls;
  readonly #slotsFolder: string;

  constructor(
    private readonly repository: Repository,
    private readonly options: PoolOptions,
  ) {
    const { commonFolder, dataFolder, git } = repository;
    this.folder = stateFolderFor(commonFolder, basename(dirname(commonFolder)), git.env);
    this.#slotsFolder = join(dataFolder, 'slots');
    this.installs = new StoredInstalls(join(this.folder, 'installs'), join(dataFolder, 'install-locks'));
  }

  /** `commit` is only a start for a new worktree's HEAD. The caller resets the worktree to what it needs. */
  lease(commit: string): Promise<Worktree> {
    return this.repository.withLock('slots', async () => {
      const slot = await Slot.take(this.#slotsFolder);
      try {
        const reusable = await this.#recover(slot);
        const record = reusable ? { ...reusable, holder: this.options.token } : await this.#create(slot, commit);
        slot.write(record);
        lockWorktree(this.repository, record.folder, IN_USE);
        return new Worktree(this.repository, slot, record);
      } catch (error) {
        slot.release();
        throw error;
      }
    });
  }

  /** Whether the next lease would, for now, get a worktree that has been set up before. */
  hasSpare(): boolean {
    return Slot.recordsIn(this.#slotsFolder).some((record) => record.holder === null && record.setup !== null);
  }

  /** Saves the work in every worktree whose holder has died, whichever run that was. */
  salvage(): Promise<void> {
    return this.repository.withLock('slots', async () => {
      for (const number of Slot.numbersIn(this.#slotsFolder)) {
        const slot = await Slot.tryTake(this.#slotsFolder, number);
        if (slot) await this.#recover(slot).finally(() => slot.release());
      }
    });
  }

  /** The worktrees that `drain` would remove. One that a dead holder left is among them, though its work is saved first. */
  idleFolders(): Promise<string[]> {
    if (Slot.numbersIn(this.#slotsFolder).length === 0) return Promise.resolve([]);
    return this.repository.withLock('slots', async () => {
      const folders: string[] = [];
      for (const number of Slot.numbersIn(this.#slotsFolder)) {
        const slot = await Slot.tryTake(this.#slotsFolder, number);
        const folder = slot?.read()?.folder;
        slot?.release();
        if (folder && existsSync(folder) && whyNotOurs(this.repository, folder) === null) folders.push(folder);
      }
      return folders;
    });
  }

  /** Removes the stored installs, and the worktrees that nobody is using, which hold no work. Returns how many worktrees. */
  drain(): Promise<number> {
    return this.repository.withLock('slots', async () => {
      finishDiscards(this.repository, this.folder);
      await this.installs.prune(0);
      let removed = 0;
      for (const number of Slot.numbersIn(this.#slotsFolder)) {
        const slot = await Slot.tryTake(this.#slotsFolder, number);
        try {
          const record = slot && (await this.#recover(slot));
          if (!record) continue;
          this.#remove(slot, record);
          removed += 1;
        } finally {
          slot?.release();
        }
      }
      return removed;
    });
  }

  #remove(slot: Slot, record: SlotRecord): void {
    // Marked first, so that a worktree which a kill leaves half removed is never reused.
    slot.write({ ...record, isCreated: false, unsaved: null });
    deleteWorktree(this.repository, record.folder);
    slot.forget();
  }

  /** Makes a free slot safe to use, and returns its record if its worktree can be reused. */
  async #recover(slot: Slot): Promise<SlotRecord | null> {
    const found = slot.read();
    if (!found) return null;
    const worktree = new Worktree(this.repository, slot, found);
    // A copy of a repository brings along the records of the original's worktrees. One that was moved still owns them.
    const wasMadeHere = basename(dirname(found.folder)).slice(-10) === this.folder.slice(-10);
    if (!wasMadeHere && !followMove(found.folder, worktree.gitFolder)) return null;
    if (found.holder !== null && found.holder !== this.options.token) await this.options.endProcessesOf(found.holder);
    if (found.unsaved) await worktree.saveWork();
    if (!worktree.isPooled) return null;
    const isWhole = found.isCreated && existsSync(found.folder) && existsSync(join(worktree.gitFolder, 'HEAD'));
    if (!isWhole || whyNotOurs(this.repository, found.folder) !== null) {
      this.#remove(slot, found);
      return null;
    }
    if (found.holder === null) return found;
    // Whatever was running there may have left dependencies half installed.
    const record = { ...found, holder: null, unsaved: null, setup: null };
    slot.write(record);
    lockWorktree(this.repository, record.folder, null);
    return record;
  }

  async #create(slot: Slot, commit: string): Promise<SlotRecord> {
    mkdirSync(this.folder, { recursive: true });
    const folder = join(realpathSync.native(this.folder), `slot-${slot.number}-${randomBytes(3).toString('hex')}`);
    const record = { folder, isCreated: false, holder: this.options.token, setup: null, unsaved: null };
    slot.write(record);
    await addWorktree(this.repository, folder, commit, IN_USE);
    return { ...record, isCreated: true };
  }
}
