// Starting a plan, and going on with a run.
import { PlanfoldError, readRun } from '@planfold/core';
import { findRun } from '@planfold/runner';
import { type ChosenWork, folderOfGroup, type GroupFlags, narrowToGroup } from '../merging/run-group.ts';
import { askerOf, type Context } from '../person.ts';
import { choosePlan, type PlanOptions } from '../plans/choose-plan.ts';
import { withConflicts } from '../plans/conflicts.ts';
import { inferPlan } from '../plans/inferring/infer-plan.ts';
import { conclude, drive, type Ended } from './drive.ts';
import { latestRunOf, runToContinue } from './earlier-run.ts';
import type { EditOptions } from './edits.ts';
import { openAfresh, reopen } from './open.ts';
import { tellAccounts } from './accounts.ts';
import { prospectOf, type RunRequest, tellProspect } from './prospect.ts';

export interface PlanRunRequest extends RunRequest, PlanOptions, GroupFlags, Pick<EditOptions, 'reread'> {
  /** With none, the newest plan. */
  plans: string[];
  /** A run's name, or true for the latest run: of the plan or group, if one is named. */
  continue?: string | true | undefined;
  dryRun?: boolean | undefined;
  /** For a new run. One that is continued keeps what was inferred for it. */
  infer?: boolean | undefined;
}

/** Nothing was started: it was a dry run, or the plan has errors. */
interface OnlyRead {
  ending: 'done' | 'badInput';
  chosen: ChosenWork;
}

/** Runs the named plans, or goes on with their earlier run. */
export async function runOrContinue(context: Context, request: PlanRunRequest): Promise<Ended | OnlyRead> {
  const { host, person } = context;
  const { plans, group, continue: named } = request;
  if (typeof named === 'string') return continueRunAt(context, findRun(host.root, named), request);
  if (named && plans.length === 0)
    return continueRunAt(
      context,
      group === undefined ? findRun(host.root, undefined) : folderOfGroup(host, group),
      request,
    );

  const whole = await choosePlan(askerOf(context), plans, { ...request, isForRun: !request.dryRun });
  const chosen = narrowToGroup(withConflicts(whole), request);
  if (!chosen.preview.ok) return { ending: 'badInput', chosen };
  if (request.dryRun) {
    const prospect = await prospectOf(context, chosen, request);
    tellProspect(context, prospect);
    await tellAccounts(context, prospect.settings, prospect.toDo, { isDryRun: true });
    return { ending: 'done', chosen };
  }
  const start = async (fresh: boolean): Promise<Ended> => {
    if (!request.infer) return startPlan(context, chosen, { ...request, fresh });
    // Before an answer is paid for.
    if (!person.isPresent && !person.saysYes) {
      throw new PlanfoldError(
        'What an agent infers needs your approval, and there is no terminal to ask on.',
        'Read it with "planfold check --infer", then pass -y. Nothing was started.',
      );
    }
    const inferred = await inferPlan(context, chosen, { flags: request.flags, reuses: true });
    return startPlan(context, inferred, { ...request, fresh });
  };
  if (request.fresh) return start(true);
  const earlier = named ? latestRunOf(host, chosen) : await runToContinue(context, chosen, request.flags);
  if (typeof earlier === 'object' && request.infer && !earlier.state.written.tasks.some(({ inferred }) => inferred))
    person.tell({ kind: 'warning', text: 'A run that is continued keeps its order. To infer another, add --fresh.' });
  // Naming the plan asks for all of it, whatever was left out before.
  if (typeof earlier === 'object')
    return continueRunAt(context, earlier.folder, { ...request, skip: request.skip ?? [] });
  return start(earlier === 'fresh');
}

export async function startPlan(context: Context, chosen: ChosenWork, request: RunRequest): Promise<Ended> {
  return drive(context, await openAfresh(context, chosen, request));
}

export async function continueRunAt(
  context: Context,
  folder: string,
  request: RunRequest & EditOptions,
): Promise<Ended> {
  const run = await reopen(context, folder, request);
  if (run) return drive(context, run);
  const { state } = readRun(folder);
  const { autoCommit = state.settings.autoCommit, writeBack = state.settings.writeBack } = request.flags;
  return conclude(context, { folder, state: { ...state, settings: { ...state.settings, autoCommit, writeBack } } });
}
