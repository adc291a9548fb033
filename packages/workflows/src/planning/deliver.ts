// From a written plan to its run: changes that were asked for, approval, the trial of its checks.
import { join, resolve } from 'node:path';
import { isOpen, latestRunOf } from '@planfold/app';
import {
  asOperand,
  describeProgress,
  fenced,
  jsonText,
  PlanfoldError,
  plural,
  showPath,
  summarize,
} from '@planfold/core';
import { taskFileOf, unique } from '@planfold/plans';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import { WorkflowPaused } from '../flow/workflow.ts';
import { firstStanding, type WholePlan } from './findings.ts';
import { amend } from './review/amend.ts';
import { chooseCourse } from './review/approve.ts';
import { type OpenPlan, refresh, runCommandFor, type Standing } from './review/standing.ts';
import { checksToTry, tryChecks } from './review/try-checks.ts';
import { verify } from './review/verify.ts';
import { handOver } from './session.ts';

const RUN_KEY = 'run';

export const deliverySchema = z.object({
  /** What to change in the plan. */
  revise: z.string().optional(),
  verify: z.boolean().default(false),
  /** Changes are shown and not written, and no command of the plan runs. */
  dryRun: z.boolean().default(false),
  run: z.boolean().default(false),
});

export interface PlanResult extends Pick<Standing, 'conflicts'> {
  session: string;
  /** Absolute, like `plan`. */
  folder: string;
  /** The task folder, or the plan that was brought: what `planfold run` takes. */
  plan: string;
  /** As the plan has them now, so with any edits. */
  tasks: string[];
  domains: string[];
  checks: Standing['trials'];
  /** Null without `--verify`. */
  verification: NonNullable<Standing['verification']> | null;
  /** Null when the plan was not run. */
  run: { run: string; branch: string | null } | null;
}

/** Views come later, because one that lacks its task files reads as a plan of its own. */
export function writePlan({ host, person }: Flow, findings: WholePlan): Standing {
  const { session, split, assembly } = findings;
  const folder = join(host.root, session.folder);
  const standing = firstStanding(findings);
  const files = new Map(assembly.tasks.map((task) => [`${task.id}.json`, jsonText(taskFileOf(task))]));
  handOver(join(folder, '.task'), files);
  handOver(join(folder, 'plan.json'), jsonText(standing.sheet.overview));
  const domains = split.sub_domains.length > 1 ? ` in ${split.sub_domains.length} domains` : '';
  person.say(`Planned ${plural(assembly.tasks.length, 'task')}${domains}.`);
  return standing;
}

export async function deliver(open: OpenPlan, wishes: z.output<typeof deliverySchema>): Promise<PlanResult> {
  const { flow, standing, findings } = open;
  const { person } = flow;
  const consent = wishes.dryRun ? 'show' : 'ask';
  refresh(open);
  if (wishes.revise !== undefined) {
    const wish = `The plan's owner says:\n\n${fenced(wishes.revise)}`;
    if (await amend(open, 'revise', 'Revise the plan', wish, consent)) standing.revisions.push(wishes.revise);
    else if (!wishes.dryRun)
      throw new PlanfoldError(
        'The plan was not changed.',
        'Edit it by hand, or try --revise in other words.',
        'unfinished',
      );
  }
  const verification = wishes.verify ? await verify(open, consent) : null;

  refresh(open);
  const folder = join(flow.host.root, findings.session.folder);
  const path = resolve(flow.host.root, standing.place.source);
  person.say(
    `\nRead ${showPath(join(folder, 'plan.md'))}. To change the plan, edit ${showPath(path)} or use --revise.\n`,
  );
  const result = (run: PlanResult['run']): PlanResult => ({
    ...{ session: findings.session.id, folder, plan: path },
    tasks: standing.sheet.tasks.filter(({ barrier }) => !barrier).map(({ id }) => id),
    domains:
      findings.split?.sub_domains.map(({ focus_area }) => focus_area) ??
      unique(standing.sheet.tasks.flatMap(({ domain }) => domain ?? [])),
    ...{ conflicts: standing.conflicts, checks: standing.trials, verification, run },
  });
  if (wishes.dryRun || verification?.verdict === 'fail') return result(null);

  const hasBegun = flow.recall(RUN_KEY, z.string()) !== undefined;
  const course = hasBegun ? 'run' : await chooseCourse(open, wishes.run, (await checksToTry(open)).length > 0);
  await tryChecks(open, !hasBegun && course !== 'leave');
  const chosen = refresh(open);
  const later = `To run it: ${runCommandFor(standing, showPath(path))}`;
  if (course !== 'run') {
    if (!flow.isLink) person.say(`\n${later}`);
    return result(null);
  }

  // A new run would do again what an unmerged one has landed.
  const earlier = hasBegun ? undefined : latestRunOf(flow.host, chosen);
  if (earlier && (await isOpen(flow.host, earlier))) flow.note(RUN_KEY, earlier.folder);
  const request = { plan: chosen.plan, isPlanFixed: false };
  const { state, isDone } = await flow.runPlan(RUN_KEY, request).catch((error: unknown) => {
    const neverStarted = error instanceof PlanfoldError && error.kind === 'input';
    throw neverStarted ? new WorkflowPaused(error.message, `${error.hint}\nThe plan is written. ${later}`) : error;
  });
  if (isDone) return result({ run: state.run, branch: state.branch });
  if (state.status === 'completed') {
    const message = `The plan has run, but its branch ${state.branch} is not merged.`;
    throw new PlanfoldError(message, `Once that is put right: planfold merge ${state.run}`, 'unfinished');
  }
  throw new PlanfoldError(
    `The plan is written, but its run ${state.run} is not done: ${describeProgress(summarize(state))}.`,
    '"planfold plan --continue" goes on with that run, and tries its failed tasks again.',
    'unfinished',
  );
}

export function failedVerdict({ verification, plan }: PlanResult): PlanfoldError | undefined {
  if (verification?.verdict !== 'fail') return undefined;
  const hint = `Put the findings right, by hand or with --revise. Then: planfold plan --verify ${asOperand(showPath(plan))}`;
  return new PlanfoldError('The plan has failed its verification.', hint, 'unfinished');
}
