// The watch itself: a page, a plan that is read on each save, and under --run a run that follows it.
import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import {
  type AgreedWish,
  askerOf,
  Cancelled,
  choosePlan,
  type ChosenPlan,
  type Context,
  type Ending,
  grantInBackground,
  narrowToGroup,
  previewOf,
} from '@planfold/app';
import { logPath, messageOf, type Plan, PlanfoldError, type Problem, showPath, sourcesOf } from '@planfold/core';
import { reloadPlan } from '@planfold/merge';
import { announceWatching, type Watching } from './detach.ts';
import { KeptRun } from './kept-run.ts';
import { type Daemon, DaemonLock, liveDaemons } from './daemon-lock.ts';
import { report } from './report.ts';
import { runToKeep, watchedBy, type WatchRequest } from './request.ts';
import { Saves } from './saves.ts';

interface WatchPage {
  url: string;
  showRun(folder: string): void;
  showPlan(saved: {
    plan: Plan;
    problems: readonly Problem[];
    refusal?: { error: string; hint: string; at: Date };
  }): void;
  close(): Promise<void>;
}

/** Where a watch is seen. */
interface Display {
  servePage(steer: (agreed: AgreedWish, folder: string) => Promise<string[]>): Promise<WatchPage>;
  onWatching(watching: Watching): void;
  /** Its run has ended, until the next edit. */
  onIdle(): void;
}

/** Resolves when it has been stopped or interrupted, and all is saved. Once it is watching, no error ends it. */
export async function watchPlan(context: Context, request: WatchRequest, display: Display): Promise<Ending> {
  const { host, person } = context;
  const stop = new AbortController();
  let ending: Ending = 'done';
  const named = request.plans.map((path) => resolve(host.cwd, path));
  const lock = await DaemonLock.take(host, watchedBy(request), named, () => stop.abort());
  const stopHandling = person.onInterrupt(() => {
    ending = 'interrupted';
    stop.abort();
  });
  try {
    await followSaves(context, request, display, lock, stop.signal);
    return ending;
  } finally {
    stopHandling();
    lock.release();
  }
}

/** With no plan named, every daemon of the project. Resolves to those that have ended. */
export async function stopWatching(context: Context, plans: string[]): Promise<Daemon[]> {
  const { host } = context;
  const named = plans.map((path) => resolve(host.cwd, path));
  if (plans.length > 0) named.push((await choosePlan(askerOf(context), plans)).plan.source);
  const daemons = (await liveDaemons(host)).filter(
    (daemon) => named.length === 0 || daemon.paths.some((path) => named.includes(path)),
  );
  await Promise.all(daemons.map((daemon) => daemon.stop()));
  return daemons;
}

async function followSaves(
  context: Context,
  request: WatchRequest,
  display: Display,
  lock: DaemonLock,
  signal: AbortSignal,
): Promise<void> {
  const { host, person } = context;
  const { chosen } = request;
  const findEarlier = (saved: ChosenPlan): Promise<string | undefined> =>
    runToKeep(host, { ...request, chosen: saved }, lock.abandonedRun);
  const kept = request.run ? new KeptRun(context, request, signal) : undefined;
  if (kept) {
    kept.folder = await findEarlier(chosen);
    kept.onIdle = () => signal.aborted || display.onIdle();
    kept.onOpen = (folder) => {
      lock.update({ run: folder });
      page.showRun(folder);
    };
  }
  const page = await display.servePage(async (agreed, folder) =>
    kept?.folder === folder ? kept.grant(agreed, folder) : (await grantInBackground(host, folder, agreed)).told,
  );
  const saves = await Saves.watch({
    root: host.root,
    sources: sourcesOf(chosen.plan).map(({ source }) => source),
    gitFolder: (await host.repository?.git.run(['rev-parse', '--absolute-git-dir'])) ?? null,
    signal,
    onError: (error) => report(person, error),
  });

  let shown = '';
  let known = chosen;
  /** The plan is read again after the watch has begun, so that no save can fall between the two. */
  const read = (): ChosenPlan => {
    const saved = previewOf(reloadPlan(known.plan), host.root);
    // The first valid save settles which tag of a file is meant.
    if (!known.preview.ok && saved.preview.ok) known = saved;
    const { plan, preview } = saved;
    page.showPlan({ plan, problems: preview.problems });
    const errors = preview.problems.filter(({ severity }) => severity === 'error');
    const showing = JSON.stringify(kept ? errors : [plan.tasks, preview]);
    if (showing === shown) return saved;
    if (!kept) person.tell({ kind: 'preview', chosen: saved });
    else if (preview.ok && shown !== '') person.tell({ kind: 'note', text: 'The plan is valid again.' });
    else person.tell({ kind: 'problems', problems: errors });
    if (!preview.ok)
      person.tell({
        kind: 'warning',
        text: kept?.folder ? 'The last good plan stays in force.' : 'Waiting for a valid save.',
      });
    shown = showing;
    return saved;
  };

  try {
    const first = read();
    await kept?.begin(narrowToGroup(first, request));
    const run = kept?.folder === undefined ? null : basename(kept.folder);
    const watching = { pid: process.pid, plan: chosen.plan.source, url: page.url, run };
    lock.update({ url: page.url });
    display.onWatching(watching);
    announceWatching(watching);
    while (await saves.next()) {
      let saved: ChosenPlan | undefined;
      try {
        saved = read();
        if (!kept || !saved.preview.ok) continue;
        if (kept.folder !== undefined) await kept.follow(kept.folder, saved.plan, saves);
        else {
          // While the plan could not be read, its earlier run may not have been recognised.
          kept.folder = await findEarlier(saved);
          await kept.begin(narrowToGroup(saved, request));
        }
      } catch (error) {
        if (!saved || error instanceof Cancelled) report(person, error);
        else {
          const refusal = { ...refusalOfSave(error, kept?.folder), at: new Date() };
          person.tell({ kind: 'error', message: refusal.error, hint: refusal.hint });
          page.showPlan({ plan: saved.plan, problems: saved.preview.problems, refusal });
        }
      }
    }
  } finally {
    await Promise.all([kept?.ended(), saves.close()]);
    await page.close();
  }
}

/** Nothing tries it again by itself, and the user of a detached watch sees only the page. */
function refusalOfSave(cause: unknown, folder: string | undefined): { error: string; hint: string } {
  const failed = 'The last save was not applied.';
  if (folder !== undefined && !existsSync(logPath(folder))) {
    return {
      error: `${failed} The run's log, ${showPath(logPath(folder))}, has been deleted.`,
      hint: 'What landed is still on its branch. For a new run, end this watch and start it again.',
    };
  }
  const steps = [
    cause instanceof PlanfoldError && cause.hint,
    folder === undefined
      ? 'To try again, save the plan.'
      : `To try again, save the plan, or use a terminal: planfold run --continue ${basename(folder)}`,
  ];
  return { error: `${failed} ${messageOf(cause)}`, hint: steps.filter(Boolean).join('\n') };
}
