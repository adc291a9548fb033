import { type AdviceOptions, analyzeTopic } from '@planfold/workflows';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow, refuseNewRequest, type WorkflowFlags } from '../workflows/command.ts';

export function execute(
  words: string[],
  options: WorkflowFlags & AdviceOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  refuseNewRequest(words, options, ['perspectives', 'focus', 'depth', 'maxIterations']);
  return executeWorkflow(analyzeTopic, words, options, terminal);
}
