import type { Repository } from '../repository.ts';

/** Twice forced, because kept worktrees are locked. Git leaves alone any folder that is not one of its worktrees. */
export async function removeWorktree(repository: Repository, folder: string): Promise<void> {
  await repository.withLock('slots', () => repository.git.ask(['worktree', 'remove', '--force', '--force', folder]));
}

/** Deletes the refs below a prefix, except those that `spares` picks. Returns the spared ones. */
export async function deleteRefs(
  { git }: Repository,
  prefix: string,
  spares: (ref: string) => boolean,
): Promise<string[]> {
  const refs = (await git.run(['for-each-ref', '--format=%(refname)', prefix])).split('\n').filter(Boolean);
  const doomed = refs.filter((ref) => !spares(ref));
  if (doomed.length > 0)
    await git.run(['update-ref', '--stdin'], { input: doomed.map((ref) => `delete ${ref}\n`).join('') });
  return refs.filter(spares);
}
