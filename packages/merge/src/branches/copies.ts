// Work that reached a branch without its commits: squashed, rebased or cherry-picked, and perhaps changed since.
import { changesBetween, type Repository } from '@planfold/git';
import { addsNothing } from './combine.ts';

/** These bound the cost of the search. A copy that it misses is merged again, which loses nothing. */
const MOST_PATHS = 100;
const MOST_CANDIDATES = 20;
/** A revert that is missed in a long history still shows in the files, unless they changed again. */
const MOST_REVERTS = 20;
const REVERTED = /^This reverts commit ([0-9a-f]{7,})/gm;

interface Work {
  /** Where it begins. Null lets git find that. */
  since: string | null;
  head: string;
  /** Copies in this commit's history do not count. */
  after?: string | undefined;
}

/** As after a true merge, later edits to a copy leave it merged. Unlike there, taking it out again does not. */
export async function holdsCopy(repository: Repository, target: string, work: Work): Promise<boolean> {
  const { since, head } = work;
  if (await addsNothing(repository, since, target, head)) return true;
  const fork = since ?? (await repository.mergeBase(target, head));
  if (fork === null || fork === target) return false;
  const { files } = await changesBetween(repository.git, fork, head);
  for (const commit of await commitsThatMayHold(repository, target, work, files.slice(0, MOST_PATHS))) {
    if (!(await addsNothing(repository, since, commit, head))) continue;
    if (await addsNothing(repository, head, target, fork)) return false;
    for (const reverted of await revertedSince(repository, commit, target))
      if ((await repository.contains(commit, reverted)) && !(await repository.contains(fork, reverted))) return false;
    return true;
  }
  return false;
}

/** Oldest first, from the one by which every path has been changed. For most unmerged work there is none. */
async function commitsThatMayHold(
  repository: Repository,
  target: string,
  { head, after = head }: Work,
  paths: readonly string[],
): Promise<string[]> {
  if (paths.length === 0) return [];
  const untouched = new Set(paths);
  const commits: string[] = [];
  const range = [target, `^${head}`, `^${after}`, '--', ...paths.map((path) => `:(literal)${path}`)];
  for (const { commit, changed } of await history(repository, '--full-history', ...range)) {
    for (const path of changed) untouched.delete(path);
    if (untouched.size === 0) commits.push(commit);
  }
  return commits.slice(0, MOST_CANDIDATES);
}

/**
 * The latest commit before `head` that the target holds a copy of, and whose files the work went on to change. From an
 * earlier base, git would see those changes as conflicts, or miss the ones that take something back.
 */
export async function copiedPart(
  repository: Repository,
  target: string,
  { since, head }: Work,
): Promise<string | null> {
  const fork = since ?? (await repository.mergeBase(target, head));
  if (fork === null || fork === target) return null;
  const steps = await history(repository, '--ancestry-path', `${fork}..${head}`, '--');
  const lastChange = new Map(steps.flatMap(({ changed }, index) => changed.map((path) => [path, index] as const)));
  if (steps.every(({ changed }, index) => changed.every((path) => lastChange.get(path) === index))) return null;
  const onTarget = new Set((await changesBetween(repository.git, fork, target)).files);
  const candidates: string[] = [];
  let changedUntil = 0;
  for (const [index, { commit, changed }] of steps.entries()) {
    if (!changed.every((path) => onTarget.has(path))) break;
    for (const path of changed) changedUntil = Math.max(changedUntil, lastChange.get(path) ?? 0);
    if (changedUntil > index) candidates.unshift(commit);
  }
  for (const commit of candidates.slice(0, MOST_CANDIDATES))
    if (await holdsCopy(repository, target, { since, head: commit })) return commit;
  return null;
}

/** Oldest first. A merge commit lists no files. */
async function history({ git }: Repository, ...range: string[]): Promise<{ commit: string; changed: string[] }[]> {
  const shape = ['-z', '--format=%x01%H', '--name-only', '--no-renames', '--no-relative', '--no-show-signature'];
  const entries = (await git.run(['log', '--reverse', '--topo-order', '--no-follow', ...shape, ...range])).split(
    '\x01',
  );
  return entries.slice(1).map((entry) => {
    const [commit = '', ...changed] = entry.split(/\0\n?/).filter(Boolean);
    return { commit, changed };
  });
}

/** The commits that `git revert` has undone. A revert that was itself reverted counts for nothing. */
export async function revertedSince({ git }: Repository, since: string, target: string): Promise<string[]> {
  const flags = ['-z', '--topo-order', '--no-show-signature', '--format=%H%n%B', '--grep=^This reverts commit '];
  const reverted: string[] = [];
  for (const entry of await git.list(['log', ...flags, `${since}..${target}`, '--'])) {
    if (reverted.some((name) => entry.startsWith(name))) continue;
    reverted.push(...[...entry.matchAll(REVERTED)].flatMap(([, name]) => name ?? []));
  }
  return reverted;
}

/** The one of `others` that is this commit, a copy of it, or the merge or squash that brought its change. */
export async function whichBrought(
  repository: Repository,
  others: readonly string[],
  commit: string,
): Promise<string | undefined> {
  const holds = async (target: string): Promise<boolean> =>
    (await repository.contains(target, commit)) || addsNothing(repository, `${commit}^`, target, commit);
  for (const other of others.slice(0, MOST_REVERTS)) {
    const before = await repository.resolve(`${other}^`);
    if (before !== null && (await holds(other)) && !(await holds(before))) return other;
  }
  return undefined;
}

/** The files of each of these commits that git still has. A merge has those that it brought. */
export async function filesOfEach(repository: Repository, commits: readonly string[]): Promise<Map<string, string[]>> {
  if (commits.length === 0) return new Map();
  const flags = ['--no-walk', '--ignore-missing', '--diff-merges=first-parent'];
  const entries = await history(repository, ...flags, ...commits, '--');
  return new Map(entries.map(({ commit, changed }) => [commit, changed]));
}
