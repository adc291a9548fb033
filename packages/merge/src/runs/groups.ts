// Execution groups: each is an ordinary run, and this is what they need to know of each other.
import {
  allTasks,
  isSamePlan,
  listed,
  needsOf,
  type Plan,
  PlanfoldError,
  type PlanInfo,
  readRun,
  readStart,
  type RunGroup,
  type Task,
} from '@planfold/core';
import { type Host, isLive, listRuns, RunIsLive } from '@planfold/runner';
import { prepareMerge } from '../branches/prepare.ts';
import { standingOf } from '../branches/standing.ts';
import { renderExecutionStrategy } from '../groups/documents.ts';
import { doableTasks, groupsBefore } from '../groups/group-tasks.ts';
import type { ExecutionGroup, Grouping } from '../groups/model.ts';
import { isMerged, isMergedInto, sourceOf, type StoredRun } from './sources.ts';

/** The latest run of each group of a plan. With no plan named, of the plan whose group ran last. */
export function groupRuns(root: string, plan?: PlanInfo): Map<string, StoredRun> {
  const runs = new Map<string, StoredRun>();
  let wanted = plan;
  for (const folder of listRuns(root, 'EXEC-', { withArchived: true })) {
    const { group, plan: its } = readStart(folder);
    if (!group) continue;
    wanted ??= its;
    if (!isSamePlan(its, wanted)) continue;
    const later = runs.get(group.id);
    if (!later || hadNothingToDo(later)) runs.set(group.id, { folder, state: readRun(folder).state });
  }
  return runs;
}

/** Such a run must not hide the one that did the group's work. */
function hadNothingToDo({ state }: StoredRun): boolean {
  return state.status === 'completed' && allTasks(state).every(({ finishedAt }) => finishedAt === null);
}

interface GroupStart {
  group: RunGroup;
  /** HEAD with the work of the groups that it depends on, or undefined when HEAD has it all. */
  base: string | undefined;
  documents: Plan['documents'];
  /** Its tasks that another group's unmerged run holds too, because the groups have been formed anew since. */
  duplicates: { group: string; tasks: string[] }[];
}

/** `wait` is called, again and again, for as long as a group that this one needs is still running. */
export async function prepareGroup(
  host: Host,
  plan: Plan,
  grouping: Grouping,
  group: ExecutionGroup,
  wait: (id: string) => Promise<void>,
  signal?: AbortSignal,
): Promise<GroupStart> {
  const { groups } = grouping;
  const pending = doableTasks(plan);
  const withWork = groups.filter(({ tasks }) => tasks.some((id) => pending.has(id)));
  const needed = withWork.filter(({ id }) => group.dependsOn.includes(id));
  let runs = groupRuns(host.root, plan);
  requireStarted(group, needed, runs);
  for (const { id } of needed) {
    const run = runs.get(id);
    while (run && (await isLive(run.folder, run.state))) await wait(id);
    runs = groupRuns(host.root, plan);
  }
  const own = runs.get(group.id);
  if (own && (await isLive(own.folder, own.state))) throw new RunIsLive(own.state);
  const members = new Set(group.tasks);
  const tasks = plan.tasks.filter(({ id }) => members.has(id));
  const finished = needed.map((other) => requireFinished(group, other, pending, runs.get(other.id)));
  const base = await combineWork(host, finished, signal);
  const start = base ?? (await host.repository?.resolve('HEAD')) ?? null;
  const after: RunGroup['after'] = [];
  for (const id of groupsBefore(plan, groups, group)) {
    // A run that was given up, and whose tasks were done some other way, is not what this one builds on.
    const run = runs.get(id);
    const isUsed = run && (finished.includes(run) || (await isMergedInto(host, run.state, start)));
    after.push({ id, run: isUsed ? run.state.run : null });
  }
  const strategy = renderExecutionStrategy(plan, grouping);
  return {
    group: { id: group.id, after, all: withWork.map(({ id }) => id), strategy },
    base,
    documents: finished.flatMap((run) => findingsFor(tasks, run)),
    duplicates: await duplicatesOf(host, group, pending, runs),
  };
}

async function duplicatesOf(
  host: Host,
  group: ExecutionGroup,
  pending: ReadonlySet<string>,
  runs: ReadonlyMap<string, StoredRun>,
): Promise<GroupStart['duplicates']> {
  const duplicates: GroupStart['duplicates'] = [];
  for (const [id, { folder, state }] of runs) {
    const held = allTasks(state).filter(({ status }) => status !== 'failed' && status !== 'skipped');
    const ids = new Set(held.map((task) => task.id));
    const tasks = id === group.id ? [] : group.tasks.filter((task) => pending.has(task) && ids.has(task));
    if (tasks.length > 0 && ((await isLive(folder, state)) || !(await isMerged(host, state))))
      duplicates.push({ group: id, tasks });
  }
  return duplicates;
}

function requireStarted(
  group: ExecutionGroup,
  needed: readonly ExecutionGroup[],
  runs: ReadonlyMap<string, StoredRun>,
): void {
  const missing = needed.map(({ id }) => id).filter((id) => !runs.has(id));
  if (missing.length === 0) return;
  throw new PlanfoldError(
    `${group.id} depends on ${listed(missing)}, which nobody has started.`,
    `Start that first: planfold run --group ${missing[0]}. While it runs, this one waits for it.`,
  );
}

function requireFinished(
  group: ExecutionGroup,
  other: ExecutionGroup,
  pending: ReadonlySet<string>,
  run: StoredRun | undefined,
): StoredRun {
  const done = new Set(run ? allTasks(run.state).flatMap(({ id, status }) => (status === 'completed' ? id : [])) : []);
  const open = other.tasks.filter((id) => pending.has(id) && !done.has(id));
  if (run?.state.status === 'completed' && open.length === 0) return run;
  const need = run && needsOf(run.state).find(({ kind }) => kind !== 'questioned');
  const cause =
    open.length > 0
      ? `where ${listed(open)} ${open.length === 1 ? 'is' : 'are'} not done`
      : `whose run is ${run?.state.status}${need ? `: ${need.why}` : ''}`;
  throw new PlanfoldError(
    `${group.id} depends on ${other.id}, ${cause}.`,
    `See where it stands: planfold status ${run?.state.run}`,
  );
}

async function combineWork(host: Host, runs: readonly StoredRun[], signal?: AbortSignal): Promise<string | undefined> {
  const { repository } = host;
  if (!repository) return undefined;
  const start = await repository.resolve('HEAD');
  let base = start;
  for (const { state } of runs) {
    if (await isMergedInto(host, state, base)) continue;
    const source = await sourceOf(host, state);
    const prepared = await prepareMerge(repository, source, base, await standingOf(repository, source, base), {
      squash: false,
      sign: true,
      signal,
    });
    if ('conflict' in prepared) {
      const files = listed(prepared.conflict.files.map(({ path }) => path));
      throw new PlanfoldError(
        `The work of ${state.group?.id} conflicts with the rest of what this group starts from, in ${files}.`,
        'Merge those groups first (planfold merge --all), which lets you resolve it.',
      );
    }
    base = prepared.to;
  }
  return base === start ? undefined : (base ?? undefined);
}

/** Prompts take findings from their own run, so those of another group's tasks come along as a document. */
function findingsFor(tasks: readonly Task[], { state }: StoredRun): Plan['documents'] {
  const wanted = new Set(tasks.flatMap(({ depends_on, context_from }) => [...depends_on, ...context_from]));
  const entries = allTasks(state).filter(({ id, findings }) => wanted.has(id) && findings !== '');
  if (entries.length === 0) return [];
  return [
    {
      name: `Findings of ${state.group?.id}`,
      text: entries.map(({ id, findings }) => `${id}: ${findings}`).join('\n\n'),
    },
  ];
}
