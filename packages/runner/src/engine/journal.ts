import { type EventOf, evolve, fold, type Logged, type LogWriter, type RunEvent, type RunState } from '@planfold/core';

export type Listener = (event: Logged<RunEvent>, state: RunState) => void;

/** A run's log and the state folded from it, which only ever move together. */
export class Journal {
  readonly #listeners = new Set<Listener>();

  constructor(
    private readonly writer: LogWriter<RunEvent>,
    private current: RunState,
  ) {}

  static start(writer: LogWriter<RunEvent>, event: EventOf<'run.started'>, onStart?: Listener): Journal {
    const logged = writer.stamp(event);
    const state = fold(undefined, logged);
    writer.append(logged);
    writer.sync();
    onStart?.(logged, state);
    return new Journal(writer, state);
  }

  get state(): RunState {
    return this.current;
  }

  /** The event is folded before it is written, so one that the reducers refuse never spoils the log. */
  record<Event extends RunEvent>(event: Event): Logged<Event> {
    const logged = this.writer.stamp(event);
    const next = evolve(this.current, logged);
    this.writer.append(logged);
    this.current = next;
    for (const listener of this.#listeners) listener(logged, next);
    return logged;
  }

  sync(): void {
    this.writer.sync();
  }

  listen(listener: Listener): void {
    this.#listeners.add(listener);
  }
}
