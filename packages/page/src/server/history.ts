import { fold, type Logged, type RunEvent, type RunState } from '@planfold/core';
import { lastPulse } from '@planfold/runner';
import { Timeline } from './timeline.ts';

/** A run up to some event: the events, and what is folded from them. */
export class History {
  readonly events: Logged<RunEvent>[] = [];
  readonly timeline = new Timeline((writer) => lastPulse(this.folder, writer));
  state: RunState | undefined;

  constructor(private readonly folder: string) {}

  add(event: Logged<RunEvent>): void {
    this.state = fold(this.state, event);
    this.events.push(event);
    this.timeline.add(event, this.state);
  }

  until(seq: number): History {
    if (seq >= this.events.length) return this;
    const earlier = new History(this.folder);
    for (const event of this.events.slice(0, seq)) earlier.add(event);
    return earlier;
  }
}
