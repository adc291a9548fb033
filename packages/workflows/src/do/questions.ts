// What a chain asks: the agent for the kind of work, and the person for a yes, a change, or a way on from a failure.
import type { Line } from '@planfold/app';
import { commandsIn, describeSandbox, oneLine, PlanfoldError } from '@planfold/core';
import * as z from 'zod';
import prompt from '../../prompts/do/classify.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { describeRequest } from '../planning/request.ts';
import { isSmall, type Route } from './model.ts';
import { readied } from './readiness.ts';
import {
  chainOf,
  CHAINS,
  changed,
  type CommandName,
  COMMANDS,
  describeSteps,
  REQUEST_TYPES,
  stepsOf,
} from './routes.ts';

type Choice<Value> = readonly [value: Value, label: string];

const APPROVED_KEY = 'approved';

const kindSchema = z.object({ type: z.enum(REQUEST_TYPES), isSmall: z.boolean(), reason: z.string() });

export function describeRoute(route: Route): Line[] {
  const chain = chainOf(route);
  const skipped = stepsOf(route).filter((step) => !chain.includes(step));
  const absent = route.skipped.filter((step) => !skipped.includes(step)).map((step) => `${step} is not in this chain`);
  const lines: Line[] = [
    ['Type', `${route.type} (${route.why})`],
    ['Complexity', `${route.complexity}${isSmall(route) ? '; one agent makes a small plan' : ''}`],
    ['Chain', describeSteps(chain)],
    ['Skipped', [...skipped, ...absent].join(', ')],
  ];
  return lines.filter(([, text]) => text !== '');
}

/** Of the settings' commands, a step that only reads runs none but its agent's. */
export async function approveAgents(flow: Flow, question: string): Promise<void> {
  const all = commandsIn({ agents: flow.state.settings.agents });
  const lines = unapproved(flow, all);
  if (lines.length === 0) return;
  if (!(await flow.person.approve(question, lines)))
    throw new PlanfoldError('The commands were not approved.', 'Nothing was started.');
  flow.note(
    APPROVED_KEY,
    all.map(([, text]) => text),
  );
}

/** One small step settles what the words could not. */
export async function askKind(flow: Flow, route: Route): Promise<Route> {
  await approveAgents(flow, 'Ask the agent what kind of work this is?');
  const result = await flow.ask('classify', {
    title: 'Say what kind of work it is',
    complexity: 'low',
    schema: kindSchema,
    prompt: fillPrompt(prompt, { request: describeRequest({ text: route.request }) }),
  });
  if (!result.ok) {
    const hint = `To ask again: planfold do --continue ${flow.state.run}\nOr say it yourself, with --type.`;
    throw new PlanfoldError(`The agent did not say what kind of work this is: ${result.error}`, hint, 'unfinished');
  }
  const { type, isSmall: small, reason } = result.answer;
  return { ...route, type, sure: true, small: route.small && small, why: `says the agent: ${oneLine(reason, 200)}` };
}

/** One question covers the chain and the settings' commands. */
export async function agree(flow: Flow, proposed: Route, done: readonly CommandName[]): Promise<Route> {
  const { person, host, state } = flow;
  const commands = unapproved(flow, commandsIn(state.settings));
  if (commands.length > 0 || state.settings.sandbox) commands.push(['Sandbox', describeSandbox(state.settings)]);
  for (let route = proposed; ;) {
    person.tell({ kind: 'commands', lines: [...describeRoute(route), ...commands] });
    const choices: Choice<'yes' | 'change' | 'no'>[] = [
      ['yes', 'Yes'],
      ['change', 'Change it'],
      ['no', 'No'],
    ];
    const answer = await person.choose('Run this chain?', choices, 'yes');
    if (answer === 'no') throw new PlanfoldError('The chain was not approved.', 'Nothing more was started.');
    try {
      if (answer === 'change') route = await (done.length > 0 ? askSteps(flow, route, done) : adjust(flow, route));
      else return { ...(await readied(host, route)), isAgreed: true };
    } catch (error) {
      warnOrThrow(flow, error);
    }
  }
}

/** The route to go on by, which tries the step again if it still has it. Null stops the chain, as `-y` always does. */
export async function askWayOn(
  flow: Flow,
  route: Route,
  failed: CommandName,
  done: readonly CommandName[],
): Promise<Route | null> {
  const without = changed(route, { skip: [failed] }, done);
  const rest = chainOf(without).filter((step) => !done.includes(step));
  const choices: Choice<'stop' | 'retry' | 'skip' | 'change'>[] = [
    ['stop', 'Stop here, and go on later'],
    ['retry', 'Try it again'],
    ...(rest.length > 0 ? [['skip', `Skip it, and go on with ${describeSteps(rest)}`] as const] : []),
    ['change', 'Go on with other steps'],
  ];
  for (;;) {
    const answer = await flow.person.choose(`The step ${failed} has failed.`, choices, 'stop');
    if (answer !== 'change') return { stop: null, retry: route, skip: without }[answer];
    try {
      return await readied(flow.host, await askSteps(flow, route, done));
    } catch (error) {
      warnOrThrow(flow, error);
    }
  }
}

async function adjust(flow: Flow, route: Route): Promise<Route> {
  const chain = chainOf(route);
  const others = REQUEST_TYPES.filter((type) => CHAINS[type].join() !== chain.join());
  const choices: Choice<string>[] = [
    ['write', 'Write the steps myself'],
    ...(isSmall(route) ? [['full', 'Make a full plan, with explorers and questions'] as const] : []),
    ...(chain.length > 1 ? chain.map((step) => [step, `Skip ${step}`] as const) : []),
    ...others.map((type) => [`as ${type}`, `Take it as ${type}: ${describeSteps(CHAINS[type])}`] as const),
  ];
  const answer = await flow.person.choose('Change what?', choices, 'write');
  const type = others.find((other) => `as ${other}` === answer);
  if (type) return { ...route, type, why: 'as you said', steps: undefined, skipped: [] };
  if (answer === 'write') return askSteps(flow, route, []);
  return answer === 'full' ? { ...route, small: false } : changed(route, { skip: [answer] }, []);
}

async function askSteps({ person }: Flow, route: Route, done: readonly CommandName[]): Promise<Route> {
  const left = chainOf(route).filter((step) => !done.includes(step));
  const text = await person.write(`Which steps, in order? There are ${COMMANDS.join(', ')}.`, left.join(', '));
  return changed(route, { chain: text.split(/[\s,，→]+/).filter(Boolean) }, done);
}

function unapproved(flow: Flow, lines: readonly Line[]): Line[] {
  const approved = flow.recall(APPROVED_KEY, z.array(z.string())) ?? [];
  return lines.filter(([, text]) => !approved.includes(text));
}

/** A person who is there can choose again. */
function warnOrThrow({ person }: Flow, error: unknown): void {
  if (!(error instanceof PlanfoldError) || person.saysYes) throw error;
  person.warn(`${error.message} ${error.hint}`);
}
