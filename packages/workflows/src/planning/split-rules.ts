// What a split into domains is, which ones are refused, and how its ids are shared out.
import { Graph, taskSchema } from '@planfold/core';
import { nameKey } from '@planfold/merge';
import { findCycles } from '@planfold/plans';
import * as z from 'zod';
import { level, prose } from './answers.ts';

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

export const leftOutSchema = z.array(z.object({ item: prose, why: prose }));

export const proposalSchema = z.object({
  summary: prose,
  approach: prose,
  complexity: level,
  sub_domains: z.array(proposedDomainSchema).min(1),
  left_out: leftOutSchema.default([]),
});
type Proposal = z.output<typeof proposalSchema>;

const domainSchema = proposedDomainSchema.extend({ task_id_range: z.tuple([z.int(), z.int()]) });
export type Domain = z.output<typeof domainSchema>;

/** Its domains come after those that they depend on. */
export const splitSchema = proposalSchema.extend({
  sub_domains: z.array(domainSchema),
  left_out: leftOutSchema.optional(),
});
export type Split = z.output<typeof splitSchema>;

export function taskId(number: number): string {
  return `TASK-${String(number).padStart(3, '0')}`;
}

export function describeRange({ task_id_range: [first, last] }: Domain): string {
  return `${taskId(first)} to ${taskId(last)}`;
}

/** Once the user has adjusted a split, a small request may have several domains. */
export function splitProblems(
  { complexity, sub_domains: domains }: Proposal,
  { maxDomains, isAdjusted }: { maxDomains: number; isAdjusted: boolean },
): string[] {
  const isOverSplit = complexity === 'low' && domains.length > 1 && !isAdjusted;
  const names = domains.map(({ focus_area }) => focus_area);
  return [
    ...(names.length > maxDomains ? [`There are ${names.length} domains, and at most ${maxDomains} are allowed.`] : []),
    ...(isOverSplit ? ['A request of low complexity stays one domain. Join them, or correct the complexity.'] : []),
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
  const unfocused = proposal.sub_domains
    .filter(({ focus_area }) => !kept.has(focus_area))
    .map(({ description }) => ({ item: description, why: `The focus was ${focus}` }));
  return { ...proposal, sub_domains: domains, left_out: [...proposal.left_out, ...unfocused] };
}
