import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type LoadedPlan, type Plan, PlanfoldError, plural, type Problem, showPath } from '@planfold/core';
import { type Disagreement, loadPlans, type MergedPlan, type PlanConflict } from '@planfold/merge';
import { findPlans, type Preview, previewPlan, Problems } from '@planfold/plans';
import { projectRoot } from '@planfold/runner';
import type { Asker } from '../person.ts';
import { chooseRule, type RuleOptions } from './choose-rule.ts';
import { withIssuesFetched } from './issue-plan.ts';
import { namedPlans, type NamingOptions } from './named-plans.ts';

export interface ChosenPlan {
  plan: Plan;
  preview: Preview;
  /** What the parts of a merged plan disagree on. */
  disagreements?: Disagreement[];
  /** Between its domains. */
  conflicts?: PlanConflict[];
  /** Under `--infer`: who proposed, and the waves of the plan as it is written. */
  inference?: { agent: string; cost_usd: number | null; waves_before: string[][] };
}

/** Nothing is written of a plan that has errors. */
export interface WrittenPlan extends ChosenPlan {
  written?: { output: string; files: string[] };
}

export interface PlanOptions extends NamingOptions, RuleOptions {
  /** It is about to run, so issues that it names replace the copy that their earlier run follows. */
  isForRun?: boolean;
}

const MOST_CHOICES = 15;

/**
 * Reads and previews the named plans as one, or else the newest. A bad plan does not throw: `preview.ok` is then false.
 */
export async function choosePlan(asker: Asker, names: string[], options: PlanOptions = {}): Promise<ChosenPlan> {
  const root = projectRoot(asker.cwd);
  const loaded = await load(asker, names, root, options);
  return { ...previewOf(loaded, root), disagreements: loaded.disagreements };
}

export function previewOf(loaded: LoadedPlan, root: string): ChosenPlan {
  return { plan: loaded.plan, preview: previewPlan(loaded, { exists: (path) => existsSync(join(root, path)) }) };
}

/** For a caller that cannot be shown a plan's problems. */
export function errorOfPlan({ preview }: ChosenPlan, hint: string): PlanfoldError {
  const errors = preview.problems.filter(({ severity }) => severity === 'error');
  return new PlanfoldError(errors.map(({ message }) => message).join('\n'), hint);
}

async function load(asker: Asker, names: string[], root: string, options: PlanOptions): Promise<MergedPlan> {
  let given: string[];
  try {
    given = [...(await withIssuesFetched(asker, names, options.isForRun))];
  } catch (error) {
    if (!(error instanceof PlanfoldError)) throw error;
    return refusal(asker.cwd, [
      { severity: 'error', code: 'issues_unread', message: `${error.message} ${error.hint}` },
    ]);
  }
  if (given.length === 0 && !options.mergeAgents) {
    const newest = await newestPlan(asker, root);
    const places =
      '.task/, .workflow/, .taskmaster/, specs/, .kiro/, openspec/, .beads/, .cursor/, .claude/, .planning/, backlog/, docs/stories/, plans/, prd.json or tasks.yaml';
    const message = `No plan was found in ${root} (in ${places}). Name a plan's file or folder, or have one written: planfold plan "<what you want>"`;
    if (newest === undefined) return refusal(asker.cwd, [{ severity: 'error', code: 'no_plan', message }]);
    given.push(newest);
  }
  const problems = new Problems();
  const requests = namedPlans(given, root, options, problems);
  if (problems.hasError) return refusal(asker.cwd, problems.list);
  const loaded = loadPlans(requests, await chooseRule(requests, options, asker.person));
  return { ...loaded, problems: [...problems.list, ...loaded.problems] };
}

async function newestPlan({ cwd, person }: Asker, root: string): Promise<string | undefined> {
  const here = cwd === root ? [] : findPlans(cwd);
  const found = here.length > 0 ? here : findPlans(root);
  const [newest] = found;
  if (!newest) return undefined;
  if (found.length > 1 && person.isPresent && !person.saysYes) {
    const choices = found.slice(0, MOST_CHOICES).map(({ path, modifiedAt }) => {
      const changed = new Date(modifiedAt).toISOString().slice(0, 16).replace('T', ' ');
      return [path, `${showPath(path)} (changed ${changed} UTC)`] as const;
    });
    return person.choose('Which plan? The newest is first.', choices);
  }
  const why =
    found.length > 1
      ? `the newest of ${plural(found.length, 'plan')}. Name another to use that`
      : 'the only plan found';
  person.tell({ kind: 'aside', text: `Using ${showPath(newest.path)}, ${why}.` });
  return newest.path;
}

function refusal(cwd: string, problems: Problem[]): MergedPlan {
  const plan = { name: 'plan', format: 'unknown', source: cwd, documents: [], tasks: [] };
  return { plan, problems, disagreements: [] };
}
