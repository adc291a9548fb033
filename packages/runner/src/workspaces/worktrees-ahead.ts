// Sets up, while others work, the worktrees that tasks are going to need.
import { activeTasks, allTasks, isBusy, type RunState } from '@planfold/core';
import { detectProject } from '../project/detect.ts';
import { type WorktreeContext, WorktreeWorkspace } from './worktree-workspace.ts';

interface Preparation {
  controller: AbortController;
  /** Its worktree, still leased, if a task has claimed it by then. */
  ended: Promise<WorktreeWorkspace | null>;
}

export class WorktreesAhead {
  readonly #unclaimed = new Set<Preparation>();
  #isDue = false;

  constructor(private readonly context: WorktreeContext) {}

  get isUnderWay(): boolean {
    return this.#unclaimed.size > 0;
  }

  allow(): void {
    this.#isDue = true;
  }

  /** Once is enough, since the pool keeps them. A person's own `setup` may do anything, so it runs only when it must. */
  begin(): void {
    if (!this.#isDue) return;
    const state = this.context.state();
    const { setup } = state.settings;
    const detected = detectProject(this.context.root).setup;
    this.#isDue = false;
    if (detected === null || (setup ?? detected) !== detected) return;
    const inUse = Math.max(1, activeTasks(state).filter(isBusy).length);
    for (let count = mostAtOnce(state) - inUse; count > 0; count--) this.#prepare(state.tip);
  }

  /** Takes over one that is under way, which beats starting another. Null when there is none. */
  claim(signal?: AbortSignal): Promise<WorktreeWorkspace | null> | null {
    const [first] = this.#unclaimed;
    if (!first) return null;
    this.#unclaimed.delete(first);
    if (signal?.aborted) first.controller.abort();
    signal?.addEventListener('abort', () => first.controller.abort());
    return first.ended;
  }

  async end(): Promise<void> {
    this.#isDue = false;
    const all = [...this.#unclaimed];
    for (const { controller } of all) controller.abort();
    await Promise.all(all.map(({ ended }) => ended));
  }

  #prepare(commit: string): void {
    const controller = new AbortController();
    const scope = { task: null, attempt: 1, base: commit, stage: 'base', signal: controller.signal } as const;
    const prepare = async (): Promise<WorktreeWorkspace | null> => {
      // Whatever goes wrong here, the task that gets the worktree will meet it too, and report it.
      const workspace = await WorktreeWorkspace.lease(this.context, commit).catch(() => null);
      await workspace?.checkOut(commit, scope).catch(() => null);
      if (!this.#unclaimed.delete(preparation)) return workspace;
      workspace?.release();
      return null;
    };
    const preparation: Preparation = { controller, ended: prepare().catch(() => null) };
    this.#unclaimed.add(preparation);
  }
}

/** Tasks of one depth never depend on each other. */
function mostAtOnce(state: RunState): number {
  const { graph, settings } = state;
  const widths = new Map<number, number>();
  for (const { id, status } of allTasks(state)) {
    const { manual, milestone, parallel_safe } = graph.task(id);
    if ((status === 'pending' || status === 'running') && parallel_safe && !manual && !milestone)
      widths.set(graph.depth(id), (widths.get(graph.depth(id)) ?? 0) + 1);
  }
  return Math.min(settings.concurrency, Math.max(0, ...widths.values()));
}
