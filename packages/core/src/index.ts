export { replaceFile, writeAtomically, writeFolderAtomically } from './atomic-write.ts';
export { Board, describeDiscovery, type Discovery, parseDiscovery, readBoard } from './board/board.ts';
export { type Knowledge, knowledgeFor } from './board/knowledge.ts';
export { type FileDiff, notesFromDiff } from './board/notes.ts';
export { appendToBoard, discoveryFrom } from './board/post.ts';
export { sha256 } from './digest.ts';
export { hasCode, messageOf, PlanfoldError } from './errors.ts';
export { asLogged, isList, isObject, type JsonObject, jsonText } from './json.ts';
export {
  describeRemark,
  evidenceAfterRedo,
  evidenceShown,
  isAtLeast,
  isExplained,
  type Showing,
} from './judging/evidence.ts';
export { expectationOf } from './judging/expectation.ts';
export {
  holdsInlineTests,
  isHeldBack,
  isSource,
  isTestCase,
  isTestFile,
  isToolSettings,
  isWorkflowOrHook,
  sharedFolderOf,
  startsTool,
} from './judging/file-kinds.ts';
export { mayChange, setsUpLinter } from './judging/leave.ts';
export { REQUIRED_EVIDENCE } from './judging/levels.ts';
export { type ChangedFile, findSuppressions, type Remark } from './judging/suppressions.ts';
export { assertsNothing, onlyGainsCases, tidyLines } from './judging/test-cases.ts';
export { LIMITS, MOST_SYNTAX_ERRORS } from './limits.ts';
export { type LogEnd, LogFile, readChunks, readLog } from './log/file.ts';
export { damagedLog, LineDecoder, LOG_START, type Logged, type LogPosition } from './log/lines.ts';
export { type Disk, LogWriter } from './log/writer.ts';
export { commandsOf, type PlannedCommand } from './plan/commands.ts';
export { Graph } from './plan/graph.ts';
export { claimsOf, type Inferred, withInferred } from './plan/inferred.ts';
export { issueOf } from './plan/issue.ts';
export { twinsByCase } from './plan/ids.ts';
export {
  type LeftOut,
  type LoadedPlan,
  type MergeRule,
  type Plan,
  type PlanInfo,
  type PlanSource,
  type Problem,
  READERS_EDITION,
  type Task,
  taskSchema,
  type WorkflowStep,
} from './plan/model.ts';
export { anyPathsOverlap, claimCovers, foldersAbove, isGlob, pathsOverlap } from './plan/paths.ts';
export { unusedId } from './plan/renumber.ts';
export { changedFields, digestsOf, withWorkOf, wordingOf } from './plan/task-changes.ts';
export { argumentsFor, globalId, isSamePlan, showSource, showSources, sourcesOf } from './plan/sources.ts';
export {
  checksOfTask,
  hasTestsLeftFailing,
  mayHold,
  shownFiles,
  testsLeftFailing,
  testsOf,
  testsProtectedFrom,
  testsSeenBy,
  testsToTry,
} from './run/carried.ts';
export { type Cause, CAUSES, DEFAULT_MAX_WAIT_SECONDS } from './run/causes.ts';
export { commitMessages } from './run/commit-message.ts';
export { cancelsEffects, decide, isBaseRefused, type StepStart, stopsOnBase } from './run/decide.ts';
export { type EventOf, type RunEvent, runEventSchema } from './run/events.ts';
export type { Recalled } from './run/facts.ts';
export { paceFrom } from './run/pace.ts';
export { describeTimeLeft, timeLeft } from './views/time-left.ts';
export { evolve, fold } from './run/evolve.ts';
export { excerptOf, type RunExcerpt, runFromExcerpt } from './run/excerpt.ts';
export {
  type Check,
  checkSchema,
  type Evidence,
  type Failure,
  failureSchema,
  type Halt,
  type Kept,
  type Note,
  NOTE_CATEGORIES,
  NOTE_SEVERITIES,
  type Pause,
  type RunGroup,
  sameCheck,
  type Tests,
  type Work,
  type WorkflowStart,
  type Errand,
  type RedoNote,
  type Writer,
} from './run/facts.ts';
export { checksLostWith, errandOf, isPlainUndo, openErrands } from './run/errands.ts';
export { actionsOn, type TaskAction } from './run/offers.ts';
export { boardPath, logPath } from './run/paths.ts';
export { expectPhase, stepOf, type Verdict } from './run/phase.ts';
export { readRun, readStart } from './run/read-run.ts';
export { recallRun } from './run/recall-run.ts';
export {
  commandsAwaitingApproval,
  editedSinceSeen,
  foreseeRevision,
  savedTasksById,
  unchangedTasks,
} from './run/revise.ts';
export { needsAgent, type Route, routesFor } from './run/routing.ts';
export { type Selection, tasksLeftOut } from './run/selection.ts';
export { addUsage, noSpending, type Spending, spentOfBudget } from './run/spending.ts';
export { saveSnapshot } from './run/state-cache.ts';
export type { CarriedTests, RunState, RunStatus, TaskState, TaskStatus } from './run/state.ts';
export { refuseWorkflow, steer, type Steering, steeringSchema } from './run/steer.ts';
export { isSyncing, requireRoomForErrand, tasksToDrop } from './run/steer-errands.ts';
export { canRedo, isFromReview } from './run/steer-redos.ts';
export {
  activeTasks,
  allTasks,
  commitsOf,
  evidenceOf,
  findTask,
  isBusy,
  isOpen,
  landedAfter,
  plannedTasks,
  taskOf,
} from './run/tasks.ts';
export { followUpsOf, tasksLeft, whyNotDebuggable } from './run/follow-ups.ts';
export { holdsUnlandedWork } from './run/unlanded.ts';
export {
  allowsHost,
  describeSandbox,
  HOST_FORMS,
  isHostPattern,
  type SandboxLimits,
  sandboxLimitsSchema,
  tightest,
} from './sandbox.ts';
export {
  ACP_KIND,
  type AgentSettings,
  COMMAND_AGENT,
  commandsIn,
  type Config,
  configSchema,
  type Settings,
  settingsSchema,
} from './settings.ts';
export { showPath } from './show-path.ts';
export { subfolders } from './subfolders.ts';
export {
  describeBytes,
  fittedTo,
  keepEnd,
  keepStart,
  listed,
  oneLine,
  plural,
  printable,
  safeName,
  shortCommit,
  slug,
  spelledOut,
} from './text.ts';
export { type Conversation, UNKNOWN_USAGE, type Usage } from './usage.ts';
export { describeAgent, describeCheck, describeEvent, describeStage } from './views/describe-event.ts';
export { briefOf, describeWhatIsLeft } from './views/what-is-left.ts';
export { renderFailure } from './views/failure.ts';
export { bullets, document, fenced, inline, section, table } from './views/markdown.ts';
export {
  asOperand,
  describeNeed,
  describeRemedies,
  type HandRevert,
  isAboutBranch,
  type Need,
  needsOf,
} from './views/needs.ts';
export { plainTitle, renderReport, titleOfReport } from './views/report.ts';
export {
  describeEvidence,
  describeProgress,
  describeSpending,
  EVIDENCE_MEANING,
  PHASE_WORDS,
  type RunSummary,
  spendingFigures,
  summarize,
  type TaskSummary,
  weakestFirst,
} from './views/summary.ts';
export { allWarnings, EVENTS_VIEW, renderEventLine, renderViews } from './views/views.ts';
export { callsForPerson, type Notice, noticeOfCalls, noticeOfEnd } from './views/notices.ts';
