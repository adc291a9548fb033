import { debugWorkflow } from './debug/debug.ts';
import { doWorkflow } from './do/do.ts';
import type { Workflow } from './flow/workflow.ts';
import { analyzeWorkflow, brainstormWorkflow, planWorkflow } from './planning/index.ts';
import { remediateWorkflow } from './remediate/remediate.ts';

/** Every workflow, so that `replay` can write the documents of any run. */
export const WORKFLOWS: readonly Workflow[] = [
  planWorkflow,
  analyzeWorkflow,
  brainstormWorkflow,
  debugWorkflow,
  remediateWorkflow,
  doWorkflow,
];
