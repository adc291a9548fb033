// From the words and flags given to `planfold do` to its run.
import type { Context, Person } from '@planfold/app';
import { PlanfoldError } from '@planfold/core';
import { carryOutWorkflow, type Driven, type WorkflowRequest } from '../flow/drive-workflow.ts';
import { classify } from './classify.ts';
import { doWorkflow, followChain } from './do.ts';
import { isSmall, type Route } from './model.ts';
import { describeRoute } from './questions.ts';
import { readied } from './readiness.ts';
import { type ChainChange, chainOf, CHAINS, changed, REQUEST_TYPES, type RequestType, unitsOf } from './routes.ts';

export interface ChainOptions extends ChainChange {
  type?: RequestType;
  depth?: Route['depth'];
  repro?: string;
  plan?: string[];
}

export async function doRequest(context: Context, request: WorkflowRequest & ChainOptions): Promise<Driven> {
  // A continued chain has its input in its log already.
  const workflow: typeof doWorkflow =
    request.continue === undefined
      ? doWorkflow
      : { ...doWorkflow, script: (flow, input) => followChain(flow, input, request) };
  const driven = await carryOutWorkflow(context, workflow, request, async () => {
    const route = routeFor(request.words.join(' '), request);
    // In a folder of repositories no agent can be asked, and only remediation can work.
    if (!route.sure && !context.host.repository && chainOf(route).includes('remediate'))
      Object.assign(route, { sure: true, why: 'a guess' });
    const input = route.sure ? await readied(context.host, route, request) : route;
    return { input, subject: input.request, isAcrossRepositories: chainOf(input).includes('remediate') };
  });
  return driven.error?.kind === 'input' ? { ...driven, ending: 'badInput' } : driven;
}

/** Shows the chain that a request would take, and starts nothing. */
export function previewChain(person: Person, text: string, options: ChainOptions): Record<string, unknown> {
  const route = routeFor(text, options);
  person.tell({ kind: 'commands', lines: describeRoute(route) });
  const { type, sure, complexity } = route;
  return { type, sure, complexity, small: isSmall(route), chain: chainOf(route), units: unitsOf(chainOf(route)) };
}

function routeFor(text: string, options: ChainOptions): Route {
  const request = text.trim();
  if (request === '')
    throw new PlanfoldError('planfold do needs a request.', 'Give one in quotes: planfold do "add a --quiet flag"');
  const { type: read, order, complexity, small } = classify(request);
  const first = options.chain?.[0];
  const ofChain = [read, ...REQUEST_TYPES].find((type) => CHAINS[type][0] === first);
  const ofFlags = options.repro !== undefined ? 'bugfix' : options.plan && 'batch-planning';
  const said = options.type ?? ofChain ?? (order === null ? ofFlags : undefined);
  const why = said ? 'as you said' : order ? `from "${order}"` : 'a guess; an agent is asked when it is not a dry run';
  const start: Route = {
    ...{ request, type: said ?? read, sure: said !== undefined || order !== null, why, isAgreed: false },
    ...{ complexity, small: small && !options.depth, skipped: [], plans: [] },
    depth: options.depth ?? (complexity === 'complex' ? 'deep' : 'standard'),
  };
  const route = changed(start, options, []);
  for (const [flag, only, step] of [
    ['repro', 'bugfix', 'debug'] as const,
    ['plan', 'batch-planning', 'merge-plans'] as const,
  ]) {
    if (options[flag] !== undefined && !chainOf(route).includes(step))
      throw new PlanfoldError(`--${flag} is for the step ${step}, which this chain lacks.`, `Add --type ${only}.`);
  }
  return route;
}
