// The worktrees that planfold makes. Nothing resets or removes one until it is proved to be such a worktree.
import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { PlanfoldError } from '@planfold/core';
import { isWithin, linkedGitFolder, namesIn, readIfPresent } from './files.ts';
import type { Git } from './git.ts';
import { followMove, removeFolder } from './repair.ts';
import type { Repository } from './repository.ts';

/** For the pool, for a merge's conflict, and for a person to debug in. */
const OUR_NAMES = /^(slot-\d+|merge|yours)-[0-9a-f]{6,7}$/;
const DISCARDED = '.discarded';
/** What filters keep in a checkout's git folder, and look for in each worktree's. */
const FILTER_STATE = ['git-crypt'];

export function gitFolderOf({ commonFolder }: Repository, folder: string): string {
  return join(commonFolder, 'worktrees', basename(folder));
}

/** Of those that git has, wherever their folders are. */
export function ownWorktreeNames({ commonFolder }: Repository): string[] {
  return namesIn(join(commonFolder, 'worktrees')).filter((name) => OUR_NAMES.test(name));
}

export function gitOfWorktree(repository: Repository, folder: string): Git {
  return repository.git.in(folder, gitFolderOf(repository, folder));
}

/** Why the folder may not be reset or removed, or null. Either it or its git folder may be missing. */
export function whyNotOurs(repository: Repository, folder: string): string | null {
  if (!OUR_NAMES.test(basename(folder))) return 'planfold gives no worktree such a name';
  const found = fs.lstatSync(folder, { throwIfNoEntry: false });
  if (found?.isDirectory() === false) return 'it has been replaced by a link or a file';
  const real = found ? fs.realpathSync.native(folder) : folder;
  if ([repository.root, repository.commonFolder].some((path) => isWithin(real, path))) return 'it holds the repository';
  const gitFolder = gitFolderOf(repository, folder);
  if (fs.lstatSync(gitFolder, { throwIfNoEntry: false })?.isDirectory() === false)
    return `${gitFolder} has been replaced by a link or a file`;
  // A copy of a repository brings along its records of the original's worktrees.
  const linked = linkedGitFolder(folder) ?? gitFolder;
  const isAnothers =
    basename(linked) === basename(folder) &&
    fs.existsSync(join(linked, 'gitdir')) &&
    !isWithin(fs.realpathSync.native(repository.commonFolder), fs.realpathSync.native(linked));
  if (isAnothers) return `it is a worktree of ${dirname(dirname(linked))}`;
  const place = registeredPlace(gitFolder);
  return place !== null && fs.realpathSync.native(place) !== real ? `git has that worktree at ${place}` : null;
}

/** Where the worktree of that name is, which is elsewhere once it or the repository has been moved. */
export function findWorktree(repository: Repository, folder: string): string {
  const gitFolder = gitFolderOf(repository, folder);
  const place = registeredPlace(gitFolder);
  return place !== null && followMove(place, gitFolder) ? place : folder;
}

function registeredPlace(gitFolder: string): string | null {
  const registered = readIfPresent(join(gitFolder, 'gitdir')).trim();
  const place = dirname(resolve(gitFolder, registered));
  return registered !== '' && fs.existsSync(place) ? place : null;
}

export function requireOurs(repository: Repository, folder: string): void {
  const reason = whyNotOurs(repository, folder);
  if (reason === null) return;
  throw new PlanfoldError(
    `${folder} was to be one of planfold's worktrees, but ${reason}. It was left alone.`,
    'Run the command again, or planfold run --continue. It then takes a new worktree.',
    'unfinished',
  );
}

/** Adds a locked worktree with HEAD detached at `commit` and no files yet. The caller holds the `slots` lock. */
export async function addWorktree(
  repository: Repository,
  folder: string,
  commit: string,
  reason: string,
): Promise<Git> {
  requireOurs(repository, folder);
  // Git remembers a worktree whose folder was deleted by hand, and would give this one a git folder of another name.
  if (!fs.existsSync(folder)) removeFolder(gitFolderOf(repository, folder));
  const flags = ['--quiet', '--detach', '--no-checkout', '--lock', `--reason=${reason}`];
  // Relative paths would switch on an extension that locks older gits out of the repository, and break when it moves.
  await repository.git
    .withSettings('worktree.useRelativePaths=false')
    .run(['worktree', 'add', ...flags, folder, commit]);
  // The state folder lies in the checkout when that is the home folder, for one.
  const parent = fs.realpathSync.native(dirname(folder));
  if (parent !== repository.root && isWithin(repository.root, parent)) putFile(join(parent, '.gitignore'), '*\n');
  confineWorktree(repository, folder);
  return gitOfWorktree(repository, folder);
}

/** Makes the git commands of agents, checks and people mean this worktree when they run there, and all of it. */
export function confineWorktree(repository: Repository, folder: string): void {
  const gitFolder = gitFolderOf(repository, folder);
  const quoted = (path: string): string => `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  // With extensions.worktreeConfig on, core.worktree and core.bare in the shared settings bind every worktree.
  const settings = [
    `[include]\n\tpath = ${quoted(join(repository.gitFolder, 'config.worktree'))}`,
    `[core]\n\tworktree = ${quoted(folder)}\n\tbare = false\n\tsparseCheckout = false\n`,
  ];
  putFile(join(gitFolder, 'config.worktree'), settings.join('\n'));
  putFile(join(folder, '.git'), `gitdir: ${gitFolder}\n`);
  fs.rmSync(join(gitFolder, 'info', 'sparse-checkout'), { force: true });
  for (const name of FILTER_STATE) {
    const source = [repository.gitFolder, repository.commonFolder].map((each) => join(each, name)).find(fs.existsSync);
    // A copy, because through a link `git-crypt lock` would delete the user's key.
    if (source !== undefined) fs.cpSync(source, join(gitFolder, name), { recursive: true, dereference: true });
  }
}

/** `git worktree remove` and `prune` spare a locked worktree. A null reason unlocks it. */
export function lockWorktree(repository: Repository, folder: string, reason: string | null): void {
  const gitFolder = gitFolderOf(repository, folder);
  if (reason === null) fs.rmSync(join(gitFolder, 'locked'), { force: true });
  else if (fs.existsSync(gitFolder)) putFile(join(gitFolder, 'locked'), `${reason}\n`);
}

/** Returns why it was left alone, or null once it is gone. The caller holds the `slots` lock. */
export function deleteWorktree(repository: Repository, folder: string): string | null {
  const reason = whyNotOurs(repository, folder);
  if (reason === null) for (const path of [folder, gitFolderOf(repository, folder)]) removeFolder(path);
  return reason;
}

/** Like `deleteWorktree`, for one that no slot records. It is renamed first, so that a kill leaves it whole or plainly given up. */
export function discardWorktree(repository: Repository, folder: string): string | null {
  const reason = whyNotOurs(repository, folder);
  if (reason !== null) return reason;
  if (fs.existsSync(folder)) fs.renameSync(folder, folder + DISCARDED);
  for (const path of [gitFolderOf(repository, folder), folder + DISCARDED]) removeFolder(path);
  return null;
}

/** Removes what a killed `discardWorktree` left in this folder. The caller holds the `slots` lock. */
export function finishDiscards(repository: Repository, parent: string): void {
  for (const name of namesIn(parent).filter((each) => each.endsWith(DISCARDED))) {
    const folder = join(parent, name.slice(0, -DISCARDED.length));
    if (!fs.existsSync(folder)) discardWorktree(repository, folder);
  }
}

/** It never writes through a link that has taken the file's place. */
function putFile(path: string, text: string): void {
  if (fs.lstatSync(path, { throwIfNoEntry: false })?.isFile() && readIfPresent(path) === text) return;
  fs.rmSync(path, { force: true });
  fs.writeFileSync(path, text);
}
