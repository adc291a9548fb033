// The package's programming interface. It calls the same functions as the commands do.
import { join, resolve } from 'node:path';
import {
  absentPerson,
  accept,
  type Asker,
  askerOf,
  clean,
  listAllRuns,
  lookAtStatus,
  replayRun as replay,
  choosePlan,
  type ChosenPlan,
  type Context,
  continueRunAt,
  drop,
  type Ended,
  errorOfPlan,
  type Feedback,
  fileIssues as file,
  inferPlan as infer,
  noticesSent,
  previewJson,
  previewOf,
  pullRequest,
  reachWorkersThroughTemporal,
  retry,
  type Revised,
  revise,
  skip,
  startPlan,
  statusOf,
  stop,
  sync,
  takeFeedback as take,
  tell,
  withConflicts,
} from '@planfold/app';
import { type Config, configSchema, PlanfoldError, readRun as foldRun, summarize } from '@planfold/core';
import { loadPlans } from '@planfold/merge';
import { findAnyRun, findRun, Host, projectRoot } from '@planfold/runner';
import { documentsOfRun } from '@planfold/workflows';
import type * as Public from './public.d.ts';
import { callerWith } from './caller.ts';

export { PlanfoldError };

/** What a caller has looked at is what runs, even if the file has changed since. */
const loaded = new WeakMap<Public.Plan, ChosenPlan>();

export const loadPlan: typeof Public.loadPlan = (path, { cwd = '.', tag } = {}) => {
  const requests = [path].flat().map((source) => ({ source: resolve(cwd, source), tag }));
  if (requests.length === 0) throw new PlanfoldError('loadPlan was given no path.', "Name a plan's file or folder.");
  return published(withConflicts(previewOf(loadPlans(requests), rootOf(cwd))));
};

export const loadIssues: typeof Public.loadIssues = async (which, { cwd = '.', env = process.env, onWarning } = {}) => {
  const asker = { cwd: resolve(cwd), env, person: callerWith({ onWarning }, () => {}) };
  return published(withConflicts(await choosePlan(asker, [which.replace(/^(gh:)?/, 'gh:')], { isForRun: true })));
};

export const inferPlan: typeof Public.inferPlan = async (plan, options = {}) => {
  const chosen = validPlanOf(plan, 'inferPlan');
  using host = await Host.open(resolve(options.cwd ?? '.'), options.env ?? process.env);
  const person = callerWith({ onWarning: options.onWarning }, () => {});
  return published(await infer({ host, person }, chosen, { flags: flagsOf(options) }));
};

function published(chosen: ChosenPlan): Public.Plan {
  const plan = JSON.parse(JSON.stringify(previewJson(chosen))) as Public.Plan;
  loaded.set(plan, chosen);
  return plan;
}

function validPlanOf(plan: Public.Plan, caller: string): ChosenPlan {
  const chosen = loaded.get(plan);
  if (!chosen)
    throw new PlanfoldError(`${caller} was not given a plan from loadPlan.`, 'Pass the very object that it returned.');
  if (!chosen.preview.ok) throw errorOfPlan(chosen, 'Correct the plan, and load it again.');
  return chosen;
}

export const runPlan: typeof Public.runPlan = async (plan, options = {}) => {
  const chosen = validPlanOf(plan, 'runPlan');
  return act(options, (context, flags) => startPlan(context, chosen, { flags, fresh: options.fresh }));
};

export const continueRun: typeof Public.continueRun = (run, options = {}) =>
  act(options, (context, flags) =>
    continueRunAt(context, findRun(context.host.root, run), { flags, reread: options.reread, sync: options.sync }),
  );

export const retryTasks: typeof Public.retryTasks = (run, which, options = {}) => {
  const tasks = which === 'failed' ? [] : which;
  const request = { run, tasks, failed: which === 'failed', note: options.note, sync: options.sync };
  return act(options, (context, flags) => retry(context, { ...request, flags }));
};

export const skipTask: typeof Public.skipTask = (run, task, options = {}) =>
  act(options, (context) => skip(context, { run, task }));

export const acceptTask: typeof Public.acceptTask = (run, task, options = {}) =>
  act(options, (context) => accept(context, { run, task, from: options.from }));

export const dropTask: typeof Public.dropTask = (run, task, { cascade, dryRun, ...options } = {}) =>
  act(options, (context, flags) => drop(context, { run, task, cascade, dryRun, flags }));

export const redoTask: typeof Public.redoTask = (run, task, said, { dryRun, ...options } = {}) => {
  const notes = [said]
    .flat()
    .map((note) => (typeof note === 'string' ? { text: note } : { text: note.text, path: note.path, line: note.line }));
  return act(options, (context, flags) => revise(context, { run, redos: [{ task, notes }], dryRun, flags }));
};

export const tellTask: typeof Public.tellTask = (run, task, note, { dryRun, ...options } = {}) =>
  act(options, (context) => tell(context, { run, task, note, dryRun }));

export const syncRun: typeof Public.syncRun = (
  run,
  { from, resolve: who, continue: goesOn, dryRun, ...options } = {},
) => act(options, (context, flags) => sync(context, { run, from, resolve: who, continue: goesOn, dryRun, flags }));

export const stopRun: typeof Public.stopRun = (run, options = {}) => act(options, (context) => stop(context, { run }));

export const openPullRequest: typeof Public.openPullRequest = (run, options = {}) =>
  reachOut(options, (context) => pullRequest(context, { ...options, run }));

export const fileIssues: typeof Public.fileIssues = (run, options = {}) =>
  reachOut(options, (context) => file(context, { ...options, run }));

export const takeFeedback: typeof Public.takeFeedback = async (run, options = {}) => {
  let found: Feedback['found'] = { url: '', feedback: [], left_out: [] };
  const summary = await act(options, async (context, flags) => {
    const taken = await take(context, { ...options, run, flags });
    found = taken.found;
    return taken;
  });
  return { ...summary, ...found };
};

async function reachOut<Result>(
  { cwd = '.', env = process.env, onWarning }: Public.ForgeOptions,
  action: (context: Context) => Promise<Result>,
): Promise<Result> {
  using host = await Host.open(resolve(cwd), env);
  return await action({ host, person: callerWith({ onWarning }, () => {}) });
}

export const readRun: typeof Public.readRun = async (name, { cwd = '.', until } = {}) => {
  if (until === undefined) return (await lookAtStatus(askerIn(cwd), name)).summary;
  const { state } = foldRun(findAnyRun(rootOf(cwd), name), { until });
  // A revert that git shows today is no part of how the run stood then.
  return { ...summarize(state), merged: (await statusOf(askerIn(cwd), state)).merged };
};

export const listRuns: typeof Public.listRuns = ({ cwd = '.', archived } = {}) =>
  listAllRuns(askerIn(cwd), { archived });

export const cleanRuns: typeof Public.cleanRuns = async ({
  cwd = '.',
  env = process.env,
  onWarning,
  ...request
} = {}) => {
  using host = await Host.open(resolve(cwd), env);
  return await clean({ host, person: callerWith({ onWarning }, () => {}) }, request);
};

export const readLog: typeof Public.readLog = (name, { cwd = '.' } = {}) => {
  const events: Public.RunEvent[] = [];
  foldRun(findAnyRun(rootOf(cwd), name), { onEvent: (event) => events.push(structuredClone(event)) });
  return events;
};

export const replayRun: typeof Public.replayRun = async (run, { cwd = '.' } = {}) => {
  const { folder, views, documents } = await replay(askerIn(cwd), { run, documentsOf: documentsOfRun });
  return [...views.map((view) => join(folder, view)), ...documents.map((path) => join(rootOf(cwd), path))];
};

function askerIn(cwd: string): Asker {
  return { cwd: resolve(cwd), env: process.env, person: absentPerson };
}

async function act(
  options: Public.RunOptions,
  action: (context: Context, flags: Config) => Promise<Ended & Pick<Revised, 'would'>>,
): Promise<Public.RevisedRun> {
  reachWorkersThroughTemporal();
  using host = await Host.open(resolve(options.cwd ?? '.'), options.env ?? process.env);
  const thrown: unknown[] = [];
  const context = { host, person: callerWith(options, (error) => thrown.push(error)) };
  const { state, would } = await action(context, flagsOf(options)).finally(noticesSent);
  if (thrown.length > 0) throw thrown[0];
  return { ...(await statusOf(askerOf(context), state)), ...(would && { would }) };
}

function flagsOf({ settings = {} }: Public.RunOptions): Config {
  const { data: flags, error } = configSchema.safeParse(settings);
  if (flags) return flags;
  const issues = error.issues.map(({ path, message }) => `${['settings', ...path].join('.')}: ${message}`);
  throw new PlanfoldError(issues.join('\n'), 'The settings take the keys and values of planfold.config.json.');
}

function rootOf(cwd: string): string {
  return projectRoot(resolve(cwd));
}
