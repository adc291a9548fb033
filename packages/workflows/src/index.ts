export { closeRun } from './closing/close.ts';
export { cleanFolder } from './debug/clean.ts';
export { type BugOptions, debugBug } from './debug/start.ts';
export { type ChainOptions, doRequest, previewChain } from './do/start.ts';
export type { Driven, WorkflowRequest } from './flow/drive-workflow.ts';
export { proposeMerge } from './merging/propose.ts';
export { FOR_NEW_PLANS, namesPlan } from './planning/review/existing.ts';
export {
  type AdviceOptions,
  analyzeTopic,
  brainstormTopic,
  makePlan,
  type PlanningOptions,
} from './planning/start.ts';
export { documentsOfRun } from './registry.ts';
export type { RemediationOptions } from './remediate/request.ts';
export { remediate } from './remediate/start.ts';
