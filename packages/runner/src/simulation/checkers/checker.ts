import type { Logged, RunEvent, RunState } from '@planfold/core';
import type { World } from '../world.ts';

/** Holds the log that survived against what really happened. */
export interface Checker {
  /** `state` is the run just before the event. */
  onEvent?(event: Logged<RunEvent>, state: RunState): void;
  atEnd?(state: RunState): void;
}

/** Reports the message unless the condition holds. */
export type Require = (condition: boolean, message: string) => void;

export type CheckerFactory = (world: World, require: Require) => Checker;
