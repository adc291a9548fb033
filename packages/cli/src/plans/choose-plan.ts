import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  findPlans,
  type LoadedPlan,
  loadPlan,
  type Plan,
  plural,
  type Preview,
  previewPlan,
  showPath,
} from '@planfold/core';
import { projectRoot } from '@planfold/runner';
import { choose } from '../questions.ts';
import type { Terminal } from '../terminal.ts';

export interface ChosenPlan {
  plan: Plan;
  preview: Preview;
}

export interface PlanOptions {
  tag?: string | undefined;
  yes?: boolean | undefined;
}

const MOST_CHOICES = 15;

/** Reads and previews the named plan, or else the newest. Bad input does not throw: `preview.ok` is then false. */
export async function choosePlan(paths: string[], options: PlanOptions, terminal: Terminal): Promise<ChosenPlan> {
  const root = projectRoot(process.cwd());
  return previewOf(await load(paths, root, options, terminal), root);
}

export function previewOf(loaded: LoadedPlan, root: string): ChosenPlan {
  return { plan: loaded.plan, preview: previewPlan(loaded, { exists: (path) => existsSync(join(root, path)) }) };
}

async function load(paths: string[], root: string, options: PlanOptions, terminal: Terminal): Promise<LoadedPlan> {
  if (paths.length > 1) {
    return refusal(
      'several_plans',
      `One plan is read at a time, but ${paths.length} were named. Name one file or folder.`,
    );
  }
  const path = paths[0] ?? (await newestPlan(root, options, terminal));
  if (path !== undefined) return loadPlan(path, { tag: options.tag });
  const places = '.task/, .workflow/, .taskmaster/, specs/, .kiro/, openspec/, .beads/, plans/ or prd.json';
  return refusal('no_plan', `No plan was found in ${root} (in ${places}). Name a plan's file or folder.`);
}

async function newestPlan(root: string, { yes }: PlanOptions, terminal: Terminal): Promise<string | undefined> {
  const here = process.cwd() === root ? [] : findPlans(process.cwd());
  const found = here.length > 0 ? here : findPlans(root);
  const [newest] = found;
  if (!newest) return undefined;
  if (found.length > 1 && terminal.interactive && !yes) {
    const choices = found.slice(0, MOST_CHOICES).map(({ path, modifiedAt }) => {
      const changed = new Date(modifiedAt).toISOString().slice(0, 16).replace('T', ' ');
      return [path, `${showPath(path)} (changed ${changed} UTC)`] as const;
    });
    return choose(terminal, 'Which plan? The newest is first.', choices);
  }
  const why =
    found.length > 1
      ? `the newest of ${plural(found.length, 'plan')}. Name another to use that`
      : 'the only plan found';
  process.stderr.write(`${terminal.paint(`Using ${showPath(newest.path)}, ${why}.`)}\n`);
  return newest.path;
}

function refusal(code: string, message: string): LoadedPlan {
  const plan = { name: 'plan', format: 'unknown', source: process.cwd(), documents: [], tasks: [] };
  return { plan, problems: [{ severity: 'error', code, message }] };
}
