import type { Logged } from '../../log/lines.ts';
import type { EventOf, RunEvent } from '../events.ts';
import type { RunState } from '../state.ts';

/** Immer recipes by event type. They may change `state`, and read nothing but their two arguments. */
export type Reducers = {
  [Type in RunEvent['type']]: (state: RunState, event: Logged<EventOf<Type>>) => void;
};
