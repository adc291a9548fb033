// One writer's life, put together as the real one is: open the log, recover, then drive the engine.
import {
  type Disk,
  fold,
  LineDecoder,
  type Logged,
  LogWriter,
  PlanfoldError,
  type RunEvent,
  runEventSchema,
  type RunState,
  type Steering,
} from '@planfold/core';
import { Engine } from '../engine/engine.ts';
import { Journal } from '../engine/journal.ts';
import { Passes } from '../engine/passes.ts';
import type { Ports } from '../engine/ports.ts';
import { recover } from '../engine/recovery.ts';
import { settingsToContinue } from './person.ts';
import { FakeWorker } from './worker.ts';
import { fakeWorkspaces } from './workspaces.ts';
import type { World } from './world.ts';
import type { WriterProcess } from './writer-process.ts';

export type Fakes = Ports & { disk: Disk };
/** Changes the fakes, to show that the checkers notice a broken system. */
export type Sabotage = (fakes: Fakes) => void;

export interface Replayed {
  events: Logged<RunEvent>[];
  state: RunState | undefined;
  /** Just past the last whole line. */
  offset: number;
}

export function replay({ log }: World): Replayed {
  const decoder = new LineDecoder('the log', runEventSchema);
  const events = [...decoder.decode(log.bytes)];
  return { events, state: events.reduce(fold, undefined), offset: decoder.position.offset };
}

export class Session {
  journal: Journal | undefined;
  /** Set once recovery is over. */
  engine: Engine | undefined;
  /** The state that this writer held after each of its events, by seq. */
  readonly states = new Map<number, RunState>();
  readonly #fakes: Fakes;

  constructor(
    readonly writer: WriterProcess,
    readonly isCalm: boolean,
    sabotage?: Sabotage,
  ) {
    this.#fakes = {
      clock: writer.world.clock,
      workspaces: fakeWorkspaces(writer, () => this.state),
      worker: new FakeWorker(writer),
      readBoard: () => null,
      disk: writer.disk,
    };
    sabotage?.(this.#fakes);
  }

  get state(): RunState {
    if (!this.journal) throw new Error('the log is not open');
    return this.journal.state;
  }

  /** `opening` gives the requests that come before the run is driven, as when `retry` takes over a run that has ended. */
  async run(found: Replayed, opening: (state: RunState) => Steering[]): Promise<void> {
    const journal = await this.#open(found);
    const passes = new Passes();
    found.events.forEach(passes.note);
    const engine = new Engine(journal, this.#fakes, passes);
    for (const request of opening(journal.state)) await engine.steer(request).catch(ignoreRefusal);
    this.engine = engine;
    await engine.run();
  }

  async #open({ state, offset }: Replayed): Promise<Journal> {
    const { world, token } = this.writer;
    const { disk, clock, workspaces } = this.#fakes;
    if (offset < world.log.bytes.length) world.reached.add('torn line set aside');
    world.log = { bytes: world.log.bytes.subarray(0, offset), synced: offset };
    const log = new LogWriter<RunEvent>(disk, state?.seq ?? 0, () => clock.now());
    const brought = { flags: {}, rules: [], writer: { pid: 1, host: 'simulated', token, socket: '' } };
    const { tasks, settings } = world.scenario;
    const journal = state
      ? new Journal(log, state)
      : Journal.start(log, {
          type: 'run.started',
          run: 'simulated',
          plan: { name: 'simulated', format: 'tasks', source: '', documents: [] },
          tasks,
          leftOut: [],
          branch: 'simulated',
          base: world.base,
          target: 'main',
          newProject: false,
          subfolder: '',
          // Half of the runs start tasks beside the base check, whether or not that will pass.
          recalled: { pace: { own: [], alike: [] }, hasBasePassed: tasks.length % 2 === 0 },
          settings,
          ...brought,
        });
    this.journal = journal;
    journal.listen(({ seq }, after) => this.states.set(seq, after));
    if (!state) return journal;
    const resumed = { ...brought, settings: settingsToContinue(world, state, this.isCalm) };
    await recover(journal, workspaces, { type: 'run.resumed', ...resumed });
    return journal;
  }
}

export function ignoreRefusal(error: unknown): void {
  if (!(error instanceof PlanfoldError)) throw error;
}
