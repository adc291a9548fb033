import fs from 'node:fs';
import { basename, dirname, isAbsolute, join, posix } from 'node:path';
import { parseEnv } from 'node:util';
import type { Environment } from '@planfold/agents';
import { isGlob, PlanfoldError } from '@planfold/core';
import { exactPattern, type Repository } from '@planfold/git';
import { globSync } from 'tinyglobby';
import { liesBehind, linksToKeep, placeLink } from './copied-links.ts';
import { findHooks, type Hooks } from './hooks.ts';
import { findPersonalInstructions } from './personal-instructions.ts';

/** Untracked files of the user's checkout that every worktree needs: `copy`, ignored hooks and personal instructions. */
export class CopiedFiles {
  private constructor(
    private readonly root: string,
    private readonly files: readonly string[],
    private readonly links: ReadonlyMap<string, string>,
    /** What a clean-up leaves alone. */
    readonly spared: readonly string[],
    /** Gitignore patterns that keep them out of every commit. */
    readonly patterns: readonly string[],
    readonly warnings: readonly string[],
    readonly hooks: Hooks,
  ) {}

  static async find(repository: Repository, setting: readonly string[]): Promise<CopiedFiles> {
    const { root, git } = repository;
    const entries = setting.map(insideCheckout);
    const tracked = new Set(entries.length > 0 ? await git.list(['ls-files', '-z', '--', ...entries]) : []);
    const warnings: string[] = [];
    const listed = entries.flatMap((entry) => {
      const isFile = fs.statSync(join(root, entry), { throwIfNoEntry: false })?.isFile() === true;
      const found = isFile
        ? [entry]
        : globSync(entry, { cwd: root, dot: true, ignore: ['**/.git', '.workflow/.execution'] });
      const untracked = found.filter((file) => !tracked.has(file));
      if (found.length === 0) warnings.push(`"copy" names ${entry}, which is not in ${root}.`);
      else if (untracked.length === 0)
        warnings.push(`"copy" names ${entry}, which git tracks. Tasks get the committed version.`);
      return untracked;
    });
    const [hooks, instructions] = await Promise.all([findHooks(repository), findPersonalInstructions(repository)]);
    const unasked = [...hooks.files, ...instructions.filter((file) => !listed.includes(file))];
    // A folder that also holds tracked files is a place for source, and a task may add more there.
    const whole = entries.filter((entry) => ![...tracked].some((file) => file.startsWith(`${entry}/`)));
    const links = await linksToKeep(repository, entries, listed);
    const files = [...listed.filter((file) => !liesBehind(links, file)), ...unasked];
    const spared =
      files.length + links.size > MOST_SPARED_FILES ? [...entries, ...unasked] : [...files, ...links.keys()];
    const patterns = [...[...whole, ...spared].map(exactPattern), ...whole.filter(isGlob).map((glob) => `/${glob}`)];
    return new CopiedFiles(root, files, links, spared, patterns, warnings, hooks);
  }

  get paths(): string[] {
    return [...this.files, ...this.links.keys()];
  }

  /** The variables in copied `.env` files, whose values need masking like the environment's own. */
  variables(): Environment[] {
    return this.files
      .filter((file) => /^\.env(\.|$)|\.env$/.test(basename(file)))
      .map((file) => parseEnv(fs.readFileSync(join(this.root, file), 'utf8')) as Environment);
  }

  /** Copies only what differs. No link leads out of the worktree, so a task cannot write through to the checkout. */
  placeIn(folder: string): void {
    for (const [path, text] of this.links) if (hasRoomFor(folder, path)) placeLink(join(folder, path), text);
    for (const file of this.files.filter((path) => hasRoomFor(folder, path))) {
      const source = fs.statSync(join(this.root, file), { throwIfNoEntry: false });
      const target = join(folder, file);
      const current = fs.lstatSync(target, { throwIfNoEntry: false });
      if (!source || (current?.size === source.size && Math.abs(current.mtimeMs - source.mtimeMs) < 2)) continue;
      fs.rmSync(target, { recursive: true, force: true });
      fs.mkdirSync(dirname(target), { recursive: true });
      fs.copyFileSync(join(this.root, file), target, fs.constants.COPYFILE_FICLONE);
      fs.utimesSync(target, source.atime, source.mtime);
    }
  }
}

/** Past this, naming each file would overflow a command line. */
const MOST_SPARED_FILES = 1000;

function insideCheckout(entry: string): string {
  const path = posix.normalize(entry.replaceAll('\\', '/')).replace(/\/$/, '');
  if (!isAbsolute(path) && !/^(\.\.?|\.git)(\/|$)/.test(path)) return path;
  throw new PlanfoldError(
    `"copy" names ${entry}, which is not a file or folder inside the checkout.`,
    'Give a path from the top of the repository.',
  );
}

/** False when a task has put a file or a link where one of its folders was. */
function hasRoomFor(folder: string, path: string): boolean {
  const parent = posix.dirname(path);
  if (parent === '.') return true;
  return (
    hasRoomFor(folder, parent) && fs.lstatSync(join(folder, parent), { throwIfNoEntry: false })?.isDirectory() !== false
  );
}
