import { PlanfoldError } from '@planfold/core';
import { Host } from '@planfold/runner';
import { chainOf, type DoInput, doWorkflow, UNITS } from '@planfold/workflows';
import { chooseRoute, completeInput, type RequestFlags } from '../doing/request.ts';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { refuseNewRequest } from '../planning/request.ts';
import { confirm } from '../questions.ts';
import type { Terminal } from '../terminal.ts';
import { carryOutWorkflow, type WorkflowFlags } from '../workflows/drive-workflow.ts';
import type { NewWorkflow } from '../workflows/open-workflow.ts';

interface DoOptions extends WorkflowFlags, RequestFlags {
  dryRun?: boolean;
}

export async function execute(words: string[], options: DoOptions, terminal: Terminal): Promise<ExitCode> {
  refuseNewRequest(words, options, ['type', 'depth', 'repro', 'plan', 'dryRun']);
  if (options.dryRun) {
    const { type, complexity } = chooseRoute(words.join(' '), options, terminal);
    terminal.json({ type, complexity, chain: chainOf(type), units: UNITS[type] });
    return EXIT.done;
  }
  using host = await Host.open(process.cwd(), process.env);
  const describe = async (): Promise<NewWorkflow<DoInput>> => {
    const input = await completeInput(host, chooseRoute(words.join(' '), options, terminal), options);
    // With no terminal and no -y, starting the workflow refuses.
    if (!options.yes && terminal.interactive && !(await confirm(terminal, 'Run this chain?')))
      throw new PlanfoldError('The chain was not approved.', 'Nothing was started. --type chooses another.');
    return { input, subject: input.request, isAcrossRepositories: chainOf(input.type).includes('remediate') };
  };
  return await carryOutWorkflow(host, doWorkflow, describe, options, terminal);
}
