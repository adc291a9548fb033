import { join, resolve } from 'node:path';
import { PlanfoldError, showSources, slug } from '@planfold/core';
import { renderMergeDocuments } from '@planfold/merge';
import { projectRoot } from '@planfold/runner';
import type { Asker, Person } from '../person.ts';
import { choosePlan, type ChosenPlan, type PlanOptions, type WrittenPlan } from './choose-plan.ts';
import { freeFolder, writeMergedFolder } from './merged-folder.ts';

type Teller = Pick<Asker, 'cwd'> & { person: Pick<Person, 'tell'> };

const HOW = 'Name two or more: planfold merge-plans a.json b.csv, or a pattern such as "specs/*/tasks.md".';

/** Writes several plans as one, with a report of what they disagree on. */
export async function mergePlans(
  asker: Asker,
  names: string[],
  options: PlanOptions & { output?: string } = {},
): Promise<WrittenPlan> {
  return writeMergedPlan(asker, await chooseSeveralPlans(asker, names, options), options.output);
}

export async function chooseSeveralPlans(asker: Asker, names: string[], options: PlanOptions): Promise<ChosenPlan> {
  if (names.length === 0 && !options.mergeAgents) throw new PlanfoldError('No plans were named.', HOW);
  const chosen = await choosePlan(asker, names, { ...options, searchByName: true });
  const { plan, preview } = chosen;
  if (plan.merged || !preview.ok) return chosen;
  asker.person.tell({ kind: 'problems', problems: preview.problems });
  throw new PlanfoldError(`${showSources(plan)} is the only plan, so there is nothing to merge.`, HOW);
}

export function writeMergedPlan(asker: Teller, chosen: ChosenPlan, folder: string | undefined): WrittenPlan {
  const { plan, preview, disagreements = [] } = chosen;
  asker.person.tell({ kind: 'problems', problems: preview.problems });
  if (!preview.ok) return chosen;
  const files = renderMergeDocuments({ plan, problems: preview.problems, disagreements });
  const name = `MERGE-${slug(plan.name) || 'plans'}-${new Date().toISOString().slice(0, 10)}`;
  const output =
    folder === undefined
      ? freeFolder(join(projectRoot(asker.cwd), '.workflow', '.merged', name), files)
      : resolve(asker.cwd, folder);
  writeMergedFolder(output, files);
  const merged = { ...chosen, written: { output, files: Object.keys(files) } };
  asker.person.tell({ kind: 'plans-merged', merged, folder: output });
  return merged;
}
