export { isUntouched, type OpenConflict, openConflicts } from './branches/by-hand.ts';
export { addsNothing, combineSince } from './branches/combine.ts';
export { Target } from './branches/complete.ts';
export { holdsCopy, revertedSince, whichBrought } from './branches/copies.ts';
export type { Conflict } from './branches/prepare.ts';
export { isCutOff, movesOn } from './branches/standing.ts';
export { setWithheld, whyWithheld } from './branches/withheld.ts';
export { findConflicts, type PlanConflict } from './groups/conflicts.ts';
export { groupsFileOf, renderExecutionStrategy } from './groups/documents.ts';
export { tasksOfGroup } from './groups/group-tasks.ts';
export { nameKey } from './groups/links.ts';
export {
  DEFAULT_MAX_GROUPS,
  type ExecutionGroup,
  GROUP_STRATEGIES,
  type Grouping,
  type GroupStrategy,
} from './groups/model.ts';
export { planGroups } from './groups/plan-groups.ts';
export { describeRuling } from './plans/describe-ruling.ts';
export type { Disagreement } from './plans/disagreements.ts';
export { renderMergeDocuments, UNIFIED_PLAN } from './plans/documents.ts';
export { loadPlans, type PlanRequest, reloadPlan } from './plans/load-plans.ts';
export { type MergedPlan, type MergeOptions, mergeTasks } from './plans/merge-plans.ts';
export { faultsOfRulings, type Ruling, rulingSchema } from './plans/rulings.ts';
export { catchUpWithTarget } from './runs/catch-up.ts';
export { type Cleaned, cleanUpRun, nothingCleaned, worktreesOf } from './runs/cleanup.ts';
export { mergedDependents, runsBuiltOn, unmergedDependencies, withDependencies } from './runs/dependencies.ts';
export { revertOf } from './runs/drop.ts';
export { groupRuns, prepareGroup } from './runs/groups.ts';
export { tasksRevertedByHand } from './runs/hand-reverts.ts';
export { latestOpenConflict, type Merged, Merger, type Stopped } from './runs/merger.ts';
export { writeRepositoryViews } from './runs/repository-views.ts';
export { faultOfResolution, startResolution } from './runs/resolution-run.ts';
export {
  branchHeadOf,
  isMerged,
  isMergedInto,
  requireBranch,
  sourceOf,
  type StoredRun,
  targetFor,
} from './runs/sources.ts';
export { closeSyncs, type Incoming, incomingFor, leaveSyncForHand, openSyncs, resolutionOf } from './runs/sync.ts';
export { type Whereabouts, whereaboutsOf } from './runs/whereabouts.ts';
export { recordInPlan, undoWriteBack } from './runs/write-back.ts';
