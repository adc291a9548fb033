// Watches what a run's worktrees share with the user, around every process that the run starts.
import type { Processes } from '@planfold/agents';
import { allTasks, messageOf, type RunState } from '@planfold/core';
import { type Repository, SharedStateWatch } from '@planfold/git';
import pLimit from 'p-limit';

interface Watched {
  repository: Repository;
  poolFolder: string;
  /** Begun by the first process. Null when that failed. */
  watch?: SharedStateWatch | null;
}

interface Subject {
  /** The checkout that holds the run. */
  root: string;
  state(): RunState;
  warn(message: string): void;
}

export class SharedState {
  readonly #watched = new Map<string, Watched>();
  readonly #said = new Set<string>();
  readonly #oneAtATime = pLimit(1);

  constructor(private readonly subject: Subject) {}

  /** Commands are going to run in worktrees of this repository. */
  include(repository: Repository, poolFolder: string): void {
    if (!this.#watched.has(repository.root)) this.#watched.set(repository.root, { repository, poolFolder });
  }

  around(processes: Processes): Processes {
    const repair = (): Promise<void> =>
      this.#forEach(async (watched) => {
        if (watched.watch === undefined) {
          watched.watch = null;
          await this.#endAbandoned(watched);
          watched.watch = await SharedStateWatch.begin(watched.repository, watched.poolFolder);
        }
        this.#say(watched, (await watched.watch?.repair()) ?? []);
      });
    return {
      ...processes,
      async run(spec) {
        await repair();
        return processes.run(spec).finally(repair);
      },
    };
  }

  /** Names what has changed. A later process begins a new comparison. */
  end(): Promise<void> {
    return this.#forEach(async (watched) => {
      const { watch } = watched;
      watched.watch = undefined;
      if (watch) this.#say(watched, await watch.end('while planfold worked', this.#planFiles()));
      else await this.#endAbandoned(watched);
    });
  }

  abandon(): void {
    for (const { watch } of this.#watched.values()) watch?.abandon();
    this.#watched.clear();
  }

  async #endAbandoned(watched: Watched): Promise<void> {
    for (const watch of await SharedStateWatch.abandoned(watched.repository))
      this.#say(watched, await watch.end('during or since a run that was killed', this.#planFiles()));
  }

  #planFiles(): string[] {
    const state = this.subject.state();
    const files = allTasks(state).flatMap(({ id }) => {
      const { sources = [], origin } = state.graph.task(id);
      return [origin?.file, ...sources.map(({ file }) => file)];
    });
    return [...new Set([state.plan.source, state.workflow?.ownFolder, ...files])].filter((file): file is string =>
      Boolean(file),
    );
  }

  /** A look that fails is no task's fault. */
  #forEach(look: (watched: Watched) => Promise<void>): Promise<void> {
    return this.#oneAtATime(async () => {
      for (const watched of this.#watched.values())
        await look(watched).catch((error: unknown) =>
          this.#say(watched, [`What worktrees share with your checkout could not be compared: ${messageOf(error)}`]),
        );
    });
  }

  #say({ repository: { root } }: Watched, lines: readonly string[]): void {
    for (const line of lines.map((each) => (root === this.subject.root ? each : `In ${root}: ${each}`))) {
      if (!this.#said.has(line)) this.subject.warn(line);
      this.#said.add(line);
    }
  }
}
