// Refuses at once what a later step of the chain would refuse.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { namedPlans } from '@planfold/app';
import { isGlob, listed, PlanfoldError, showPath } from '@planfold/core';
import { findPlans, Problems } from '@planfold/plans';
import type { Host } from '@planfold/runner';
import { describeBug } from '../debug/start.ts';
import { describeRemediation } from '../remediate/start.ts';
import type { Route } from './model.ts';
import { chainOf } from './routes.ts';

/** The route with the reproduction and the plans that its steps need. */
export async function readied(
  host: Host,
  route: Route,
  given: { repro?: string; plan?: string[] } = {},
): Promise<Route> {
  const chain = chainOf(route);
  if (chain.length === 0) throw new PlanfoldError('Every step of the chain is skipped.', 'Leave at least one.');
  const bug = chain.includes('debug') ? await describeBug(host, route.request, { repro: given.repro }) : undefined;
  if (chain.includes('remediate')) describeRemediation(host, [], {});
  const lacksPlans = chain.includes('merge-plans') && route.plans.length === 0;
  const plans = lacksPlans ? plansFor(host.root, given.plan ?? pathsIn(route.request)) : route.plans;
  return { ...route, repro: bug?.input.repro ?? route.repro, plans };
}

function plansFor(root: string, names: readonly string[]): string[] {
  const problems = new Problems();
  const requests = namedPlans(names, root, {}, problems);
  const plans = requests.map(({ source, tag }) => resolve(source) + (tag ? `#${tag}` : ''));
  const missing = requests.find(({ source }) => !existsSync(source));
  const fault = missing
    ? `There is no plan at ${missing.source}.`
    : problems.list.find(({ severity }) => severity === 'error')?.message;
  if (fault === undefined && new Set(plans).size > 1) return plans;
  const known = listed(findPlans(root).map(({ path }) => showPath(path)));
  throw new PlanfoldError(
    fault ?? `Merging takes two or more plans, and the request names ${plans.length > 0 ? 'one' : 'none'}.`,
    `Give their paths in the request, or with --plan.${known && ` Plans here: ${known}.`} For other work, give --type.`,
  );
}

/** A plan's file that does not exist counts too, so that a slip of the pen is reported and no plan is left out. */
function pathsIn(request: string): string[] {
  const isPath = (word: string): boolean =>
    /[./]/.test(word) &&
    (existsSync(word) || (isGlob(word) && /\*/.test(word)) || /\.(jsonl?|csv|md)(#.+)?$/.test(word));
  return request.split(/[\s,;,;、。:]+/).flatMap((token) => {
    const word = token.replace(/^["'`(“]+|["'`)”.:!?]+$/g, '');
    // Chinese puts no space around a path.
    const parts = existsSync(word) ? [word] : word.split(/\p{Script=Han}+/u);
    return parts.filter(isPath);
  });
}
