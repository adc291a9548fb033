// Which task a line of a run's branch belongs to.
import { canRedo, type RunState, taskOf } from '@planfold/core';
import type { Repository } from '@planfold/git';
import type { Place } from '../forge/forge.ts';

/** Null unless one task owns every place, and an agent can be asked to change its work. */
export async function ownerOf(
  repository: Repository,
  state: RunState,
  places: readonly Place[],
): Promise<string | null> {
  const owners = new Set<string | null>();
  for (const place of places) owners.add(await authorOf(repository, state, place));
  const [owner = null] = owners;
  return owners.size === 1 && owner !== null && canRedo(state, owner) && taskOf(state, owner).leftOut === null
    ? owner
    : null;
}

/**
 * The task that wrote the line, or else the last that changed its file. It goes by the run's own commits, since a
 * `Task-ID:` trailer may be of another run, which had a task with the same id.
 */
async function authorOf(
  repository: Repository,
  state: RunState,
  { path, line, commit }: Place,
): Promise<string | null> {
  const { git } = repository;
  const tasks = new Map(state.history.map((entry) => [entry.commit, entry.task]));
  const seen = commit ? await repository.resolve(commit) : null;
  if (seen !== null && line !== undefined) {
    const blame = await git.find([
      'blame',
      '--porcelain',
      '--ignore-revs-file=',
      `-L${line},${line}`,
      seen,
      '--',
      path,
    ]);
    const author = tasks.get(blame?.split(' ', 1)[0] ?? '');
    if (author) return author;
  }
  const changes = await git.find(['rev-list', `${state.base}..${state.tip}`, '--', `:(literal)${path}`]);
  return changes?.split('\n').flatMap((each) => tasks.get(each) ?? [])[0] ?? null;
}
