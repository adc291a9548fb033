export { debugWorkflow } from './debug/debug.ts';
export type { DebugInput } from './debug/model.ts';
export { documentsOf, writeDocuments } from './flow/documents.ts';
export { type Flow, runsStartedBy } from './flow/flow.ts';
export { playWorkflow } from './flow/play.ts';
export * from './flow/workflow.ts';
export * from './planning/index.ts';
export { WORKFLOWS } from './registry.ts';
