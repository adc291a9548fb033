// The two ways to become a run's one writer: start it, or take it over.
import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { relative } from 'node:path';
import {
  type Config,
  LOG_START,
  LogFile,
  logPath,
  LogWriter,
  messageOf,
  type Plan,
  PlanfoldError,
  READERS_EDITION,
  readRun,
  type RunEvent,
  type RunGroup,
  type RunState,
  saveSnapshot,
  type Settings,
  slug,
  type WorkflowStart,
} from '@planfold/core';
import { tryLock } from '@planfold/git';
import { Journal } from '../engine/journal.ts';
import { Passes } from '../engine/passes.ts';
import { recover } from '../engine/recovery.ts';
import { recallEarlierRuns } from './earlier-runs.ts';
import { EventLines } from './event-lines.ts';
import type { Host } from './host.ts';
import { LiveRun } from './live-run.ts';
import { LiveViews } from './live-views.ts';
import { RunIsLive } from './liveness.ts';
import { refuseArchived, runFolderOf } from './project.ts';
import { readProjectRules } from './rules.ts';
import { removeSocket } from './steering-socket.ts';
import { hideFromGit, rewriteViews, type Rewritten } from './views.ts';

/** `status` takes the lock for an instant to see whether anyone holds it. */
const LOCK_PATIENCE_MS = 300;

export interface SessionSettings {
  settings: Settings;
  flags: Config;
}

export interface NewRun extends SessionSettings {
  plan: Plan;
  /** Tasks that `--only` or `--skip` leave out. */
  leftOut?: string[];
  /** Opens the run's id. A workflow's name does, when there is one. */
  kind?: 'EXEC' | 'MERGE';
  workflow?: WorkflowStart;
  /** The tasks cannot be read again from `plan.source`, so continuing the run looks for no edits. */
  isPlanFixed?: boolean;
  /** The default is HEAD. */
  base?: string;
  /** The user's own commit, when `base` adds other runs' work to it. */
  origin?: string;
  group?: RunGroup;
  /** The default is named after the run. */
  branch?: string;
}

export function runIdPrefix(plan: Pick<Plan, 'name'>, kind = 'EXEC'): string {
  // A session's name ends in a date, and the id gets one of its own.
  return `${kind}-${slug(plan.name.replace(/-\d{4}-\d\d-\d\d(-\w+)?$/, '')) || 'plan'}-`;
}

/** Writes every view again from the logs. It takes the lock, because a live run's views are its writer's. */
export async function restoreViews(folder: string): Promise<Rewritten> {
  const lock = await tryLock(logPath(folder), LOCK_PATIENCE_MS);
  if (!lock) throw new RunIsLive(readRun(folder).state);
  try {
    const rewritten = rewriteViews(folder);
    hideFromGit(folder);
    saveSnapshot(folder, rewritten.state);
    return rewritten;
  } finally {
    lock.release();
  }
}

/** Nobody can become the run's writer meanwhile. Null when somebody is, even one who has yet to log that. */
export async function whileIdle<Result>(folder: string, action: () => Promise<Result>): Promise<Result | null> {
  const lock = await tryLock(logPath(folder), LOCK_PATIENCE_MS);
  return lock && action().finally(() => lock.release());
}

export async function startRun(host: Host, request: NewRun): Promise<LiveRun> {
  const {
    plan: { tasks, ...plan },
    settings,
    flags,
    leftOut = [],
    group,
    workflow,
  } = request;
  const name =
    runIdPrefix(plan, workflow?.name.toUpperCase() ?? request.kind) + (group ? `${slug(group.id) || 'group'}-` : '');
  const run = `${name}${new Date().toISOString().slice(0, 10)}-${randomBytes(4).toString('hex').slice(0, 7)}`;
  const folder = runFolderOf(host.root, run);
  const workers = await host.workersFor(settings);
  const head = (await host.repository?.resolve('HEAD')) ?? null;
  const base =
    request.base ??
    head ??
    (settings.inPlace || (workflow && !host.repository) ? '' : await host.requireRepository().emptyRootCommit());
  if (request.branch !== undefined) await claimBranch(host, request.branch, base);
  const started = {
    type: 'run.started',
    run,
    plan: { ...plan, edition: READERS_EDITION },
    tasks,
    leftOut,
    branch: settings.inPlace || workflow ? null : (request.branch ?? `planfold/${run}`),
    group,
    workflow,
    isPlanFixed: request.isPlanFixed ?? (request.kind === 'MERGE' || undefined),
    recalled: workflow
      ? undefined
      : await recallEarlierRuns(host, { plan: request.plan, prefix: name, base, settings }),
    base,
    origin: request.origin ?? (group && (head ?? undefined)),
    target: (await host.repository?.currentBranch()) ?? null,
    newProject: host.repository !== null && head === null,
    subfolder: settings.inPlace ? relative(host.root, host.cwd) : '',
    settings,
    flags,
    rules: readProjectRules(host.root),
    writer: host.writer,
  } as const;

  createRunFolder(folder);
  const lock = await tryLock(logPath(folder), Infinity);
  if (!lock) throw new Error('an unbounded wait for a lock ended without it');
  const lines = new EventLines();
  let journal: Journal;
  let file: LogFile;
  try {
    file = new LogFile(logPath(folder), { ...LOG_START, torn: Buffer.alloc(0) });
    journal = Journal.start(new LogWriter<RunEvent>(file, 0, Date.now), started, lines.add);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  }
  const context = host.contextFor(
    folder,
    () => journal.state,
    (event) => journal.record(event),
  );
  const workspaces = await host.workspacesFor(context, settings.copy);
  // An earlier run may have been killed and never continued. Its agents must not go on using the machine.
  await workspaces.salvage();
  const views = new LiveViews(folder, journal, lines);
  return new LiveRun({ host, context, folder, journal, views, workspaces, workers, file, lock, warnings: [] });
}

/** `settle` sees the run as it was left, before anything is changed, and may throw to leave it so. */
export async function resumeRun(
  host: Host,
  folder: string,
  settle: (state: RunState) => Promise<SessionSettings>,
): Promise<LiveRun> {
  refuseArchived(host.root, folder);
  const lock = await tryLock(logPath(folder), LOCK_PATIENCE_MS);
  if (!lock) throw new RunIsLive(readRun(folder).state);
  try {
    const lines = new EventLines();
    const passes = new Passes();
    const { state, end } = readRun(folder, {
      onEvent(event) {
        lines.add(event);
        passes.note(event);
      },
    });
    const { settings, flags } = await settle(state);
    const workers = await host.workersFor(settings);
    const rules = readProjectRules(host.root);
    const warnings =
      end.torn.length > 0
        ? [`The last line of the log was cut short. It is set aside in ${logPath(folder)}.torn.`]
        : [];
    hideFromGit(folder);
    const file = new LogFile(logPath(folder), end);
    const journal = new Journal(new LogWriter<RunEvent>(file, end.seq, Date.now), state);
    const views = new LiveViews(folder, journal, lines);
    const context = host.contextFor(
      folder,
      () => journal.state,
      (event) => journal.record(event),
    );
    const workspaces = await host.workspacesFor(context, settings.copy);
    removeSocket(state.writer.socket);
    await recover(journal, workspaces, { type: 'run.resumed', settings, flags, rules, writer: host.writer });
    return new LiveRun({ host, context, folder, journal, views, workspaces, workers, file, lock, warnings, passes });
  } catch (error) {
    lock.release();
    throw error;
  }
}

function createRunFolder(folder: string): void {
  try {
    hideFromGit(folder);
  } catch (error) {
    throw new PlanfoldError(
      `The run's folder cannot be made: ${messageOf(error)}.`,
      'planfold keeps its logs in .workflow/.execution. Make that a folder it can write to. Nothing was started.',
    );
  }
}

/** A group's branch has a fixed name. One that is already there may be reused only when that loses nothing. */
async function claimBranch(host: Host, branch: string, base: string): Promise<void> {
  const repository = host.requireRepository();
  const head = await repository.resolve(`refs/heads/${branch}`);
  const checkout = await repository.whereCheckedOut(branch);
  if (checkout !== null)
    throw new PlanfoldError(
      `The group's branch ${branch} is checked out in ${checkout}.`,
      'Switch to another branch there. Groups work in worktrees of their own.',
    );
  if (head === null || head === base) return;
  if (!(await repository.contains(base, head))) {
    throw new PlanfoldError(
      `The group's branch ${branch} exists, and holds commits that are not merged.`,
      `Merge it, or set it aside: git branch -m ${branch} ${branch}-old`,
    );
  }
  await repository.moveRef(`refs/heads/${branch}`, base, head);
}
