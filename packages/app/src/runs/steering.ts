// What a person can ask of a run, live or not.
import { commandsAwaitingApproval, type Config, logPath, PlanfoldError, readRun, recallRun } from '@planfold/core';
import { isLocked } from '@planfold/git';
import { findAnyRun, findRun, listRuns, workFrom } from '@planfold/runner';
import { approveOrRefuse } from '../approval.ts';
import type { Context } from '../person.ts';
import type { Steered } from './drive.ts';
import { linesOfCommands } from './edits.ts';
import { steerRun } from './steer.ts';

export interface OfRun {
  /** An id, a part that only it has, or a folder. The default is the latest run. */
  run?: string | undefined;
}

export interface RetryRequest extends OfRun {
  tasks: string[];
  failed?: boolean | undefined;
  note?: string | undefined;
  /** For a run that has to be resumed. A live one keeps its settings. */
  flags?: Config;
  /** Offers to bring in what the user has committed since, before any task starts. */
  sync?: boolean | undefined;
}

export async function retry(
  context: Context,
  { run, tasks, failed = false, note, flags, sync }: RetryRequest,
): Promise<Steered> {
  if (tasks.length === 0 && !failed)
    throw new PlanfoldError('No task was named.', 'Name one, or pass --failed for all that failed.');
  return steerRun(context, findRun(context.host.root, run), { action: 'retry', tasks, failed, note }, { flags, sync });
}

export async function skip(context: Context, { run, task }: OfRun & { task: string }): Promise<Steered> {
  return steerRun(context, findRun(context.host.root, run), { action: 'skip', task });
}

/** `from` is a git ref with the person's own fix. */
export async function accept(
  context: Context,
  { run, task, from }: OfRun & { task: string; from?: string },
): Promise<Steered> {
  const { host } = context;
  const folder = findRun(host.root, run);
  const work = from === undefined ? undefined : await workFrom(host, readRun(folder).state, task, from);
  return steerRun(context, folder, { action: 'accept', task, work });
}

export async function approve(context: Context, { run }: OfRun): Promise<Steered> {
  const folder = findRun(context.host.root, run);
  const { state } = readRun(folder);
  const waiting = commandsAwaitingApproval(state);
  if (waiting.length === 0) return { ending: 'done', state, takenBy: 'nobody' };
  await approveOrRefuse(context.person, 'Run these commands?', linesOfCommands(waiting));
  // By their text, so that an edit made while the question was open is not approved unseen.
  return steerRun(context, folder, { action: 'approve', commands: waiting.map(({ command }) => command) });
}

/** The default is the latest run that is live. */
export async function stop(context: Context, { run }: OfRun): Promise<Steered> {
  const { root } = context.host;
  const folder = (run === undefined ? await latestLiveRun(root) : undefined) ?? findAnyRun(root, run);
  const { state } = recallRun(folder);
  if (state.status !== 'running') return { ending: 'done', state, takenBy: 'nobody' };
  // A run whose writer was killed is stopped too: its agents are ended and their work is saved.
  return steerRun(context, folder, { action: 'stop', message: 'stopped by a person' });
}

async function latestLiveRun(root: string): Promise<string | undefined> {
  for (const folder of listRuns(root, '')) if (await isLocked(logPath(folder))) return folder;
  return undefined;
}
