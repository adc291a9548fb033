export { type Checked, Checker, type CheckStep } from './engine/checker.ts';
export { Passes } from './engine/passes.ts';
export type { Probed, Scope } from './engine/ports.ts';
export type { CheckRequest } from './engine/remote.ts';
export type { Step } from './engine/step.ts';
export { runAttempt } from './engine/steps/attempt.ts';
export { runReview } from './engine/steps/review.ts';
export { checkCommit } from './engine/steps/run-checks.ts';
export { runTestWriting } from './engine/steps/write-tests.ts';
export { Change } from './judging/change.ts';
export { planFilesOf } from './judging/judge-change.ts';
export { type FileKind, kindsOfFiles } from './judging/kinds-of-files.ts';
export { maskFor } from './judging/mask-secrets.ts';
export { newSecretsIn, type Secret, secretsIn } from './judging/secrets.ts';
export { type CiGap, describeGap, findCiGaps, withGaps } from './project/ci-gaps.ts';
export { detectProject, lockfileCommand, neverCommitted } from './project/detect.ts';
export { accountsOf } from './session/accounts.ts';
export { askAlone } from './session/ask-alone.ts';
export {
  CONFIG_FILE,
  layered,
  ownSettingsFile,
  readConfig,
  readJsonFile,
  requireAgents,
  resolveSettings,
} from './session/config.ts';
export { diagnose, type Diagnosis } from './session/diagnose.ts';
export { bytesOf, type View } from './session/event-lines.ts';
export { Host } from './session/host.ts';
export { LiveRun } from './session/live-run.ts';
export { isLive, RunIsLive, wakeWriter, WriterIsSilent } from './session/liveness.ts';
export { LoneStep } from './session/lone-step.ts';
export { runOnFinish } from './session/on-finish.ts';
export {
  type NewRun,
  restoreViews,
  resumeRun,
  runIdPrefix,
  type SessionSettings,
  startRun,
  whileIdle,
} from './session/open-run.ts';
export { workFrom } from './session/own-fix.ts';
export { agentsInUse, agentsThatMayWork, budgetWarnings, checkUncommitted, preflight } from './session/preflight.ts';
export {
  archiveRun,
  findAnyRun,
  findRun,
  isArchived,
  listRuns,
  projectRoot,
  refuseArchived,
  runFolderOf,
} from './session/project.ts';
export { lastPulse } from './session/pulse.ts';
export { RULE_FILES, rulesBeyondPrompts, rulesIn } from './session/rules.ts';
export { requireSandbox, sandboxKept } from './session/sandbox.ts';
export { sendSteering, serveSteering, STEERING_PATIENCE_MS } from './session/steering-socket.ts';
export { secretMask } from './session/secret-mask.ts';
export { diffOfTask } from './session/task-diff.ts';
export { replayViews, writeViews } from './session/views.ts';
export { reachWorkersWith, type RemoteContext, type RemoteRun, type Workers } from './session/workers.ts';
export type { Question } from './work/local-answerer.ts';
export { attemptFolder, attemptName, type RunContext } from './workspaces/commands.ts';
export { CopiedFiles } from './workspaces/copied-files.ts';
export { lendWorktree, lentWorktreeOf } from './workspaces/lent-worktree.ts';
export type { RunningCommand } from './workspaces/running-command.ts';
export { workRef } from './workspaces/work-ref.ts';
