// From what was asked of `plan`, `analyze` or `brainstorm` to its run.
import type { Context } from '@planfold/app';
import { PlanfoldError, showPath } from '@planfold/core';
import type { GroupStrategy } from '@planfold/merge';
import { carryOutWorkflow, type Driven, type WorkflowRequest } from '../flow/drive-workflow.ts';
import type { NewWorkflow } from '../flow/open-workflow.ts';
import { analyzeWorkflow } from './analyze.ts';
import { brainstormWorkflow } from './brainstorm.ts';
import type { PlanResult } from './deliver.ts';
import { type AdviceInput, adviceInputSchema, type AdviceResult } from './perspectives/advice.ts';
import { PERSPECTIVES } from './perspectives/catalog.ts';
import { type PlanInput, planInputSchema, planWorkflow } from './plan.ts';
import { describeExisting } from './review/existing.ts';
import { isFile, readSource } from './source.ts';
import { requirePlannableRun } from './what-is-left.ts';

type Planner = keyof typeof PERSPECTIVES;

export interface PlanningOptions {
  from?: string;
  quick?: boolean;
  small?: boolean;
  perspectives?: string[];
  depth?: PlanInput['depth'];
  focus?: string;
  maxDomains?: number;
  maxAgents?: number;
  mergeRule?: PlanInput['mergeRule'];
  groupStrategy?: GroupStrategy;
  maxGroups?: number;
  run?: boolean;
  /** A plan that exists, for the next two. */
  plan?: string;
  revise?: string;
  verifyPlan?: boolean;
  dryRun?: boolean;
}

export interface AdviceOptions {
  perspectives?: string[];
  focus?: string;
  maxIdeas?: number;
  depth?: AdviceInput['depth'];
  maxIterations?: number;
}

const DEEP_ROUNDS = 3;
const EXAMPLES = { analyze: '"why is the import slow?"', brainstorm: '"ways to work offline"' };

export function makePlan(context: Context, request: WorkflowRequest & PlanningOptions): Promise<Driven<PlanResult>> {
  // `--run` may be added to a continued run, whose input is in its log already.
  const workflow: typeof planWorkflow = {
    ...planWorkflow,
    script: (flow, input) => planWorkflow.script(flow, { ...input, run: input.run || request.run === true }),
  };
  const words = request.words.join(' ').trim();
  return carryOutWorkflow(context, workflow, request, async () => {
    await requirePlannableRun(context.host, request.from);
    return (await describeExisting(context, words, request)) ?? describePlan(context, words, request);
  });
}

export function analyzeTopic(
  context: Context,
  request: WorkflowRequest & AdviceOptions,
): Promise<Driven<AdviceResult>> {
  return carryOutWorkflow(context, analyzeWorkflow, request, () =>
    describeAdvice('analyze', request.words.join(' '), request),
  );
}

export function brainstormTopic(
  context: Context,
  request: WorkflowRequest & AdviceOptions,
): Promise<Driven<AdviceResult>> {
  return carryOutWorkflow(context, brainstormWorkflow, request, () =>
    describeAdvice('brainstorm', request.words.join(' '), request),
  );
}

/** A request that is only a file's name means that file. */
export function describePlan(
  { host, person }: Context,
  words: string,
  options: PlanningOptions,
): NewWorkflow<PlanInput> {
  const { quick, small, depth, mergeRule, groupStrategy, maxGroups, run, verifyPlan: verify, dryRun } = options;
  if (options.perspectives && !quick)
    throw new PlanfoldError('--perspectives is for a quick plan.', 'Add --quick, or leave it out.');
  if (groupStrategy === 'manual' && person.saysYes)
    throw new PlanfoldError(
      '--group-strategy manual asks you for the groups, and -y asks nothing.',
      'Leave out one of the two.',
    );
  const isFileName = options.from === undefined && isFile(words);
  const from = isFileName ? words : options.from;
  const source = from === undefined ? undefined : readSource(host.root, from);
  const own = isFileName ? '' : words.trim();
  if (source?.recommendsNothing && own === '')
    throw new PlanfoldError(
      `${source.path} recommends no change, so there is nothing to plan.`,
      `Say what you want done: planfold plan "..." --from ${showPath(from ?? '')}`,
    );
  const text = requireRequest('plan', own || (source?.title ?? ''), '"add rate limiting"');
  const input = planInputSchema.parse({
    request: { text, focus: options.focus?.trim() || undefined, source },
    ideas: own === '' ? source?.ideas : [],
    perspectives: quick ? choosePerspectives('plan', options.perspectives) : undefined,
    maxDomains: options.maxDomains ?? options.maxAgents,
    ...{ small, depth, mergeRule, groupStrategy, maxGroups, run, verify, dryRun },
  });
  return { input, subject: text };
}

export function describeAdvice(
  workflow: keyof typeof EXAMPLES,
  topic: string,
  { perspectives, focus, maxIdeas, depth, maxIterations = depth === 'deep' ? DEEP_ROUNDS : 1 }: AdviceOptions,
): NewWorkflow<AdviceInput> {
  const text = requireRequest(workflow, topic, EXAMPLES[workflow]);
  const request = { text, focus: focus?.trim() || undefined };
  const input = adviceInputSchema.parse({
    request,
    perspectives: choosePerspectives(workflow, perspectives),
    ...{ maxIdeas, depth, maxIterations },
  });
  return { input, subject: text };
}

function requireRequest(workflow: Planner, text: string, example: string): string {
  if (text.trim() !== '') return text.trim();
  throw new PlanfoldError(
    `planfold ${workflow} needs a request.`,
    `Give one in quotes: planfold ${workflow} ${example}`,
  );
}

/** All of them when none is named. A name may be cut short, as in `arch`. */
function choosePerspectives(workflow: Planner, names: readonly string[] = []): string[] {
  const known = Object.keys(PERSPECTIVES[workflow]);
  const chosen = names.map((name) => {
    const [match, other] = known.filter((perspective) => perspective.startsWith(name.toLowerCase()));
    if (match !== undefined && other === undefined) return match;
    throw new PlanfoldError(`planfold ${workflow} has no perspective "${name}".`, `Choose from ${known.join(', ')}.`);
  });
  return chosen.length > 0 ? [...new Set(chosen)] : known;
}
