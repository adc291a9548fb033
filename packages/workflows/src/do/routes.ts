// Which commands a kind of request takes, and how a person may change that.
import { listed, PlanfoldError } from '@planfold/core';

export const COMMANDS = ['debug', 'remediate', 'analyze', 'brainstorm', 'plan', 'merge-plans', 'run'] as const;
export type CommandName = (typeof COMMANDS)[number];

export const REQUEST_TYPES = [
  'bugfix',
  'feature',
  'refactor',
  'analysis',
  'brainstorm',
  'discovery',
  'cleanup',
  'batch-planning',
] as const;
export type RequestType = (typeof REQUEST_TYPES)[number];

export const CHAINS: Record<RequestType, readonly CommandName[]> = {
  bugfix: ['debug'],
  feature: ['plan', 'run'],
  refactor: ['plan', 'run'],
  analysis: ['analyze'],
  brainstorm: ['brainstorm', 'plan', 'run'],
  discovery: ['remediate'],
  cleanup: ['remediate'],
  'batch-planning': ['merge-plans', 'run'],
};

interface Steps {
  type: RequestType;
  /** Given when a person has named them, in place of the type's. */
  steps?: CommandName[] | undefined;
  skipped: CommandName[];
}

export interface ChainChange {
  /** Takes the place of the steps that are not done. */
  chain?: readonly string[] | undefined;
  skip?: readonly string[] | undefined;
}

export function stepsOf({ type, steps }: Steps): readonly CommandName[] {
  return steps ?? CHAINS[type];
}

/** `run` belongs to the step that makes its plan. */
export function unitsOf(steps: readonly CommandName[]): CommandName[][] {
  return steps.flatMap((step, at) => (step === 'run' ? [] : [steps[at + 1] === 'run' ? [step, 'run'] : [step]]));
}

/** The steps that are not skipped. A skipped plan takes its run with it. */
export function chainOf(route: Steps): CommandName[] {
  return unitsOf(stepsOf(route))
    .filter(([first]) => first && !route.skipped.includes(first))
    .flat()
    .filter((step) => !route.skipped.includes(step));
}

export function describeSteps(steps: readonly CommandName[]): string {
  return unitsOf(steps)
    .map((unit) => `[${unit.join(' → ')}]`)
    .join(' → ');
}

/** What is `done` stays as it is, so the same change can be asked for twice. */
export function changed<Route extends Steps>(route: Route, change: ChainChange, done: readonly CommandName[]): Route {
  if (change.chain?.length === 0) throw new PlanfoldError('No step was named.', 'Name at least one.');
  const left = (names: readonly string[]): CommandName[] => names.map(commandNamed).filter((c) => !done.includes(c));
  const steps = change.chain ? [...done, ...left(change.chain)] : route.steps;
  const skipped = [...route.skipped.filter((step) => !change.chain?.includes(step)), ...left(change.skip ?? [])];
  const next = { ...route, steps, skipped };
  const all = stepsOf(next);
  const twice = all.find((step, at) => all.indexOf(step) !== at);
  if (twice) throw new PlanfoldError(`The chain has ${twice} twice.`, 'Name each step once.');
  if (all.includes('plan') && all.includes('merge-plans'))
    throw new PlanfoldError('A chain has one plan.', 'Name either plan or merge-plans.');
  if (all.includes('run') && !['plan', 'merge-plans'].includes(all[all.indexOf('run') - 1] ?? ''))
    throw new PlanfoldError('The step run has no plan to run.', 'Put it right after plan or merge-plans.');
  return next;
}

function commandNamed(name: string): CommandName {
  const command = COMMANDS.find((known) => known === name);
  if (command) return command;
  throw new PlanfoldError(`A chain has no step "${name}".`, `Choose from ${listed([...COMMANDS], COMMANDS.length)}.`);
}
