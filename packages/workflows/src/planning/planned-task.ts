// A task as an agent plans it.
import { claimCovers, Graph, type Task, taskSchema } from '@planfold/core';
import { findCycles, unique } from '@planfold/plans';
import * as z from 'zod';
import checkRules from '../../prompts/plan/check-rules.md';
import rules from '../../prompts/plan/task-rules.md';
import { level, prose } from './answers.ts';
import type { ProjectFiles } from './project-files.ts';
import { describeRange, type Domain, taskId } from './split-rules.ts';
import { fileChangeSchema, fileProblems, unsafeChecks, withCleanPaths } from './work-rules.ts';

export const taskRules = `${rules}\n${checkRules}`;

export const plannedTaskSchema = z.object({
  id: prose,
  title: prose.max(120),
  description: prose,
  type: z.enum(['feature', 'enhancement', 'fix', 'refactor', 'testing', 'docs', 'infrastructure']),
  priority: level,
  complexity: level,
  depends_on: z.array(z.string()),
  files: z.array(fileChangeSchema).min(1),
  criteria: z.array(prose).min(1),
  definition_of_done: prose,
  verify: z.array(prose).describe('Shell commands that pass once this task is done.'),
  why_no_check: z.string().describe('Empty unless verify is.'),
  risks: z.array(prose).default([]),
});
type PlannedTask = z.output<typeof plannedTaskSchema>;

export function taskOfPlanned(planned: PlannedTask, { focus_area: domain }: { focus_area: string | undefined }): Task {
  const { priority, why_no_check, risks, ...fields } = planned;
  const files = withCleanPaths(planned.files);
  return taskSchema.parse({
    ...fields,
    title: planned.title.replace(/\s+/g, ' '),
    depends_on: unique(planned.depends_on),
    verify: unique(planned.verify),
    files,
    steps: files.map(({ path, change }) => `${path}: ${change}`),
    domain,
    extra: { priority, ...(planned.verify.length === 0 && { why_no_check }), ...(risks.length > 0 && { risks }) },
  });
}

/** What goes back to the agent. `earlier` holds the tasks of the domains that this one depends on. */
export function taskProblems(
  planned: readonly PlannedTask[],
  domain: Domain,
  earlier: readonly Task[],
  project: ProjectFiles,
): string[] {
  const tasks = planned.map((task) => taskOfPlanned(task, domain));
  const graph = new Graph([...earlier, ...tasks]);
  const ids = planned.map(({ id }) => id);
  return [
    ...ids
      .filter((id) => !isInRange(id, domain))
      .map((id) => `The id ${id} is outside your range, ${describeRange(domain)}.`),
    ...ids.filter((id, index) => ids.indexOf(id) < index).map((id) => `The id ${id} is used twice.`),
    ...tasks.flatMap((task) => workProblems(task, graph, project)),
    ...cycleProblems(graph),
  ];
}

export function workProblems(task: Task, graph: Graph, project: ProjectFiles): string[] {
  const { id, depends_on, files, verify, extra } = task;
  return [
    ...depends_on
      .filter((other) => !graph.has(other))
      .map((other) => `${id} depends on "${other}", which is neither a task of yours nor one that you were shown.`),
    ...fileProblems(id, files, project, (path) => isCreatedBefore(id, path, graph)),
    ...unsafeChecks(id, verify),
    ...(verify.length === 0 && !prose.safeParse(extra.why_no_check).success
      ? [`${id} has no check. Give it one in "verify", or say in "why_no_check" why none is possible.`]
      : []),
  ];
}

export function missingFiles({ id, files }: Task, graph: Graph, project: ProjectFiles): string[] {
  const needed = files.filter(({ action }) => action !== 'create');
  return fileProblems(id, needed, project, (path) => isCreatedBefore(id, path, graph));
}

export function cycleProblems(graph: Graph): string[] {
  return findCycles(graph).map(
    (cycle) => `Tasks depend on each other in a cycle: ${cycle.join(' -> ')}. Remove one of those dependencies.`,
  );
}

function isInRange(id: string, { task_id_range: [first, last] }: Domain): boolean {
  const number = Number(/\d+$/.exec(id)?.[0]);
  return id === taskId(number) && number >= first && number <= last;
}

/** Those that it depends on, directly or not. */
export function tasksBefore(id: string, graph: Graph): Task[] {
  const before = new Set(graph.dependencies(id));
  for (const other of before) for (const dependency of graph.dependencies(other)) before.add(dependency);
  return [...before].map((other) => graph.task(other));
}

function isCreatedBefore(id: string, path: string, graph: Graph): boolean {
  return tasksBefore(id, graph).some(({ files }) =>
    files.some((file) => (file.action ?? 'create') === 'create' && claimCovers(file.path, path)),
  );
}
