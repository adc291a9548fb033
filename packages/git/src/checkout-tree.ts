import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { copyIndex } from './files.ts';
import type { Git } from './git.ts';
import type { Repository } from './repository.ts';
import { stageWork } from './snapshot.ts';

/** The files of the user's checkout as a tree. It is built in a copy of their index, so theirs is untouched. */
export async function treeOfCheckout(repository: Repository, forbidden: string[]): Promise<string> {
  const request = { base: await repository.headTree(), forbidden, declared: [], setupFiles: [] };
  return treeOfFiles(repository, repository.git, join(repository.gitFolder, 'index'), request, { isUsersIndex: true });
}

/** What `stageWork` would stage, as a tree, with the index left as it is. */
export function treeOfFiles(
  repository: Repository,
  git: Git,
  index: string,
  request: Parameters<typeof stageWork>[2],
  options: Parameters<typeof stageWork>[3] = {},
): Promise<string> {
  return withScratchIndex(git, index, async (scratch) =>
    (await stageWork(repository, scratch, request, options)).tree(),
  );
}

/** Lends an index that begins as a copy of `original`, or empty. */
export async function withScratchIndex<Result>(
  git: Git,
  original: string | null,
  use: (git: Git) => Promise<Result>,
): Promise<Result> {
  const index = join(tmpdir(), `planfold-index-${randomUUID()}`);
  try {
    if (original !== null && existsSync(original)) copyIndex(original, index);
    // A split index would leave its shared half in the git folder, and expire the halves of others.
    return await use(git.withIndex(index).withSettings('core.splitIndex=false'));
  } finally {
    rmSync(index, { force: true });
  }
}
