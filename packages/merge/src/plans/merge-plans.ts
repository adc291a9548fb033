// Makes one plan out of several. Nothing here reads or writes a file.
import {
  globalId,
  keepStart,
  listed,
  type LoadedPlan,
  type MergeRule,
  type Plan,
  type Problem,
  type Task,
} from '@planfold/core';
import { Problems, quote, unique } from '@planfold/plans';
import { combine } from './combine.ts';
import { Arbiter, type Disagreement, settledBy } from './disagreements.ts';
import { findDuplicates } from './duplicates.ts';
import { binding, Links } from './links.ts';
import type { Member, Members, TaskList } from './member.ts';
import { applyRulings, type Ruling, rulingOn, tasksOfRuling } from './rulings.ts';

export interface MergeOptions {
  /** The default is `consensus`. */
  rule?: MergeRule | undefined;
  /** For `hierarchy`: plan numbers, from 1, the highest first. Plans that it leaves out follow in their order. */
  ranking?: readonly number[] | undefined;
  /** Tasks keep their own ids. Only one whose id an earlier plan has used gets a global id. */
  keepIds?: boolean;
  /** Accepted by a person. They come before the rule. */
  rulings?: readonly Ruling[];
}

interface MergedTasks {
  /** Each has `sources`, and its id comes from the first of them. */
  tasks: Task[];
  disagreements: Disagreement[];
  problems: Problem[];
  /** How many pairs of tasks were looked at. */
  compared: number;
}

export interface MergedPlan extends LoadedPlan {
  disagreements: Disagreement[];
}

export function mergePlans(plans: readonly Plan[], options: MergeOptions = {}): MergedPlan {
  const { rule = 'consensus', ranking } = options;
  const { tasks, disagreements, problems } = mergeTasks(plans, options);
  const sources = plans.map(({ name, format, source, tag }) => ({
    name,
    format,
    source,
    ...(tag !== undefined && { tag }),
  }));
  const plan: Plan = {
    name: keepStart(unique(plans.map(({ name }) => name)).join('+'), 60),
    format: 'merged',
    source: plans[0]?.source ?? '',
    merged: { plans: sources, rule, ...(rule === 'hierarchy' && ranking && { ranking: [...ranking] }) },
    documents: documentsOf(plans),
    tasks,
  };
  return { plan, problems, disagreements };
}

/** A dependency that names no task stays as written, and a cycle within a plan stays too: `previewPlan` reports both. */
export function mergeTasks(plans: readonly TaskList[], options: MergeOptions = {}): MergedTasks {
  const { rule = 'consensus', ranking = [], keepIds = false, rulings = [] } = options;
  const problems = new Problems();
  const { groups: proposed, compared } = findDuplicates(plans, problems);
  const cycles = new Links(proposed).cyclesThroughDuplicates(proposed);
  const keptApart = new Set(cycles.flat());
  const groups = proposed.flatMap((group) =>
    keptApart.has(group) ? group.map((member): Members => [member]) : [group],
  );
  const links = new Links(groups);
  const ids = assignIds(groups, keepIds);
  const idOf = (member: Member): string => ids.get(member) ?? member.task.id;

  const order = unique([...(rule === 'hierarchy' ? ranking : []), ...plans.map((_plan, index) => index + 1)]);
  const disagreements: Disagreement[] = [];
  const tasks = groups.map((group): Task => {
    const ranked: Members = [...group];
    ranked.sort((first, second) => order.indexOf(first.plan) - order.indexOf(second.plan));
    const arbiter = new Arbiter(idOf(group[0]), ranked, rule, rulingOn(idOf(group[0]), rulings));
    const { implied: _implied, numbered: _numbered, ...content } = combine(arbiter);
    for (const disagreement of arbiter.disagreements) {
      disagreements.push(disagreement);
      if (!disagreement.settled) problems.warn('unsettled', content.origin, describeUnsettled(disagreement));
    }
    const sources = group.map(({ plan, task: { id, title, status, origin } }) => ({
      plan,
      id,
      title,
      status,
      ...(origin && { file: origin.file }),
    }));
    return {
      ...content,
      id: arbiter.id,
      ...(group[0].task.numbered && { numbered: true }),
      ...remapLinks(group, links, idOf, problems),
      sources,
    };
  });
  for (const cycle of cycles) disagreements.push(reportCycle(cycle, idOf, problems));
  for (const ruling of rulings) disagreements.push(...recordOfRuling(ruling, tasks, disagreements));
  const ruled = rulings.length > 0 ? applyRulings(tasks, rulings) : tasks;
  return { tasks: ruled, disagreements, problems: problems.list, compared };
}

function assignIds(groups: readonly Members[], keepIds: boolean): Map<Member, string> {
  const firstUsers = new Map<string, number>();
  const ids = new Map<Member, string>();
  for (const group of groups) {
    const { plan, task } = group[0];
    if (!firstUsers.has(task.id)) firstUsers.set(task.id, plan);
    const id = keepIds && firstUsers.get(task.id) === plan ? task.id : globalId(plan, task.id);
    for (const member of group) ids.set(member, id);
  }
  return ids;
}

function remapLinks(
  group: Members,
  links: Links,
  idOf: (member: Member) => string,
  problems: Problems,
): Pick<Task, 'depends_on' | 'implied' | 'context_from'> {
  const stated = new Set<string>();
  const all = new Set<string>();
  for (const member of binding(group)) {
    const implied = new Set(member.task.implied);
    for (const name of member.task.depends_on) {
      const target = links.find(member, name);
      if (target ? target === group && name !== member.task.id : links.reportAmbiguity(member, name, problems))
        continue;
      const id = target ? idOf(target[0]) : name;
      all.add(id);
      if (!implied.has(name)) stated.add(id);
    }
  }
  const context = group.flatMap((member) => member.task.context_from.map((name) => links.find(member, name)));
  const implied = [...all].filter((id) => !stated.has(id));
  return {
    depends_on: [...all],
    ...(implied.length > 0 && { implied }),
    context_from: unique(context.flatMap((target) => (target && target !== group ? idOf(target[0]) : []))),
  };
}

/** A clash between separate tasks, which only the ruling has brought to light. */
function recordOfRuling(ruling: Ruling, tasks: readonly Task[], known: readonly Disagreement[]): Disagreement[] {
  const ids = tasksOfRuling(ruling);
  if (ids.length === 1 && known.some(({ task, kind }) => task === ids[0] && kind === 'approach')) return [];
  const positions = tasks
    .filter(({ id }) => ids.includes(id))
    .flatMap(({ sources = [] }) => sources.map(({ plan, id, title }) => ({ plan, id, value: title })));
  return [{ task: ids[0] ?? '', kind: 'approach', positions, ...settledBy(ruling) }];
}

function describeUnsettled({ task, kind, positions }: Disagreement): string {
  const sides = positions.map(({ plan, value }) => `plan ${plan} says ${quote(value)}`).join(', ');
  return `The plans disagree on the ${kind} of ${task}: ${sides}. The first stands in. Make them agree, or use --rule priority or hierarchy.`;
}

function reportCycle(cycle: readonly Members[], idOf: (member: Member) => string, problems: Problems): Disagreement {
  const shared = cycle.filter((group) => group.length > 1);
  const members = shared.flat();
  const pairs = listed(shared.map((group) => group.map(idOf).join(' = ')));
  const message = `Merging ${pairs} would create a cycle, because the plans put these tasks in opposite orders. They stay separate, so each will be done once for each plan. Give them the same order in every plan.`;
  problems.warn('merge_cycle', members[0]?.task.origin, message);
  return {
    task: members.slice(0, 1).map(idOf).join(),
    kind: 'order',
    positions: members.map(({ plan, task }) => ({
      plan,
      id: task.id,
      value: `after ${listed(task.depends_on) || 'nothing'}`,
    })),
    settled: false,
    outcome: 'They stay separate tasks',
    reason: 'Merging them would create a cycle',
  };
}

/** Plans in one folder have the same documents beside them, and each is kept once. */
function documentsOf(plans: readonly Plan[]): Plan['documents'] {
  const byText = new Map<string, Plan['documents'][number]>();
  for (const [index, { documents }] of plans.entries()) {
    for (const { name, text } of documents)
      if (!byText.has(text)) byText.set(text, { name: `plan-${index + 1}-${name}`, text });
  }
  return [...byText.values()];
}
