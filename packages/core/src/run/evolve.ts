import { Immer } from 'immer';
import type { Logged } from '../log/lines.ts';
import type { RunEvent } from './events.ts';
import { keepTime } from './pace.ts';
import { attemptReducers } from './reducers/attempts.ts';
import { errandReducers } from './reducers/errands.ts';
import { landingReducers } from './reducers/landing.ts';
import { lifecycleReducers } from './reducers/lifecycle.ts';
import { outcomeReducers } from './reducers/outcomes.ts';
import { redoReducers } from './reducers/redos.ts';
import type { Reducers } from './reducers/reducer.ts';
import { testReducers } from './reducers/tests.ts';
import { workerReducers } from './reducers/workers.ts';
import { revisionReducers } from './reducers/revisions.ts';
import { workflowReducers } from './reducers/workflow.ts';
import { startState } from './start.ts';
import type { RunState } from './state.ts';
import { reorderByPace } from './task-table.ts';

const reducers: Reducers = {
  ...lifecycleReducers,
  ...attemptReducers,
  ...testReducers,
  ...landingReducers,
  ...outcomeReducers,
  ...workerReducers,
  ...revisionReducers,
  ...redoReducers,
  ...errandReducers,
  ...workflowReducers,
};
const immer = new Immer({ autoFreeze: false });

/** The state after one more event. The given state is left as it was. */
export function evolve(state: RunState, event: Logged<RunEvent>): RunState {
  return immer.produce(state, (draft: RunState) => reduce(draft, event));
}

/** Like `evolve`, for a state that nobody else holds yet: the same recipes, without the cost of a draft. */
export function fold(state: RunState | undefined, event: Logged<RunEvent>): RunState {
  if (state) {
    reduce(state, event);
    return state;
  }
  if (event.type !== 'run.started') throw new Error('it does not begin with run.started');
  return startState(event);
}

function reduce(state: RunState, event: Logged<RunEvent>): void {
  (reducers[event.type] as (state: RunState, event: Logged<RunEvent>) => void)(state, event);
  keepTime(state, event);
  if (event.type === 'task.landed') reorderByPace(state);
  state.seq = event.seq;
  state.updatedAt = event.ts;
}
