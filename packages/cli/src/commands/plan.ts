import { PlanfoldError } from '@planfold/core';
import { FOR_NEW_PLANS, makePlan, namesPlan, type PlanningOptions } from '@planfold/workflows';
import type { ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow, refuseNewRequest, type WorkflowFlags } from '../workflows/command.ts';

/** `--verify` may be given twice, once in each of its meanings. */
type Flags = Omit<WorkflowFlags, 'verify'> & PlanningOptions & { verify?: (string | true)[] };

export function execute(words: string[], { verify = [], ...flags }: Flags, terminal: Terminal): Promise<ExitCode> {
  const values = verify.filter((value) => value !== true);
  const plan = values.findLast(namesPlan);
  const command = values.findLast((value) => !namesPlan(value));
  const verifyPlan = verify.includes(true) || plan !== undefined;
  refuseNewRequest(words, { ...flags, verify: verifyPlan ? '' : undefined }, [
    ...FOR_NEW_PLANS,
    'from',
    'plan',
    'revise',
    'verify',
    'dryRun',
  ]);
  if (command && words.length === 0 && !verifyPlan && (flags.continue ?? flags.from ?? flags.revise) === undefined) {
    throw new PlanfoldError(
      `planfold plan needs a request. "${command}" is the path of no plan, so --verify took it for the project check.`,
      'To verify a new plan, put the request first: planfold plan "add rate limiting" --verify',
    );
  }
  return executeWorkflow(makePlan, words, { plan, ...flags, verifyPlan, verify: command }, terminal);
}
