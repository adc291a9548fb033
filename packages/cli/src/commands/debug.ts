import { isDeepStrictEqual } from 'node:util';
import { PlanfoldError, readRun } from '@planfold/core';
import { Host } from '@planfold/runner';
import { type DebugInput, debugWorkflow } from '@planfold/workflows';
import { cleanFolder } from '../debugging/clean.ts';
import { type BugFlags, describeBug } from '../debugging/request.ts';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { carryOutWorkflow, type WorkflowFlags } from '../workflows/drive-workflow.ts';
import { runsOfWorkflow } from '../workflows/open-workflow.ts';

interface DebugOptions extends WorkflowFlags, BugFlags {
  clean?: boolean;
  fresh?: boolean;
}

export async function execute(words: string[], options: DebugOptions, terminal: Terminal): Promise<ExitCode> {
  using host = await Host.open(process.cwd(), process.env);
  const isNew = words.length > 0 || (options.repro ?? options.scope ?? options.focus ?? options.depth) !== undefined;
  if (isNew && (options.clean || options.continue !== undefined)) {
    const flag = options.clean ? '--clean' : '--continue';
    const message = `${flag} takes no description of a bug, and no --repro, --scope, --focus or --depth.`;
    throw new PlanfoldError(message, 'Leave out one or the other.');
  }
  if (options.clean) return await cleanFolder(host, terminal);
  const describe = (): ReturnType<typeof describeBug> => describeBug(host, words.join(' '), options);
  const earlier = options.continue ?? (options.fresh ? undefined : unfinishedRunFor(host, (await describe()).input));
  if (earlier !== options.continue) terminal.say('This bug has an unfinished session. To start over, add --fresh.');
  return await carryOutWorkflow(host, debugWorkflow, describe, { ...options, continue: earlier }, terminal);
}

/** The latest run for this very request, unless that one has come to its end. */
function unfinishedRunFor(host: Host, input: DebugInput): string | undefined {
  const asLogged: unknown = JSON.parse(JSON.stringify(input));
  for (const folder of runsOfWorkflow(host, debugWorkflow, input.bug)) {
    const { workflow, status } = readRun(folder).state;
    if (isDeepStrictEqual(workflow?.input, asLogged))
      return status === 'running' || status === 'interrupted' ? folder : undefined;
  }
  return undefined;
}
