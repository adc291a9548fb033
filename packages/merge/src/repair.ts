// Undoes what a kill or an agent did to a worktree. Every process that worked there has ended by now.
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { namesIn } from './files.ts';

/** What an interrupted git command, or an agent's unfinished merge or rebase, leaves in a worktree's git folder. */
const LEFTOVERS = /\.lock$|^(rebase-(merge|apply)|sequencer|MERGE_\w+|SQUASH_MSG|\w+_HEAD|BISECT_\w+)$/;

/** While these exist, part of the work may be in commits or a stash that the files do not show. */
const HOLDS_WORK = new Map([
  ['rebase-merge', 'an unfinished rebase'],
  ['rebase-apply', 'an unfinished rebase'],
  ['MERGE_AUTOSTASH', 'changes that an unfinished merge stashed'],
]);

/** Makes git usable there again. Returns descriptions of work that only this worktree holds. */
export function reconnect(folder: string, gitFolder: string): string[] {
  const link = join(folder, '.git');
  const replaced = fs.lstatSync(link, { throwIfNoEntry: false })?.isDirectory() === true;
  if (replaced) fs.renameSync(link, `${folder}.git-${Date.now()}`);
  fs.mkdirSync(folder, { recursive: true });
  if (!fs.existsSync(link)) fs.writeFileSync(link, `gitdir: ${gitFolder}\n`);
  removeMatching(gitFolder, /\.lock$/);
  return [
    ...(replaced ? ['a repository that replaced .git, now beside the folder'] : []),
    ...namesIn(gitFolder).flatMap((name) => HOLDS_WORK.get(name) ?? []),
  ];
}

/** Points a worktree at `gitFolder` when its repository has been moved there. False when it is another's. */
export function followMove(folder: string, gitFolder: string): boolean {
  const link = join(folder, '.git');
  if (fs.lstatSync(link, { throwIfNoEntry: false })?.isFile() !== true) return false;
  const linked = resolve(folder, fs.readFileSync(link, 'utf8').replace(/^gitdir: |\n$/g, ''));
  if (linked === gitFolder) return true;
  if (fs.existsSync(linked) || !fs.existsSync(gitFolder)) return false;
  fs.writeFileSync(link, `gitdir: ${gitFolder}\n`);
  return true;
}

export function abandonOperations(gitFolder: string): void {
  removeMatching(gitFolder, LEFTOVERS);
}

/** Nothing in a read-only folder can be removed, and some tools, such as Go, make those. */
export function makeFoldersWritable(folder: string): void {
  fs.chmodSync(folder, fs.statSync(folder).mode | 0o700);
  for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) makeFoldersWritable(join(folder, entry.name));
  }
}

function removeMatching(folder: string, pattern: RegExp): void {
  for (const name of namesIn(folder).filter((entry) => pattern.test(entry))) {
    fs.rmSync(join(folder, name), { recursive: true, force: true });
  }
}
