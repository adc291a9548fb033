import type { PlanOptions } from '@planfold/app';
import { proposeMerge } from '@planfold/workflows';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow, refuseNewRequest, type WorkflowFlags } from './command.ts';

export function executeProposal(
  names: string[],
  options: PlanOptions & WorkflowFlags & { output?: string },
  terminal: Terminal,
): Promise<ExitCode> {
  refuseNewRequest(names, options, ['tag', 'rule', 'ranking', 'mergeAgents']);
  return executeWorkflow(proposeMerge, names, options, terminal);
}
