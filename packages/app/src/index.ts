export { approveOrRefuse } from './approval.ts';
export { type Feedback, takeFeedback } from './delivering/feedback.ts';
export { type Filed, fileIssues } from './delivering/file-issues.ts';
export { type Proposal, pullRequest, type PullRequestOptions } from './delivering/pull-request.ts';
export { addDiscovery, listDiscoveries } from './looking/discoveries.ts';
export { type ListedRun, listAllRuns } from './looking/list-runs.ts';
export { isLatest, lookAtStatus, reportOnRun } from './looking/look-at-run.ts';
export { readEvents } from './looking/read-events.ts';
export { type Account, recountRun } from './looking/recount-run.ts';
export { checkViews, replayRun } from './looking/replay.ts';
export { showTask } from './looking/show-task.ts';
export { statusOf } from './looking/status.ts';
export { clean } from './merging/clean.ts';
export type { CleanUp } from './merging/clean-up.ts';
export { deliver } from './merging/deliver.ts';
export { conflictAt, continueMerge, merge } from './merging/merge.ts';
export { ConflictError, errorOf, Interrupted, nameOf, type Outcome } from './merging/outcome.ts';
export { type ChosenWork, type GroupFlags, narrowToGroup } from './merging/run-group.ts';
export type { MergeOptions } from './merging/session.ts';
export type { Line, News } from './news.ts';
export { destinationsFrom } from './notifying/destinations.ts';
export { noticesSent } from './notifying/outbox.ts';
export {
  absentPerson,
  type Asker,
  askerOf,
  Cancelled,
  type Choices,
  type Context,
  type Nesting,
  type Person,
  personWith,
} from './person.ts';
export { checkJson, type CheckOptions, checkPlan } from './plans/check-plan.ts';
export { choosePlan, type ChosenPlan, errorOfPlan, type PlanOptions, previewOf } from './plans/choose-plan.ts';
export { withConflicts } from './plans/conflicts.ts';
export { convertPlan } from './plans/convert-plan.ts';
export { inferPlan } from './plans/inferring/infer-plan.ts';
export { namesIssues } from './plans/issue-names.ts';
export { chooseSeveralPlans, mergePlans, writeMergedPlan } from './plans/merge-plans.ts';
export { namedPlans } from './plans/named-plans.ts';
export { previewJson } from './plans/preview-json.ts';
export { type ChangedFiles, changedFilesOf, type ReviewedFile } from './reviewing/changed-files.ts';
export { type Exhibit, exhibitsOf } from './reviewing/exhibits.ts';
export { type CommentPlace, type FileHunks, hunksOfFile, placeOfComment } from './reviewing/file-diff.ts';
export type { DiffLine } from './reviewing/hunks.ts';
export { withLaterCommits } from './reviewing/later-commits.ts';
export { type ListedPart, partsOfBranch } from './reviewing/parts.ts';
export { markSeen } from './reviewing/seen.ts';
export type { Part, Reviewed } from './reviewing/stretches.ts';
export { tellAccounts } from './runs/accounts.ts';
export { attendWith } from './runs/attend.ts';
export { answerInBackground, type BackgroundRequest, grantInBackground, inBackground } from './runs/background.ts';
export { runDemo } from './runs/demo.ts';
export { landedTasksOf } from './runs/done-already.ts';
export { conclude, drive, type Ended, type Ending, sumUp } from './runs/drive.ts';
export { isOpen, latestRunOf } from './runs/earlier-run.ts';
export { linesOfCommands } from './runs/edits.ts';
export type { Revised } from './runs/errands.ts';
export { chooseFollowUp } from './runs/follow-up.ts';
export { openAfresh, reopen } from './runs/open.ts';
export { commandsOfRun, type RunRequest, settingsFor } from './runs/prospect.ts';
export { reachWorkersThroughTemporal } from './runs/reach-workers.ts';
export { drop, revise, tell } from './runs/revising.ts';
export { continueRunAt, type PlanRunRequest, runOrContinue, startPlan } from './runs/run-plan.ts';
export { planForRun } from './runs/saved-plan.ts';
export { accept, approve, retry, skip, stop } from './runs/steering.ts';
export { sync, syncAt } from './runs/sync.ts';
export { tellingLine } from './runs/telling-line.ts';
export { sendOrTakeOver } from './runs/writer.ts';
export { examineSetup, initProject } from './setting-up.ts';
export { digestOf, foresee, needsAgreement } from './wishes/foresee.ts';
export { grant } from './wishes/grant.ts';
export { type Offers, offersFor } from './wishes/offers.ts';
export { type AgreedWish, wishSchema } from './wishes/wish.ts';
