// A task whose commit broke an earlier task's check is opened again, to put that right.
import { errandOf } from '../errands.ts';
import type { Failure } from '../facts.ts';
import { needsAgent } from '../routing.ts';
import type { RunState, TaskState } from '../state.ts';
import { setStatus, taskOf } from '../tasks.ts';
import { setLandingAside } from './attempts.ts';

/** Once for each check that it broke. A command would only do the same again. */
export function sendToRepair(state: RunState, task: TaskState, owner: string, failure: Failure): void {
  const landed = task.landed ?? task.repair?.landed;
  const repaired = task.repair?.of ?? [];
  const canRepair = !task.isRemoved && !errandOf(state, task.id) && needsAgent(state.graph.task(task.id));
  if (!landed || repaired.includes(owner) || !canRepair) return;
  task.repair = { of: [...repaired, owner], evidence: landed.evidence, landed: { ...landed } };
  if (task.status !== 'completed') return;
  setLandingAside(task);
  task.claim = 'work';
  task.strikes = 0;
  task.startedAfter = null;
  task.failure = failure;
  setStatus(state, task.id, 'pending');
  // Nobody is asked to do a step that could not be accepted until the repair has landed.
  for (const id of state.graph.dependents(task.id))
    if (taskOf(state, id).waitingOn === 'person') setStatus(state, id, 'pending');
}

/** Once a person has accepted all that it broke, a repair that failed is not owed, and the task stands as it landed. */
export function dropRepair(state: RunState, task: TaskState): void {
  const { repair } = task;
  if (!repair || task.landed || task.status !== 'failed') return;
  if (repair.of.some((owner) => taskOf(state, owner).landed?.brokenBy)) return;
  Object.assign(task, { landed: repair.landed, repair: null, failure: null, isRedone: false });
  setStatus(state, task.id, 'completed');
}
