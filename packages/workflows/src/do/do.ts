// Carries out a chain of commands. Its log notes the route, and each link's run and what came of it.
import { relative } from 'node:path';
import { jsonText, PlanfoldError } from '@planfold/core';
import { runFolderOf } from '@planfold/runner';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import { type Workflow, WorkflowPaused } from '../flow/workflow.ts';
import { runLink } from './links.ts';
import { handoverSchema, isOnlySmallPlan, type Route, routeSchema } from './model.ts';
import { agree, approveAgents, askKind, askWayOn, describeRoute } from './questions.ts';
import { readied } from './readiness.ts';
import { type ChainChange, chainOf, changed, type CommandName, COMMANDS, stepsOf } from './routes.ts';

const ROUTE_KEY = 'route';

const linkSchema = handoverSchema.extend({
  command: z.enum(COMMANDS),
  status: z.enum(['pending', 'started', 'waiting', 'failed', 'skipped', 'completed']),
});
type ChainLink = z.output<typeof linkSchema>;

const chainSchema = z.object({ folder: z.string(), input: routeSchema, links: z.array(linkSchema) });
type Chain = z.output<typeof chainSchema>;

export const doWorkflow: Workflow<Route, Chain, Record<string, unknown>> = {
  name: 'do',
  input: routeSchema,
  findings: chainSchema,
  documents: (chain) => ({ [`${chain.folder}/chain.json`]: jsonText(describeChain(chain)) }),
  // The merged plan may hold commands alone.
  needsAgent: (route) => !route.sure || chainOf(route).some((step) => step !== 'merge-plans' && step !== 'run'),
  approvesCommands: true,
  script: (flow, input) => followChain(flow, input, {}),
};

export async function followChain(
  flow: Flow<Chain>,
  input: Route,
  change: ChainChange,
): Promise<Record<string, unknown>> {
  let route = flow.recall(ROUTE_KEY, routeSchema) ?? input;
  const take = (next: Route): void => flow.note(ROUTE_KEY, (route = next));
  if (change.chain ?? change.skip) {
    const next = changed(route, change, doneIn(chainNow(flow, route)));
    if (change.chain) Object.assign(next, { sure: true, why: 'but you have named the steps' });
    take(next.sure ? await readied(flow.host, next) : next);
    if (route.isAgreed) flow.person.tell({ kind: 'commands', lines: describeRoute(route) });
  }
  if (!route.sure) take(await askKind(flow, route));
  // Planning only reads, and the plan is shown with the settings' commands before any of them runs.
  const mayPlanUnasked = (): boolean => input.sure && isOnlySmallPlan(route);
  if (!route.isAgreed && mayPlanUnasked()) {
    flow.person.tell({ kind: 'commands', lines: describeRoute(route) });
    await approveAgents(flow, 'Have this agent write the plan?');
  }

  for (;;) {
    if (!route.isAgreed && !mayPlanUnasked()) take(await agree(flow, route, doneIn(chainNow(flow, route))));
    const chain = chainNow(flow, route);
    const link = chain.links.find(({ status }) => status === 'pending');
    if (!link) return (flow.publish(chain), describeChain(chain));
    const error = await follow(flow, chain, link);
    if (!error) continue;
    const mayAsk = link.status === 'failed' && !flow.person.saysYes;
    if (mayAsk) flow.person.warn(error.message);
    const next = mayAsk ? await askWayOn(flow, route, link.command, doneIn(chain)) : null;
    if (!next) throw stoppedAt(flow, chain, link, error);
    take(next);
  }
}

/** As the log has it. */
function chainNow(flow: Flow, route: Route): Chain {
  const { root } = flow.host;
  const links = stepsOf(route).map((command): ChainLink => {
    const result = flow.recall(`${command}-result`, handoverSchema);
    const status = result ? 'completed' : chainOf(route).includes(command) ? 'pending' : 'skipped';
    return { command, status, run: flow.linkedRun(`${command}-run`), output: null, branch: null, ...result };
  });
  return { folder: relative(root, runFolderOf(root, flow.state.run)), input: route, links };
}

function doneIn({ links }: Chain): CommandName[] {
  return links.filter(({ status }) => status === 'completed').map(({ command }) => command);
}

/** Returns why the link is not done, if it is not. */
async function follow(flow: Flow<Chain>, chain: Chain, link: ChainLink): Promise<PlanfoldError | null> {
  const { command } = link;
  const previous = chain.links.findLast(({ status }) => status === 'completed');
  link.status = 'started';
  flow.publish(chain);
  if (chain.links.length > 1) flow.person.say(`\nStep ${placeOf(chain, link)}: planfold ${command}`);
  try {
    const handover = await flow.link(`${command}-run`, (tie) =>
      runLink(tie, { command, route: chain.input, previous }),
    );
    flow.note(`${command}-result`, handover);
    return null;
  } catch (error) {
    if (!(error instanceof PlanfoldError)) throw error;
    link.status = error instanceof WorkflowPaused ? 'waiting' : 'failed';
    link.run = flow.linkedRun(`${command}-run`);
    flow.publish(chain);
    return error;
  }
}

function stoppedAt({ state }: Flow, chain: Chain, link: ChainLink, error: PlanfoldError): PlanfoldError {
  const waits = link.status === 'waiting';
  const message = `The chain ${waits ? 'waits' : 'has stopped'} at ${link.command}, step ${placeOf(chain, link)}. ${error.message}`;
  const goOn = `To go on with the chain from that step: planfold do --continue ${state.run}`;
  const hint = `${error.hint}\n${goOn}\nWith that, --skip or --chain changes the steps that are left.`.trim();
  return waits ? new WorkflowPaused(message, hint) : new PlanfoldError(message, hint, 'unfinished');
}

function placeOf({ links }: Chain, link: ChainLink): string {
  return `${links.indexOf(link) + 1} of ${links.length}`;
}

function describeChain({ input, links }: Chain): Record<string, unknown> {
  const { request, type, complexity } = input;
  return { request, type, complexity, chain: chainOf(input), steps: links };
}
