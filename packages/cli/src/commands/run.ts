import { existsSync } from 'node:fs';
import { namesIssues, type PlanRunRequest, previewJson, runOrContinue } from '@planfold/app';
import { logPath } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { printProblems } from '../plans/print-preview.ts';
import { actHere } from '../runs/act.ts';
import { offerFollowUp } from '../runs/offer-follow-up.ts';
import type { Terminal } from '../terminal.ts';

interface RunOptions extends SettingFlags, Omit<PlanRunRequest, 'plans' | 'flags'> {
  plan?: string;
}

export async function execute(operands: string[], options: RunOptions, terminal: Terminal): Promise<ExitCode> {
  const request = { ...options, plans: [...operands, ...(options.plan?.split(',') ?? [])], flags: configFrom(options) };
  const named = options.continue;
  // In `--continue plan.json` the flag has swallowed the plan.
  if (typeof named === 'string' && (namesIssues(named) || (existsSync(named) && !existsSync(logPath(named))))) {
    request.plans.push(named);
    request.continue = true;
  }
  const result = await actHere(terminal, options, (context) => runOrContinue(context, request));
  if ('chosen' in result) {
    terminal.json(previewJson(result.chosen));
    if (!result.chosen.preview.ok) printProblems(result.chosen.preview.problems, terminal);
  } else await offerFollowUp(result.state, options, terminal);
  return EXIT[result.ending];
}
