import { oneLine, printable } from '@planfold/core';
import type { Scope } from '../engine/ports.ts';

const LINE_LENGTH = 400;

/** Setup, a check or the hooks, for as long as they run. It is for showing, and enters no log. */
export class RunningCommand {
  readonly since = Date.now();
  /** The task that waits for it. Null at the start and the end of a run. */
  readonly task: string | null;
  readonly stage: Scope['stage'];
  #latest = '';

  constructor(
    /** Such as `setup` or `the project check`. */
    readonly what: string,
    { task, stage }: Pick<Scope, 'task' | 'stage'>,
    private readonly mask: (text: string) => string,
  ) {
    this.task = task;
    this.stage = stage;
  }

  readonly onLine = (line: string): void => {
    if (line.trim()) this.#latest = line;
  };

  /** The latest that it has printed. Colour can hide a secret from the stream's masker, so it is masked again without. */
  get line(): string {
    // A progress bar draws over itself.
    const shown = this.#latest.trimEnd().split('\r').at(-1) ?? '';
    return oneLine(this.mask(printable(shown)), LINE_LENGTH);
  }
}
