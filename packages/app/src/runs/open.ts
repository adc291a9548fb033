// Becomes a run's writer, new or continued, once its user has seen and approved what it will run.
import {
  allTasks,
  commandsOf,
  errandOf,
  isOpen,
  recallRun,
  refuseWorkflow,
  type RunState,
  type Selection,
  type Steering,
  tasksLeftOut,
} from '@planfold/core';
import {
  checkUncommitted,
  type LiveRun,
  type NewRun,
  preflight,
  restoreViews,
  resumeRun,
  startRun,
} from '@planfold/runner';
import { approveOrRefuse } from '../approval.ts';
import { awaitGroupStart, type ChosenWork } from '../merging/run-group.ts';
import type { Context } from '../person.ts';
import { tellAccounts } from './accounts.ts';
import { announceEdits, applyEdits, approveEdits, type EditOptions, findEdits } from './edits.ts';
import { offerSync } from './offer-sync.ts';
import { startOnlyRun } from './plan-runs.ts';
import { commandsOfRun, offerReview, prospectOf, type RunRequest, tellProspect } from './prospect.ts';
import { settleResumed } from './resume.ts';

interface Opening extends RunRequest {
  /** Given by a workflow, which keeps track of the runs that it starts by itself. */
  start?: Pick<NewRun, 'base' | 'origin' | 'isPlanFixed'>;
  isShownAlready?: boolean;
}

interface Reopening extends RunRequest, EditOptions {
  retryFailed?: boolean;
  /** Tasks with new commands wait, in place of a question that holds up the whole run. */
  leavesUnapproved?: boolean;
  /** Called under the run's lock, once all is approved. */
  beforeResuming?: (state: RunState) => Promise<void>;
}

export async function openAfresh(context: Context, chosen: ChosenWork, request: Opening): Promise<LiveRun> {
  const { host, person } = context;
  const { start, fresh } = request;
  const intent = { since: new Date().toISOString(), fresh };
  const prospect = await prospectOf(context, chosen, { ...request, fresh: fresh || start !== undefined });
  const { work, settings, leftOut, toDo } = prospect;
  const { plan } = work;
  const flags = { ...request.flags };
  const warnings = [...(await preflight(host, settings, toDo)), ...(await checkUncommitted(host, settings, plan))];
  const shown = Object.values(commandsOfRun(host, plan, request.flags)).flat();
  const isAgreed = start !== undefined && shown.every(([, text]) => person.agreedTo?.includes(text));
  if (!request.isShownAlready && !isAgreed) tellProspect(context, prospect);
  await tellAccounts(context, settings, toDo);
  for (const text of warnings) person.tell({ kind: 'warning', text });
  if (await offerReview(person, prospect, !isAgreed)) settings.review = flags.review = true;
  if (!isAgreed) await approveOrRefuse(person, 'Start the run?');

  const newRun = { plan, settings, flags, leftOut, ...start, ...(await awaitGroupStart(context, work, settings)) };
  const run = await (start ? startRun(host, newRun) : startOnlyRun(host, newRun, intent));
  person.tell({ kind: 'note', text: `\nStarted ${run.state.run}` });
  return run;
}

/** Applies what has been edited in its plan meanwhile. Null when the run is complete and that leaves nothing to do. */
export async function reopen(context: Context, folder: string, request: Reopening): Promise<LiveRun | null> {
  const { host, person } = context;
  const { state } = recallRun(folder);
  refuseWorkflow(state);
  const edits = await findEdits(context, state, request);
  const { revived, dropped } = reselection(edits.after, request);
  // The edits were weighed while these tasks were still left out.
  const ofRevived = revived.flatMap((id) => commandsOf(edits.after.written.task(id)));
  edits.commands.push(...ofRevived.filter(({ command }) => edits.after.unapproved.includes(command)));
  if (state.status === 'completed' && revived.length === 0 && !edits.changesWork) {
    await restoreViews(folder);
    return null;
  }

  let syncing: Steering | undefined;
  const run = await resumeRun(host, folder, async (found) => {
    const settled = await settleResumed(context, edits.after, { flags: request.flags, willWork: true });
    announceEdits(person, edits);
    if (!request.leavesUnapproved) await approveEdits(person, edits);
    if (request.sync) syncing = await offerSync(context, found);
    await request.beforeResuming?.(found);
    return settled;
  });
  person.tell({ kind: 'note', text: `Continuing ${state.run}` });
  await applyEdits(run, edits, !request.leavesUnapproved);
  run.reselect({ revived, dropped });
  if (syncing) await run.steer(syncing);
  if (request.retryFailed && run.state.counts.failed > 0) await run.steer({ action: 'retry', tasks: [], failed: true });
  return run;
}

/** What a new `--only` or `--skip` changes. */
function reselection(state: RunState, selection: Selection): Record<'revived' | 'dropped', string[]> {
  if (!selection.only && !selection.skip) return { revived: [], dropped: [] };
  const leftOut = new Set(tasksLeftOut(state.graph, selection));
  const tasks = allTasks(state).filter(({ id }) => !errandOf(state, id));
  const revived = tasks.filter(({ id, leftOut: by }) => by === 'flags' && !leftOut.has(id));
  const dropped = tasks.filter((task) => leftOut.has(task.id) && isOpen(task));
  return { revived: revived.map(({ id }) => id), dropped: dropped.map(({ id }) => id) };
}
