// What a new run takes from earlier ones. It goes into the run's first event, and only ever changes when things start.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { logPath, paceFrom, type Plan, type Recalled, recallRun, type RunState, type Settings } from '@planfold/core';
import type { Host } from './host.ts';
import { listRuns } from './project.ts';

/** So many of the same plan, and so many of others, as far as their logs fit. */
const MOST_RUNS = 3;
const MOST_BYTES = 64 * 1024 * 1024;

interface Start {
  plan: Plan;
  /** How the ids of this plan's runs begin. */
  prefix: string;
  base: string;
  settings: Settings;
}

export async function recallEarlierRuns(host: Host, { plan, prefix, base, settings }: Start): Promise<Recalled> {
  const earlier = readRecent(host.root, prefix);
  return {
    pace: paceFrom(earlier, plan.name, plan.tasks),
    hasBasePassed: await hasPassed(host, earlier, base, settings),
  };
}

/** Newest first. */
function readRecent(root: string, prefix: string): RunState[] {
  const all = listRuns(root, 'EXEC-', { withArchived: true });
  const newest = (isOfPlan: boolean): string[] =>
    all.filter((folder) => basename(folder).startsWith(prefix) === isOfPlan).slice(0, MOST_RUNS);
  const states: RunState[] = [];
  let room = MOST_BYTES;
  for (const folder of [...newest(true), ...newest(false)]) {
    try {
      const { size } = statSync(logPath(folder));
      if (size > room) continue;
      room -= size;
      states.push(recallRun(folder).state);
    } catch {
      // A damaged run is reported by the commands that are about it, and must not keep another from starting.
    }
  }
  return states.sort((a, b) => Date.parse(b.updatedAt) - Date.parse(a.updatedAt));
}

/** By the latest run that began or ended on the same files, under the same commands. */
async function hasPassed({ repository }: Host, earlier: RunState[], base: string, now: Settings): Promise<boolean> {
  if (!repository || now.inPlace || now.rememberPasses === false) return false;
  const verdicts = earlier
    .filter(({ settings, branch }) => branch !== null && settings.verify === now.verify && settings.setup === now.setup)
    .flatMap(({ baseVerdict, baseChecked, landings, tip, project, suspended }) => [
      ...(baseChecked && landings > 0
        ? [{ commit: tip, passed: project.hasPassed && !suspended.some(({ owner }) => owner === null) }]
        : []),
      ...(baseVerdict ? [baseVerdict] : []),
    ]);
  if (!verdicts.some(({ passed }) => passed)) return false;
  const commits = new Set([base, ...verdicts.map(({ commit }) => commit)]);
  const list = ['rev-list', '--no-walk', '--ignore-missing', '--no-commit-header', '--format=%H %T', ...commits];
  const lines = (await repository.git.find(list))?.split('\n') ?? [];
  const trees = new Map(lines.map((line) => line.split(' ') as [string, string]));
  return trees.has(base) && verdicts.find(({ commit }) => trees.get(commit) === trees.get(base))?.passed === true;
}
