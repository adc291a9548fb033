import { PlanfoldError } from '../errors.ts';
import type { Graph } from '../plan/graph.ts';
import { listed } from '../text.ts';

export interface Selection {
  only?: readonly string[];
  skip?: readonly string[];
}

/** The pending tasks that `--only` and `--skip` leave out. What a chosen task depends on stays in. */
export function tasksLeftOut(graph: Graph, { only, skip = [] }: Selection): string[] {
  const unknown = [...(only ?? []), ...skip].filter((id) => !graph.has(id));
  if (unknown.length > 0) {
    const ids = graph.tasks.map(({ id }) => id);
    throw new PlanfoldError(
      `--only or --skip names ${listed(unknown)}, which the plan does not have.`,
      `Its tasks are ${listed(ids, 20)}.`,
    );
  }
  const wanted = new Set(only ?? graph.tasks.map(({ id }) => id));
  if (only) for (const id of wanted) graph.dependencies(id).forEach((dependency) => wanted.add(dependency));
  for (const id of skip) wanted.delete(id);
  return graph.tasks.filter(({ id, status }) => status === 'pending' && !wanted.has(id)).map(({ id }) => id);
}
