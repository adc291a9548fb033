import type { Graph } from './graph.ts';

/** One path for each separate cycle, from a task through its dependencies and back to it. */
export function findCycles(graph: Graph): string[][] {
  const settled = new Set(graph.order.map((task) => task.id));
  const visited = new Set<string>();
  const cycles: string[][] = [];
  for (const start of graph.tasks) {
    // A task that could not be sorted always has a dependency that could not either, so this walk must meet itself.
    const path: string[] = [];
    let id: string | undefined = start.id;
    while (id !== undefined && !settled.has(id) && !visited.has(id)) {
      visited.add(id);
      path.push(id);
      const open: string[] = graph.dependencies(id).filter((dependency) => !settled.has(dependency));
      id = open[0];
    }
    if (id !== undefined && path.includes(id)) cycles.push([...path.slice(path.indexOf(id)), id]);
  }
  return cycles;
}
