export { treeOfCheckout } from './checkout-tree.ts';
export { type Complaint, push, runAsUser, uncommittedFiles } from './checkout.ts';
export { commitWithHooks, type RunWithHooks } from './commit.ts';
export {
  changedLines,
  type ChangedPath,
  changesBetween,
  type Difference,
  differenceBetween,
  filesWithNewMarkers,
  lineCounts,
  patchBetween,
} from './diff.ts';
export { folderOutOfSpace, isDiskFull, isOutOfSpace } from './disk-space.ts';
export { bytesIn } from './disk-use.ts';
export { namesIn, readIfPresent } from './files.ts';
export { exactPattern, Git, withoutGitLocation } from './git.ts';
export { addedInstrumentation, treeWithout } from './instrumentation/added.ts';
export { findRegions, linesOutside, readSource } from './instrumentation/regions.ts';
export { leadsOutOf } from './links.ts';
export { isLocked, type Lock, tryLock, withLock } from './lock.ts';
export {
  appendMergeEvent,
  type MergeEvent,
  type MergeEventOf,
  mergeEventSchema,
  type Move,
  readMergeLog,
} from './merge-log.ts';
export { addWorktree, discardWorktree, findWorktree, gitFolderOf, lockWorktree } from './own-worktrees.ts';
export { plainlyShows } from './peek.ts';
export { stateFolderFor, stateHome, WorktreePool } from './pool.ts';
export { followMove } from './repair.ts';
export { Repository, type Signing } from './repository.ts';
export { RunBranch } from './run-branch.ts';
export { setAside, takeBack } from './set-aside.ts';
export { shimHooks } from './shared-state/hook-shims.ts';
export { SharedStateWatch } from './shared-state/watch.ts';
export { Slot } from './slots.ts';
export { unstageForbidden } from './snapshot.ts';
export type { Install, StoredInstalls } from './stored-installs.ts';
export { commitWith, isAbsent, readBlobs, type Replacement, substanceOf } from './trees.ts';
export { keptFor, Worktree } from './worktree.ts';
