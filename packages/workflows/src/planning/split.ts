// Divides a request into domains that can be planned apart.
import { fenced, findCycles, Graph, listed, nameKey, oneLine, plural, taskSchema } from '@planfold/core';
import * as z from 'zod';
import template from '../../prompts/plan/split.md';
import type { Flow } from '../flow/flow.ts';
import { fillPrompt } from '../flow/prompt.ts';
import { WorkflowPaused } from '../flow/workflow.ts';
import { level, prose, requireAnswer } from './answers.ts';
import { asJson, languageProblems, type Request } from './request.ts';

const IDS_PER_DOMAIN = 100;

const proposedDomainSchema = z.object({
  // It names a folder and a step.
  focus_area: z
    .string()
    .max(40)
    .regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, 'Use lower-case ASCII letters, digits and dashes, as in "rate-limiter"'),
  description: prose,
  estimated_effort: level,
  dependencies: z.array(z.string()).describe('The focus_area of each domain whose work this one builds on.'),
});

const proposalSchema = z.object({
  summary: prose,
  approach: prose,
  complexity: level,
  sub_domains: z.array(proposedDomainSchema).min(1),
});
type Proposal = z.output<typeof proposalSchema>;

const domainSchema = proposedDomainSchema.extend({ task_id_range: z.tuple([z.int(), z.int()]) });
export type Domain = z.output<typeof domainSchema>;

/** Its domains come after those that they depend on. */
export const splitSchema = proposalSchema.extend({ sub_domains: z.array(domainSchema) });
export type Split = z.output<typeof splitSchema>;

export function taskId(number: number): string {
  return `TASK-${String(number).padStart(3, '0')}`;
}

export function describeRange({ task_id_range: [first, last] }: Domain): string {
  return `${taskId(first)} to ${taskId(last)}`;
}

/** Proposes splits until the user takes one. `briefing` is the request with all that is known by now. */
export async function split(flow: Flow, request: Request, briefing: string, maxDomains: number): Promise<Split> {
  const wishes: string[] = [];
  for (let round = 1; ; round++) {
    const id = round === 1 ? 'split' : `split-${round}`;
    const proposal = await requireAnswer(flow, id, {
      title: 'Split the request into domains',
      prompt: fillPrompt(template, { briefing, maxDomains, wishes: wishes.join('\n\n') }),
      schema: proposalSchema,
      validate: (answer) => [
        ...splitProblems(answer, maxDomains),
        ...(round === 1 ? sizeProblems(answer) : []),
        ...languageProblems(request, [answer.summary]),
      ],
    });
    const numbered = numberDomains(proposal, request.focus);
    const wish = await flow.remember(`${id}-wish`, z.string(), () => review(flow, numbered));
    if (wish === '') return numbered;
    wishes.push(`## Proposal ${round} was turned down`, fenced(asJson(proposal)), 'The person said:', fenced(wish));
  }
}

export function splitProblems({ sub_domains: domains }: Proposal, maxDomains: number): string[] {
  const names = domains.map(({ focus_area }) => focus_area);
  return [
    ...(names.length > maxDomains ? [`There are ${names.length} domains, and at most ${maxDomains} are allowed.`] : []),
    ...names.filter((name, index) => names.indexOf(name) < index).map((name) => `Two domains are called "${name}".`),
    ...domains.flatMap(({ focus_area, dependencies }) =>
      dependencies
        .filter((name) => !names.includes(name))
        .map((name) => `${focus_area} depends on "${name}", which is no domain. They are ${names.join(', ')}.`),
    ),
    ...findCycles(graphOf(domains)).map(
      (cycle) => `Domains depend on each other in a cycle: ${cycle.join(' -> ')}. Join them, or drop a dependency.`,
    ),
  ];
}

/** Only the first proposal is held to this: after that, the user's wishes count. */
function sizeProblems({ complexity, sub_domains: domains }: Proposal): string[] {
  const isOverSplit = complexity === 'low' && domains.length > 1;
  return isOverSplit ? ['A request of low complexity stays one domain. Join them, or correct the complexity.'] : [];
}

function graphOf(domains: Proposal['sub_domains']): Graph {
  return new Graph(
    domains.map(({ focus_area: id, dependencies }) => taskSchema.parse({ id, title: id, depends_on: dependencies })),
  );
}

/** A focus that names a domain keeps that one, with those that it cannot do without. */
export function numberDomains(proposal: Proposal, focus: string | undefined): Split {
  const graph = graphOf(proposal.sub_domains);
  const names = graph.order.map(({ id }) => id);
  const focused = names.filter((name) => nameKey(name) === nameKey(focus ?? ''));
  const kept = new Set(focused.length > 0 ? focused : names);
  for (const name of kept) for (const dependency of graph.dependencies(name)) kept.add(dependency);
  const domains = names
    .filter((name) => kept.has(name))
    .flatMap((name) => proposal.sub_domains.filter(({ focus_area }) => focus_area === name))
    .map((domain, index): Domain => ({
      ...domain,
      task_id_range: [index * IDS_PER_DOMAIN + 1, (index + 1) * IDS_PER_DOMAIN],
    }));
  return { ...proposal, sub_domains: domains };
}

/** What the user wants changed, or nothing. */
async function review({ person }: Flow, { summary, sub_domains: domains }: Split): Promise<string> {
  const lines = domains.map(({ focus_area, description, dependencies }) => {
    const after = dependencies.length > 0 ? ` (after ${listed(dependencies)})` : '';
    return `  ${focus_area}: ${oneLine(description)}${after}`;
  });
  person.say([oneLine(summary), `${plural(domains.length, 'domain')}:`, ...lines].join('\n'));
  const choices = [
    ['plan', 'Plan them'],
    ['adjust', 'Adjust them'],
    ['stop', 'Stop here'],
  ] as const;
  for (;;) {
    const choice = await person.choose('Plan these domains?', choices, 'plan');
    if (choice === 'plan') return '';
    if (choice === 'stop') throw new WorkflowPaused('No tasks were planned.', 'To go on: planfold plan --continue');
    const wish = await person.write('What should change?', '');
    if (wish !== '') return wish;
  }
}
