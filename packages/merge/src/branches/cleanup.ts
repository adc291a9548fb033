import { discardWorktree, type Repository } from '@planfold/git';

/** Returns why it was left alone, or null once it is gone. */
export function removeWorktree(repository: Repository, folder: string): Promise<string | null> {
  return repository.withLock('slots', () => Promise.resolve(discardWorktree(repository, folder)));
}

export async function refsBelow({ git }: Repository, prefix: string): Promise<string[]> {
  return (await git.run(['for-each-ref', '--format=%(refname)', prefix])).split('\n').filter(Boolean);
}

/** All of them, or none. */
export async function deleteRefs({ git }: Repository, refs: readonly string[]): Promise<void> {
  // Without --no-deref, a symbolic ref among them would take the branch that it names with it.
  if (refs.length > 0)
    await git.run(['update-ref', '--no-deref', '--stdin'], { input: refs.map((ref) => `delete ${ref}\n`).join('') });
}
