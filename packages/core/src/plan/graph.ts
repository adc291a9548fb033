import type { Task } from './model.ts';

/**
 * A plan's dependencies, indexed. It tolerates what the planner has yet to report: unknown dependencies are ignored,
 * the first of two tasks with one id wins, and tasks on or behind a cycle are left out of `order`.
 * Nothing here recurses, so a chain of any length fits.
 */
export class Graph {
  readonly #byId = new Map<string, Task>();
  readonly #dependents = new Map<string, string[]>();
  readonly #depth = new Map<string, number>();
  readonly #chain = new Map<string, number>();
  #order: readonly Task[] | undefined;
  #withChecks: readonly Task[] | undefined;

  constructor(readonly tasks: readonly Task[]) {
    for (const task of tasks) if (!this.#byId.has(task.id)) this.#byId.set(task.id, task);
  }

  /** Dependencies come before their dependents. */
  get order(): readonly Task[] {
    return this.#link();
  }

  /** Each landing asks, and a long plan may have few. */
  get withChecks(): readonly Task[] {
    return (this.#withChecks ??= this.tasks.filter(({ verify }) => verify.length > 0));
  }

  has(id: string): boolean {
    return this.#byId.has(id);
  }

  task(id: string): Task {
    const task = this.#byId.get(id);
    if (!task) throw new Error(`The plan has no task ${JSON.stringify(id)}`);
    return task;
  }

  dependencies(id: string): string[] {
    const named = this.task(id).depends_on;
    return (named.length > 1 ? [...new Set(named)] : named).filter((dependency) => this.has(dependency));
  }

  dependents(id: string): readonly string[] {
    this.#link();
    return this.#dependents.get(id) ?? [];
  }

  /** The task's wave, from 0. */
  depth(id: string): number {
    this.#link();
    return this.#depth.get(id) ?? 0;
  }

  /** How many pending tasks lie on the longest chain that starts here. */
  chain(id: string): number {
    this.#link();
    return this.#chain.get(id) ?? 0;
  }

  /** Ids by depth, each wave in the plan's order. */
  waves(): string[][] {
    this.#link();
    const waves: string[][] = [];
    for (const id of this.#byId.keys()) {
      const depth = this.#depth.get(id);
      if (depth !== undefined && !this.task(id).barrier) (waves[depth] ??= []).push(id);
    }
    return waves;
  }

  /** The longest chain of pending tasks. */
  criticalPath(): string[] {
    const path: string[] = [];
    let options: readonly string[] = this.order.map((task) => task.id);
    while (options.length > 0) {
      const next = options.reduce((best, id) => (this.chain(id) > this.chain(best) ? id : best));
      if (this.task(next).status === 'pending' && !this.task(next).barrier) path.push(next);
      options = this.dependents(next).filter((id) => this.#depth.has(id));
    }
    return path;
  }

  /** Left until it is needed: to show a run's state, looking tasks up is enough. */
  #link(): readonly Task[] {
    if (this.#order) return this.#order;
    this.#order = [];
    for (const id of this.#byId.keys()) this.#dependents.set(id, []);
    for (const id of this.#byId.keys()) {
      for (const dependency of this.dependencies(id)) this.#dependents.get(dependency)?.push(id);
    }
    this.#order = this.#sort();
    for (const task of this.#order.toReversed()) {
      const longest = this.dependents(task.id).reduce((most, id) => Math.max(most, this.chain(id)), 0);
      this.#chain.set(task.id, longest + (task.status === 'pending' && !task.barrier ? 1 : 0));
    }
    return this.#order;
  }

  #sort(): Task[] {
    const unmet = new Map([...this.#byId.keys()].map((id) => [id, this.dependencies(id).length]));
    const order = [...this.#byId.values()].filter((task) => unmet.get(task.id) === 0);
    for (const { id, barrier } of order) {
      const step = barrier ? 0 : 1;
      this.#depth.set(
        id,
        this.dependencies(id).reduce((deepest, dependency) => Math.max(deepest, this.depth(dependency) + step), 0),
      );
      for (const dependent of this.dependents(id)) {
        const left = (unmet.get(dependent) ?? 0) - 1;
        unmet.set(dependent, left);
        if (left === 0) order.push(this.task(dependent));
      }
    }
    return order;
  }
}
