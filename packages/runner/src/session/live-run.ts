import { StayAwake } from '@planfold/agents';
import {
  boardPath,
  type LogFile,
  messageOf,
  type RunEvent,
  type RunState,
  type Steering,
  type Task,
  taskOf,
} from '@planfold/core';
import type { Lock } from '@planfold/git';
import { Engine } from '../engine/engine.ts';
import type { Journal, Listener } from '../engine/journal.ts';
import type { Passes } from '../engine/passes.ts';
import type { Workspaces } from '../engine/ports.ts';
import { LocalAnswerer, type Question } from '../work/local-answerer.ts';
import { LocalWorker } from '../work/local-worker.ts';
import type { RunningCommand } from '../workspaces/running-command.ts';
import { BoardFollower } from './board-follower.ts';
import { systemClock } from './clock.ts';
import type { Host, HostContext } from './host.ts';
import { keepLog } from './keep-log.ts';
import type { LiveViews } from './live-views.ts';
import { Pulse } from './pulse.ts';
import { serveSteering } from './steering-socket.ts';
import type { RemoteRun, Workers } from './workers.ts';

interface OpenedRun {
  host: Host;
  context: HostContext;
  folder: string;
  journal: Journal;
  views: LiveViews;
  workspaces: Workspaces;
  workers?: Workers;
  file: LogFile;
  lock: Lock;
  warnings: string[];
  /** Those of earlier processes. */
  passes?: Passes;
}

/** A run whose log this process has locked, ready to be steered and driven. It must be closed. */
export class LiveRun {
  /** Gets the latest line from each task's agent or command. It is not logged. */
  onActivity: (task: string, line: string) => void = () => {};
  readonly #engine: Engine;
  readonly #board: BoardFollower;
  readonly #answerer: LocalAnswerer;
  readonly #awake: StayAwake;
  readonly #pulse: Pulse;
  readonly #remote: RemoteRun | undefined;

  constructor(private readonly opened: OpenedRun) {
    const { host, folder, journal, workspaces } = opened;
    this.#board = new BoardFollower(boardPath(folder), host.processes, () => journal.state.board);
    const context = {
      ...opened.context,
      discoveries: () => this.#board.board.discoveries,
      onActivity: (task: string, line: string) => this.onActivity(task, line),
    };
    const worker = new LocalWorker(context);
    const answerer = (this.#answerer = new LocalAnswerer(context));
    const remote = (this.#remote = opened.workers?.stepsFor({ ...context, record: (event) => journal.record(event) }));
    this.#awake = new StayAwake(host.env, (message) => opened.warnings.push(message));
    this.#pulse = new Pulse(folder, host.writer);
    this.#engine = new Engine(
      journal,
      {
        clock: systemClock,
        workspaces,
        worker,
        answerer,
        remote,
        readBoard: () => this.#board.poll(),
        onBusy: (isBusy) => this.#setBusy(isBusy),
        beforeFinish: () => context.shared.end(),
      },
      opened.passes,
    );
  }

  get state(): RunState {
    return this.opened.journal.state;
  }

  get folder(): string {
    return this.opened.folder;
  }

  /** The setups, checks and commits that are running on this machine, oldest first. */
  get commands(): RunningCommand[] {
    return [...this.opened.context.running];
  }

  /** Takes the warnings that have come up since the last call. */
  takeWarnings(): string[] {
    return this.opened.warnings.splice(0);
  }

  listen(listener: Listener): void {
    this.opened.journal.listen(listener);
  }

  steer(request: Steering): Promise<boolean> {
    return this.#engine.steer(request);
  }

  /** For facts that come from outside the engine. They are on disk when it returns. */
  record(event: RunEvent): void {
    this.opened.journal.record(event);
    this.opened.journal.sync();
  }

  /** Adds a step to a workflow's run, or starts an unfinished one again. A probe needs no question. */
  ask(step: Task, question?: Question): void {
    if (question) this.#answerer.questions.set(step.id, question);
    this.opened.journal.record({ type: 'step.asked', step });
  }

  /** Applies a new `--only` or `--skip`, before the run is driven. */
  reselect({ revived, dropped }: Record<'revived' | 'dropped', readonly string[]>): void {
    const { journal } = this.opened;
    for (const task of revived) journal.record({ type: 'task.retried', task });
    for (const task of dropped)
      if (taskOf(journal.state, task).status !== 'completed')
        journal.record({ type: 'task.skipped', task, by: 'flags' });
  }

  /** Keeps the run from finishing until the returned function is called. */
  hold(): () => void {
    return this.#engine.hold();
  }

  /** Runs until nothing more can be done. It rejects only when the log itself cannot be written. */
  async drive(): Promise<void> {
    const { host, folder, views } = this.opened;
    if (!views.exist) this.#writeViews();
    const stopViews = views.follow(() => this.#board.board);
    const stopServing = await serveSteering(host.writer.socket, (request) => this.steer(request));
    const releaseHelpers = host.repository?.helpers.keep();
    const keptLog = keepLog(host.root, folder, this.opened.file, () => {
      this.opened.warnings.push(
        `${folder} was deleted during the run. Its log was written back; earlier transcripts and discoveries are gone.`,
      );
    });
    try {
      await this.#engine.run();
      if (this.#remote) this.opened.warnings.push(...(await this.#remote.finish()));
    } finally {
      this.#setBusy(false);
      stopServing();
      stopViews();
      keptLog.release();
      releaseHelpers?.();
    }
  }

  close(): void {
    this.#writeViews();
    this.opened.context.shared.abandon();
    this.opened.file.close();
    this.opened.lock.release();
  }

  #setBusy(isBusy: boolean): void {
    this.#awake.set(isBusy);
    this.#pulse.set(isBusy);
  }

  #writeViews(): void {
    try {
      this.opened.views.write();
    } catch (error) {
      this.opened.warnings.push(
        `The views could not be written (${messageOf(error)}). "planfold replay" writes them again.`,
      );
    }
  }
}
