import { closeRun } from '@planfold/workflows';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow, refuseNewRequest, type WorkflowFlags } from '../workflows/command.ts';

export function execute(
  words: string[],
  options: WorkflowFlags & { dryRun?: boolean },
  terminal: Terminal,
): Promise<ExitCode> {
  refuseNewRequest(words, options, []);
  return executeWorkflow(closeRun, words, options, terminal);
}
