export { findInstalledAgents } from './agents/index.ts';
export { detectProject } from './project/index.ts';
export { CONFIG_FILE, layered, readConfig, resolveSettings } from './session/config.ts';
export { isMerged, type Merged, mergeIntoTarget, recordInPlan, runOnFinish } from './session/deliver.ts';
export { Host } from './session/host.ts';
export type { LiveRun } from './session/live-run.ts';
export {
  isLive,
  restoreViews,
  resumeRun,
  runIdPrefix,
  RunIsLive,
  type SessionSettings,
  startRun,
} from './session/open-run.ts';
export { agentsInUse, checkUncommitted, preflight } from './session/preflight.ts';
export { findRun, listRuns, projectRoot } from './session/project.ts';
export { sendSteering } from './session/steering-socket.ts';
export { replayViews, writeViews } from './session/views.ts';
export { attemptFolder } from './workspaces/commands.ts';
export { diagnose } from './session/diagnose.ts';
export { workFrom } from './session/own-fix.ts';
