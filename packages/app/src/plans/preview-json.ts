import { claimsOf } from '@planfold/core';
import type { WrittenPlan } from './choose-plan.ts';

/** What `check --json` prints. Barriers are no tasks of the plan's, so they stand apart and tasks name them in `after`. */
export function previewJson({
  plan,
  preview,
  disagreements,
  conflicts,
  inference,
  written,
}: WrittenPlan): Record<string, unknown> {
  const barriers = plan.tasks.filter((task) => task.barrier);
  const barrierIds = new Set(barriers.map((task) => task.id));
  const real = (ids: readonly string[] = []): string[] => ids.filter((id) => !barrierIds.has(id));
  const tasks = plan.tasks
    .filter((task) => !task.barrier)
    .map((task) => ({
      id: task.id,
      title: task.title,
      status: task.status,
      depends_on: real(task.depends_on),
      implied: real(task.implied),
      after: barriers.length > 0 ? task.depends_on.filter((id) => barrierIds.has(id)) : undefined,
      context_from: task.context_from,
      files: claimsOf(task),
      verify: task.verify,
      inferred: task.inferred,
      criteria: task.criteria,
      run: task.run,
      manual: task.manual || undefined,
      sources: task.sources,
      file: task.origin?.file,
      line: task.origin?.line,
    }));
  return {
    ok: preview.ok,
    format: plan.format,
    source: plan.source,
    tag: plan.tag,
    merged: plan.merged && { ...plan.merged, disagreements },
    documents: plan.documents.map((document) => document.name),
    tasks,
    left_out: preview.leftOut.map(({ endLine, ...entry }) => ({ ...entry, end_line: endLine ?? entry.line })),
    barriers: barriers.length > 0 ? barriers.map(({ id, depends_on }) => ({ id, depends_on })) : undefined,
    waves: preview.waves,
    inference,
    critical_path: preview.criticalPath,
    without_checks: preview.withoutChecks,
    commands: preview.commands,
    problems: preview.problems,
    conflicts,
    ...written,
  };
}
