import { makePlan, type PlanningOptions } from '@planfold/workflows';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow, refuseNewRequest, type WorkflowFlags } from '../workflows/command.ts';

const SHAPING = [
  ...(['from', 'quick', 'small', 'perspectives', 'depth', 'focus', 'maxDomains', 'maxAgents'] as const),
  ...(['mergeRule', 'groupStrategy', 'maxGroups'] as const),
];

export function execute(
  words: string[],
  options: WorkflowFlags & PlanningOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  refuseNewRequest(words, options, SHAPING);
  return executeWorkflow(makePlan, words, options, terminal);
}
