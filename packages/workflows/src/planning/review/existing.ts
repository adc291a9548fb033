// From what was asked of `plan --revise` or `plan --verify` to the plan that is meant.
import { realpathSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { askerOf, choosePlan, type Context, errorOfPlan } from '@planfold/app';
import { PlanfoldError, showPath } from '@planfold/core';
import { loadPlan } from '@planfold/plans';
import type { NewWorkflow } from '../../flow/open-workflow.ts';
import { type PlanInput, planInputSchema } from '../plan.ts';
import { isFile, readSource } from '../source.ts';
import type { PlanningOptions } from '../start.ts';

export const FOR_NEW_PLANS = [
  ...(['quick', 'small', 'perspectives', 'depth', 'focus', 'maxDomains', 'maxAgents'] as const),
  ...(['mergeRule', 'groupStrategy', 'maxGroups'] as const),
];

/** Tells a plan from a request or a command. A script is no plan, whatever could be read into its text. */
export function namesPlan(text: string): boolean {
  const path = text.replace(/#[^#/]+$/, '');
  if (path === '' || (isFile(path) && !/\.(md|json[cl]?|csv|ya?ml)$/i.test(path))) return false;
  return loadPlan(path).plan.tasks.length > 0 || (isFile(path) && !/\.md$/i.test(path));
}

/** Undefined when a new plan is meant. Words that are the path of a plan name it, and any others are its request. */
export async function describeExisting(
  context: Context,
  words: string,
  options: PlanningOptions,
): Promise<NewWorkflow<PlanInput> | undefined> {
  const { host } = context;
  const { revise, verifyPlan: verify, dryRun, run, from } = options;
  if (revise === undefined && !verify) {
    if (options.plan === undefined && !dryRun) return undefined;
    throw new PlanfoldError(
      '--plan and --dry-run are for a plan that is revised or verified.',
      'Add --revise "what to change", or --verify.',
    );
  }
  if (revise?.trim() === '')
    throw new PlanfoldError('--revise needs to know what to change.', 'Say it in quotes: --revise "drop the metrics"');
  const areWordsPlan = options.plan === undefined && words !== '' && (revise !== undefined || namesPlan(words));
  const named = areWordsPlan ? words : options.plan;
  if (named === undefined && revise === undefined && (words !== '' || from !== undefined)) return undefined;
  const shaping = FOR_NEW_PLANS.find((name) => options[name] !== undefined)?.replace(/[A-Z]/g, '-$&');
  if (shaping)
    throw new PlanfoldError(`--${shaping.toLowerCase()} is for a new plan, and this one exists.`, 'Leave it out.');

  const chosen = await choosePlan(askerOf(context), named === undefined ? [] : [named]);
  const { plan } = chosen;
  if (!chosen.preview.ok) throw errorOfPlan(chosen, 'Nothing was started.');
  if (plan.merged)
    throw new PlanfoldError('That names several plans.', 'Name one, or join them first: planfold merge-plans');
  if (areWordsPlan && revise === undefined)
    context.person.tell({
      kind: 'aside',
      text: `Verifying ${showPath(plan.source)} as a plan. To make one from it, use --from.`,
    });
  const source = from === undefined ? undefined : readSource(host.root, from);
  const input = planInputSchema.parse({
    request: { text: (areWordsPlan ? '' : words) || (source?.title ?? ''), source },
    existing: { source: relative(host.root, realpathSync(plan.source)).split(sep).join('/'), tag: plan.tag },
    ...{ revise: revise?.trim(), verify, dryRun, run },
  });
  return { input, subject: `${revise === undefined ? 'verify' : 'revise'} ${plan.name}`, ownFolder: plan.source };
}
