// Carries out one command of a chain, in this process, and says what it hands to the next.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Cancelled, type Context, mergePlans } from '@planfold/app';
import {
  allTasks,
  describeNeed,
  describeProgress,
  logPath,
  needsOf,
  PlanfoldError,
  type RunState,
  showPath,
  summarize,
} from '@planfold/core';
import { UNIFIED_PLAN } from '@planfold/merge';
import { loadPlan } from '@planfold/plans';
import { debugWorkflow } from '../debug/debug.ts';
import { type Link, runChild, underParent } from '../flow/child-run.ts';
import { driveWorkflow } from '../flow/drive-workflow.ts';
import { type NewWorkflow, resumeWorkflow, startWorkflow } from '../flow/open-workflow.ts';
import { type Workflow, WorkflowPaused } from '../flow/workflow.ts';
import { analyzeWorkflow } from '../planning/analyze.ts';
import { brainstormWorkflow } from '../planning/brainstorm.ts';
import { planWorkflow } from '../planning/plan.ts';
import { describeAdvice, describePlan } from '../planning/start.ts';
import { remediateWorkflow } from '../remediate/remediate.ts';
import { describeRemediation } from '../remediate/start.ts';
import { type CommandRequest, type Handover, isSmall } from './model.ts';

/** It throws unless the command is done. */
export async function runLink(link: Link, { command, route, previous }: CommandRequest): Promise<Handover> {
  const { request, depth, repro, plans } = route;
  const deep = depth === 'deep' ? { depth } : {};
  const from = previous?.output ?? undefined;

  switch (command) {
    case 'debug': {
      const bug = { subject: request, input: { bug: request, repro, scope: [], depth } };
      const { run, result } = await playLink(link, debugWorkflow, () => bug);
      return { run, output: result.folder, branch: result.fix.branch };
    }
    case 'remediate': {
      const describe = ({ host }: Context): ReturnType<typeof describeRemediation> =>
        describeRemediation(host, [], { focus: request });
      const { run } = await playLink(link, remediateWorkflow, describe);
      return { run, output: null, branch: null };
    }
    case 'analyze': {
      // Further rounds are paid for only when a person asks for each.
      const options = { ...deep, maxIterations: link.person.saysYes ? 1 : undefined };
      const { run, result } = await playLink(link, analyzeWorkflow, () => describeAdvice(command, request, options));
      return { run, output: result.output, branch: null };
    }
    case 'brainstorm': {
      const { run, result } = await playLink(link, brainstormWorkflow, () => describeAdvice(command, request, {}));
      return { run, output: result.output, branch: null };
    }
    case 'plan': {
      // With no words of its own, a plan is made of the brainstorm's best idea, or of what the analysis recommends.
      const advice = previous?.command === 'brainstorm' || previous?.command === 'analyze' ? from : undefined;
      const options = { from: advice, small: isSmall(route), ...deep };
      const { run, result } = await playLink(link, planWorkflow, (context) =>
        describePlan(context, advice ? '' : request, options),
      );
      return { run, output: result.plan, branch: result.run?.branch ?? null };
    }
    case 'merge-plans':
      return { run: null, output: await unifiedPlan(link, plans), branch: null };
    case 'run':
      if (from === undefined) throw new Error('The link before "run" has made no plan.');
      // Someone has continued the planning by itself, and run the plan from there.
      if (previous?.branch) return { run: null, output: null, branch: previous.branch };
      return runPlan(link, from);
  }
}

async function playLink<Input, Findings, Result>(
  link: Link,
  workflow: Workflow<Input, Findings, Result>,
  describe: (context: Context) => NewWorkflow<Input>,
): Promise<{ run: string; result: Result }> {
  using host = await link.host.another();
  const { person, flags, settings: seen, outermost, earlier } = link;
  const context = { host, person };
  const run =
    earlier !== undefined && existsSync(logPath(earlier))
      ? await resumeWorkflow(context, workflow, earlier, { flags, seen })
      : await startWorkflow(context, workflow, describe(context), { flags, seen });
  if (run.folder !== earlier) link.onStart(run.folder);
  const { ending, state, result, error, crash } = await underParent(link, run, () =>
    driveWorkflow(context, workflow, run, outermost),
  );
  if (crash) throw crash;
  person.tell({ kind: 'link-ended', state, error });
  if (ending === 'interrupted') throw new Cancelled();
  if (ending === 'done' && result !== undefined) return { run: basename(run.folder), result };
  throw error ?? unfinished(state);
}

async function unifiedPlan({ host: { cwd, env }, person }: Link, plans: string[]): Promise<string> {
  const { written, disagreements = [] } = await mergePlans({ cwd, env, person }, plans);
  if (!written) throw new PlanfoldError('The plans cannot be merged as they stand.', 'Correct them.');
  const unified = join(written.output, UNIFIED_PLAN);
  if (disagreements.every(({ settled }) => settled)) return unified;
  throw new PlanfoldError(
    'The plans disagree, and that is for you to decide.',
    `Make them agree, or edit the merged plan and run it yourself: planfold run ${showPath(unified)}`,
  );
}

async function runPlan(link: Link, path: string): Promise<Handover> {
  const { plan, problems } = loadPlan(path);
  const errors = problems.filter(({ severity }) => severity === 'error');
  if (link.earlier === undefined && errors.length > 0) {
    link.person.tell({ kind: 'problems', problems: errors });
    throw new PlanfoldError('The plan cannot run as it stands.', `Correct ${showPath(path)}.`);
  }
  const { state, isDone } = await runChild(link, { plan, isPlanFixed: false });
  if (!isDone) throw unfinished(state);
  return { run: state.run, output: null, branch: state.branch };
}

function unfinished(state: RunState): PlanfoldError {
  const progress = state.status === 'completed' ? 'it is not merged' : describeProgress(summarize(state));
  const message = `${state.run} is not done: ${progress}.`;
  if (state.status !== 'interrupted') return new PlanfoldError(message, '');
  const waiting = needsOf(state)
    .filter(({ kind }) => kind === 'disputed')
    .map(describeNeed)
    .join('\n');
  const isOverBudget = allTasks(state).some(({ waitingOn }) => waitingOn === 'budget');
  return new WorkflowPaused(message, isOverBudget ? "The chain's budget is spent, so give it a higher one." : waiting);
}
