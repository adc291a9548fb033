// What a seed decides before the run starts: the plan, the settings, and how hostile the world is.
import { type Settings, settingsSchema, type Task, taskSchema } from '@planfold/core';
import type { Tree } from './git.ts';
import { BASE_BUG, featureCheck, FINAL_CHECK, lintCheck, PROJECT_CHECK, RIVAL_FILES, sourceFile } from './project.ts';
import type { Random } from './random.ts';

const SHARED_FILES = ['shared/a', 'shared/b'];

/** Probabilities. Many are zero in any one scenario, so that rare paths are not drowned by common ones. */
export interface Odds {
  agentFails: number;
  agentIsLimited: number;
  agentWritesBug: number;
  checkFlakes: number;
  setupFails: number;
  /** That a person who steps in edits the plan. */
  planIsEdited: number;
}

export interface Scenario {
  tasks: Task[];
  settings: Settings;
  baseTree: Tree;
  /** The files that each task writes besides its own, declared or not. */
  edits: ReadonlyMap<string, string[]>;
  odds: Odds;
  /** How many writers meet crashes, full disks and meddling people before the world calms down. */
  troubledSessions: number;
}

export function scenarioFrom(random: Random): Scenario {
  const ids = Array.from({ length: random.between(2, 6) }, (_, index) => `T${index + 1}`);
  const density = random.pick([0, 0.2, 0.5]);
  const sharing = random.pick([0, 0.2, 0.5]);
  const edits = new Map(ids.map((id) => [id, SHARED_FILES.filter(() => random.chance(sharing))]));
  const tasks = ids.map((id, index) => {
    const dependencies = ids.slice(0, index).filter(() => random.chance(density));
    return randomTask(random, id, dependencies, edits.get(id) ?? []);
  });
  if (random.chance(0.3)) {
    const first = random.between(0, ids.length - 2);
    RIVAL_FILES.forEach((path, index) => edits.get(ids[first + index] ?? '')?.push(path));
  }
  const baseFiles = ['README', 'shared/a', ...(random.chance(0.12) ? [BASE_BUG] : [])];
  return {
    tasks,
    settings: randomSettings(random),
    baseTree: new Map(baseFiles.map((path) => [path, 'base'])),
    edits,
    odds: {
      agentFails: random.pick([0, 0, 0.15, 0.3, 0.9]),
      agentIsLimited: random.pick([0, 0, 0.2]),
      agentWritesBug: random.pick([0, 0.2, 0.5]),
      checkFlakes: random.pick([0, 0.15]),
      setupFails: random.pick([0, 0, 0, 0.05]),
      planIsEdited: random.pick([0, 0, 0.4, 0.8]),
    },
    troubledSessions: random.between(0, 4),
  };
}

export function randomTask(random: Random, id: string, dependencies: string[], shared: string[]): Task {
  const kind = random.chance(0.75) ? {} : random.pick([{ run: 'build' }, { manual: true }, { milestone: true }]);
  const declared = shared.filter(() => random.chance(0.35)).map((path) => random.pick([path, 'shared']));
  return taskSchema.parse({
    id,
    title: id,
    status: random.chance(0.94) ? 'pending' : random.pick(['completed', 'skipped']),
    depends_on: dependencies,
    files: [sourceFile(id), ...declared].map((path) => ({ path })),
    verify: randomChecks(random, id),
    parallel_safe: random.chance(0.93),
    expect_changes: random.chance(0.9),
    ...kind,
  });
}

export function randomChecks(random: Random, id: string): string[] {
  return random.pick([[], [], [featureCheck(id)], [lintCheck(id)], [lintCheck(id), featureCheck(id)]]);
}

function randomSettings(random: Random): Settings {
  const mode = random.pick(['parallel', 'parallel', 'parallel', 'parallel', 'waves', 'sequential']);
  return settingsSchema.parse({
    available: random.pick([['first'], ['first', 'second']]),
    mode,
    concurrency: mode === 'sequential' ? 1 : random.between(2, 4),
    checkConcurrency: random.between(1, 2),
    retries: random.between(0, 2),
    verify: random.chance(0.85) && PROJECT_CHECK,
    review: random.chance(0.35),
    allowRedBase: random.chance(0.4),
    ...(random.chance(0.15) && { verifyFinal: FINAL_CHECK }),
    ...(random.chance(0.3) && { fallback: ['second'] }),
    ...(random.chance(0.15) && random.pick([{ budget: 2 }, { tokenBudget: 3000 }])),
  });
}
