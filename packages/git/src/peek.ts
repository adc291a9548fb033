// What can be told from a repository's files alone, for a look that should cost no git process.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent } from './files.ts';
import { mergeLogPath } from './merge-log.ts';

interface Expected {
  /** The branch that is checked out. */
  current: string;
  /** Each branch with its commit. */
  heads: readonly (readonly [branch: string, commit: string])[];
  /** A run of which the log of merges says nothing. */
  run: string;
}

/** True only when the files plainly show all of it. Any other layout, such as a linked worktree, is for git to read. */
export function plainlyShows(root: string, { current, heads, run }: Expected): boolean {
  const gitFolder = join(root, '.git');
  if (!lstatSync(gitFolder, { throwIfNoEntry: false })?.isDirectory()) return false;
  const read = (name: string): string => readIfPresent(join(gitFolder, name));
  const isAt = (ref: string, commit: string): boolean =>
    read(ref) === '' ? read('packed-refs').includes(`${commit} ${ref}\n`) : read(ref).trim() === commit;
  try {
    return (
      read('HEAD').trim() === `ref: refs/heads/${current}` &&
      heads.every(([branch, commit]) => isAt(`refs/heads/${branch}`, commit)) &&
      !readIfPresent(mergeLogPath({ dataFolder: join(gitFolder, 'planfold') })).includes(run)
    );
  } catch {
    return false;
  }
}
