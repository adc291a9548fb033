// Saves what is in a worktree as one commit on its base, whatever the agent did or did not commit.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { claimCovers, isGlob } from '@planfold/core';
import { type ChangedPath, changesBetween, changesIn } from './diff.ts';
import { exactPattern, excludeFlags, type Git } from './git.ts';
import type { Repository } from './repository.ts';
import { asText, holdsBlob, type Staged, stageFiles, updateIndex } from './stage-files.ts';
import { editedSubmodules } from './submodules.ts';

/** Everything needed to take a snapshot. It is on disk before the work starts, so another process can take it too. */
export interface SnapshotRequest {
  ref: string;
  base: string;
  message: string;
  /** Gitignore patterns for new files that must never be committed. */
  forbidden: string[];
  /** The paths that the task declared. */
  declared: Stamped[];
  /** Files that setup made and git does not ignore. They are work only if they have changed. */
  setupFiles: Stamped[];
  /** Files that were laid out for the task to see, each with its blob. They are work only if they have changed. */
  lent?: [path: string, id: string][];
  /** Earlier work that is laid out in conflict, as `tree`. While the files are still those, that work stands. */
  unresolved?: { tree: string; commit: string };
}

/** A path with its size and time before the work. */
export type Stamped = [path: string, stamp: string];

const GITLINK_MODE = '160000';
const NO_MODE = '000000';

export function stampOf(path: string): string {
  try {
    const { size, mtimeNs } = lstatSync(path, { bigint: true });
    return `${size}:${mtimeNs}`;
  } catch {
    return 'absent';
  }
}

interface StagedWork {
  /** Descriptions of whatever a commit cannot hold. */
  unheld: string[];
  /** Fails when the index cannot be made a tree. */
  tree: () => Promise<string>;
}

/** Leaves the work in the index. */
export async function stageWork(
  repository: Repository,
  git: Git,
  { base, forbidden, declared, setupFiles, lent }: Omit<SnapshotRequest, 'ref' | 'message'>,
  { isUsersIndex = false } = {},
): Promise<StagedWork> {
  const untouched = new Set(
    setupFiles.filter(([path, stamp]) => stampOf(join(git.folder, path)) === stamp).map(([path]) => path),
  );
  const submodules = await editedSubmodules(git, base);
  const leftAlone = new Set([...untouched, ...submodules]);
  const { nested, passedOver, ...staged } = await stageFiles(git, { forbidden, leftAlone, seesHidden: !isUsersIndex });
  const swept = await unstageForbidden(repository, git, base, forbidden, untouched, staged, new Map(lent));
  nested.push(...swept.nested);

  const held = new Set([...staged.added, ...(swept.tree === null ? [] : staged.modified)].map(asText));
  const ignored = await ignoredDeclaredFiles(git, declared, forbidden, held);
  const unheld = [
    ...nested
      .filter((path) => !untouched.has(`${path}/`) && !submodules.includes(path))
      .map((path) => `the nested repository ${path}`),
    ...submodules.map((path) => `changes in the submodule ${path}`),
    ...passedOver,
    ...ignored.map((path) => `${path}, which is ignored or never committed`),
  ];
  return { unheld, tree: async () => swept.tree ?? git.run(['write-tree']) };
}

export async function commitSnapshot(
  repository: Repository,
  tree: string,
  { ref, base, message, unresolved }: SnapshotRequest,
): Promise<string> {
  // A binary or modify/delete conflict leaves no markers, so a snapshot of it would pass for its resolution.
  const commit = tree === unresolved?.tree ? unresolved.commit : await repository.commitTree(tree, [base], message);
  repository.clearRefLocks(ref);
  try {
    await repository.moveRef(ref, commit, null);
    return commit;
  } catch (error) {
    // A process that died just after saving. Its snapshot stands: the worktree may have moved on since.
    const saved = await repository.resolve(ref);
    if (saved === null) throw error;
    return saved;
  }
}

/**
 * Undoes what an agent's or a hook's own `git add` swept in. Returns the nested repositories among it, and the index
 * as a tree if nothing had to be undone.
 */
export async function unstageForbidden(
  repository: Repository,
  git: Git,
  base: string,
  forbidden: readonly string[],
  untouched: ReadonlySet<string> = new Set(),
  staged: Pick<Staged, 'added' | 'modified'> = { added: new Set(), modified: new Set() },
  lent: ReadonlyMap<string, string> = new Map(),
): Promise<{ nested: string[]; tree: string | null }> {
  const { tree, changes } = await stagedChanges(repository, git, base);
  const matching = changes.some(({ path, before }) => before.mode === NO_MODE && !staged.added.has(path))
    ? await git.list(['ls-files', '-z', '--cached', '--ignored', ...excludeFlags([...forbidden, exactPattern('.git')])])
    : [];
  const unwanted = new Set([...matching, ...untouched]);
  const reverts: string[] = [];
  const nested: string[] = [];
  for (const { path, before, after } of changes) {
    if (after.mode === GITLINK_MODE) nested.push(asText(path));
    // A file that was committed with line endings that the attributes forbid looks modified though nobody touched it.
    const isAsItWas = before.mode === after.mode && staged.modified.has(path) && holdsBlob(git.folder, path, before.id);
    if (
      isAsItWas ||
      lent.get(asText(path)) === after.id ||
      after.mode === GITLINK_MODE ||
      (before.mode === NO_MODE && unwanted.has(asText(path)))
    )
      reverts.push(`${before.mode} ${before.id}\t${path}`);
  }
  await updateIndex(git, ['--index-info'], reverts);
  return { nested, tree: reverts.length === 0 ? tree : null };
}

/** The tree is mostly wanted anyway, and a helper compares it. An index that makes none has to be compared itself. */
async function stagedChanges(
  repository: Repository,
  git: Git,
  base: string,
): Promise<{ tree: string | null; changes: ChangedPath[] }> {
  const tree = repository.helpers.areKept ? await git.find(['write-tree']) : null;
  if (tree !== null) return { tree, changes: (await changesBetween(repository.git, base, tree, 'latin1')).entries };
  const diff = ['diff-index', '--cached', '-z', '--raw', '--no-renames', '--ignore-submodules=none', base];
  return { tree, changes: changesIn(await git.run(diff, { encoding: 'latin1' })).entries };
}

/** Declared files that the work wrote and the index does not hold. `held` are some that are known not to be ignored. */
async function ignoredDeclaredFiles(
  git: Git,
  declared: readonly Stamped[],
  forbidden: readonly string[],
  held: ReadonlySet<string>,
): Promise<string[]> {
  const wasWritten = ([claim, stamp]: Stamped): boolean =>
    ![stamp, 'absent'].includes(stampOf(join(git.folder, fixedPart(claim))));
  const doubtful = declared.filter((each) => isGlob(each[0]) || (wasWritten(each) && !held.has(each[0])));
  if (doubtful.length === 0) return [];
  const listing = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  const ignored = innermost(await git.list([...listing, ...excludeFlags(forbidden)]));
  return doubtful.flatMap(([claim, stamp]) => {
    const fixed = fixedPart(claim);
    if (ignored.some((entry) => claimCovers(entry, fixed))) return wasWritten([claim, stamp]) ? [claim] : [];
    // A claim on a whole folder is no claim on the caches and logs inside it, but `*.local` does name its files.
    return isGlob(claim) && /\.\w+$/.test(claim) ? ignored.filter((entry) => claimCovers(claim, entry)) : [];
  });
}

/** A claim up to its first wildcard's folder. */
export function fixedPart(claim: string): string {
  return claim.replace(/(^|\/)[^/]*[*?{].*$/, '').replace(/\/$/, '');
}

/** Git also lists a folder that merely holds ignored entries. This drops those folders. */
export function innermost(entries: readonly string[]): string[] {
  const sorted = entries.toSorted();
  return sorted.filter((entry, index) => !(entry.endsWith('/') && sorted[index + 1]?.startsWith(entry)));
}
