// A plan once it is written. Its files are the user's, so all that follows starts from what they say now.
import { resolve } from 'node:path';
import { type ChosenPlan, previewOf, withConflicts } from '@planfold/app';
import { asOperand, PlanfoldError, showPath, taskSchema } from '@planfold/core';
import type { PlanConflict } from '@planfold/merge';
import { loadPlan, overviewBeside, type Sheet } from '@planfold/plans';
import * as z from 'zod';
import type { Flow } from '../../flow/flow.ts';
import type { PlanFindings } from '../findings.ts';
import type { ProjectFiles } from '../project-files.ts';
import type { Request } from '../request.ts';
import { type Trial, trialSchema } from './trial-rules.ts';
import { verificationSchema } from './verdict.ts';

export const sheetSchema = z.object({ tasks: z.array(taskSchema), overview: z.record(z.string(), z.unknown()) });

/** `source` is from the project's root. */
export const placeSchema = z.object({ source: z.string(), tag: z.string().optional() });

export const standingSchema = z.object({
  place: placeSchema,
  /** As its files were last read. */
  sheet: sheetSchema,
  /** As it would be without hand edits. */
  unedited: sheetSchema,
  conflicts: z.array(z.custom<PlanConflict>()),
  /** Checks that came with a plan which planfold did not write. */
  broughtChecks: z.array(z.string()).default([]),
  trials: z.array(trialSchema).default([]),
  /** What `--revise` has asked for, the oldest first. */
  revisions: z.array(z.string()).default([]),
  verification: verificationSchema.optional(),
});
export type Standing = z.output<typeof standingSchema>;

export interface OpenPlan {
  flow: Flow;
  project: ProjectFiles;
  /** Its text is empty when a plan was brought without one. */
  request: Request;
  findings: PlanFindings;
  standing: Standing;
}

export function readPlanAt({ host, person }: Flow, { source, tag }: Standing['place']): ChosenPlan {
  const path = resolve(host.root, source);
  const chosen = withConflicts(previewOf(loadPlan(path, { tag }), host.root));
  if (chosen.preview.ok) return chosen;
  person.tell({ kind: 'preview', chosen });
  const hint = `Correct ${showPath(path)}, then: planfold plan --continue`;
  throw new PlanfoldError('The plan cannot run as it stands.', hint, 'unfinished');
}

export function sheetOf({ plan }: ChosenPlan): Sheet {
  return { tasks: plan.tasks, overview: overviewBeside(plan) };
}

/** Reads the plan again, and brings its pages up to date. */
export function refresh({ flow, findings, standing }: OpenPlan): ChosenPlan {
  try {
    const chosen = readPlanAt(flow, standing.place);
    Object.assign(standing, { sheet: sheetOf(chosen), conflicts: chosen.conflicts ?? [] });
    const hasCheck = ({ task, command }: Trial): boolean =>
      chosen.plan.tasks.some(({ id, verify }) => id === task && verify.includes(command));
    standing.trials = standing.trials.filter(hasCheck);
    return chosen;
  } finally {
    flow.publish({ ...findings, standing });
    flow.logFindings();
  }
}

/** `path` is how its source is to be shown. */
export function runCommandFor({ place }: Standing, path = place.source): string {
  const named = path.replace(/(?<=.)[/\\]\.task$/, '') + (place.tag === undefined ? '' : `#${place.tag}`);
  return `planfold run ${asOperand(named)}`;
}
