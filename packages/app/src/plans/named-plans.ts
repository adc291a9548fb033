// From what was typed to the plans that it means.
import { existsSync } from 'node:fs';
import { isGlob, listed, showPath } from '@planfold/core';
import type { PlanRequest } from '@planfold/merge';
import {
  findPlans,
  loadPlan,
  newestPlanningFolder,
  plansCalled,
  plansMatching,
  type Problems,
  quote,
  subPlansOf,
} from '@planfold/plans';

export interface NamingOptions {
  tag?: string | undefined;
  mergeAgents?: boolean | undefined;
  /** A word may stand for every plan whose path holds it. Too loose for a command that starts work. */
  searchByName?: boolean;
}

export function namedPlans(
  names: readonly string[],
  root: string,
  options: NamingOptions,
  problems: Problems,
): PlanRequest[] {
  const requests = options.mergeAgents
    ? subPlans(names, root, problems).map((source): PlanRequest => ({ source }))
    : names.flatMap((name) => expand(name, root, options, problems));
  if (options.tag === undefined) return requests;
  // Among several plans, --tag is meant for those that have tags. If none has, the loader says so.
  const tagged = requests.length > 1 ? requests.filter(({ source }) => hasTags(source)) : [];
  for (const request of tagged.length > 0 ? tagged : requests) request.tag ??= options.tag;
  return requests;
}

function expand(name: string, root: string, options: NamingOptions, problems: Problems): PlanRequest[] {
  if (existsSync(name)) return [{ source: name }];
  if (/^[^{]*,/.test(name) || name !== name.trim() || name === '') {
    const parts = name
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean);
    if (parts.length > 0) return parts.flatMap((part) => expand(part, root, options, problems));
    problems.error(
      'no_plan',
      undefined,
      "A plan's name is empty. Name its file or folder, and put no comma at the end.",
    );
    return [];
  }
  const [, source = '', tag] = /^(.+)#([^#/]+)$/.exec(name) ?? [];
  if (existsSync(source)) return [{ source, tag }];

  const { plans, others } = isGlob(name) ? plansMatching(name) : { plans: [], others: [] };
  const found = plans.length === 0 && options.searchByName ? plansCalled(root, name) : plans;
  for (const file of others)
    problems.warn('not_a_plan', { file }, `It fits ${quote(name)} but holds no tasks, and was passed over.`);
  if (found.length > 0) return found.map((path) => ({ source: path }));
  if (!isGlob(name) && !options.searchByName) return [{ source: name }];
  const known = listed(findPlans(root).map(({ path }) => showPath(path)));
  const instead = known && ` The project has ${known}.`;
  problems.error('not_found', undefined, `No plan fits ${quote(name)}. Check the path or the pattern.${instead}`);
  return [];
}

function subPlans(names: readonly string[], root: string, problems: Problems): string[] {
  const wanted = 'agents/*/plan.json, sub-plan.json or .task/';
  if (names.length === 0) {
    const newest = newestPlanningFolder(root);
    if (newest !== undefined) return subPlansOf(newest);
    problems.error('no_plan', { file: root }, `No folder under .workflow has ${wanted}. Name the planning folder.`);
  }
  const found = names.map((name) => (existsSync(name) ? subPlansOf(name) : []));
  if (found.every((paths) => paths.length === 0)) {
    for (const file of names)
      problems.error(
        'no_sub_plans',
        { file },
        `There is no ${wanted} here. Name a planning folder, or leave out --merge-agents.`,
      );
  }
  return found.flatMap((paths, index) => (paths.length > 0 ? paths : names.slice(index, index + 1)));
}

function hasTags(source: string): boolean {
  const { plan, problems } = loadPlan(source);
  return plan.tag !== undefined || problems.some(({ code }) => code === 'unknown_tag');
}
