import { mergePlans, type PlanOptions, previewJson } from '@planfold/app';
import { PlanfoldError } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { askerAt } from '../terminal-person.ts';
import type { Terminal } from '../terminal.ts';
import type { WorkflowFlags } from '../workflows/command.ts';

interface MergePlansOptions extends PlanOptions, WorkflowFlags {
  propose?: boolean;
  output?: string;
}

export async function execute(names: string[], options: MergePlansOptions, terminal: Terminal): Promise<ExitCode> {
  // Loaded only now, so that a plain merge starts as quickly as ever.
  if (options.propose || options.continue !== undefined)
    return (await import('../workflows/propose-merge.ts')).executeProposal(names, options, terminal);
  if ((options.agent ?? options.agentCmd ?? options.note ?? options.sandbox) !== undefined)
    throw new PlanfoldError('merge-plans asks no agent without --propose.', "Add it, or leave out the agent's flags.");
  const merged = await mergePlans(askerAt(terminal, options), names, options);
  terminal.json(previewJson(merged));
  if (!merged.written) return EXIT.badInput;
  return merged.disagreements?.some(({ settled }) => !settled) ? EXIT.notDone : EXIT.done;
}
