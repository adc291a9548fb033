// What a door may offer. Each answer comes from trying the rule, so the two cannot disagree.
import { PlanfoldError } from '../errors.ts';
import type { RunState } from './state.ts';
import { refuseWorkflow, steer } from './steer.ts';
import { tasksToDrop } from './steer-errands.ts';
import { findTask, unapprovedCommandsOf } from './tasks.ts';

export type TaskAction = 'retry' | 'redo' | 'tell' | 'approve' | 'accept' | 'skip' | 'drop';

/** Stands for the words that the person has yet to write. */
const ANY_NOTE = '…';

export function actionsOn(state: RunState, task: string, isLive: boolean): TaskAction[] {
  const { status } = findTask(state, task);
  const trials: [TaskAction, () => unknown][] = [
    ['retry', () => steer(state, { action: 'retry', tasks: [task], failed: false })],
    ['redo', () => steer(state, { action: 'redo', redos: [{ task, notes: [{ text: ANY_NOTE }] }], added: [] })],
    ['tell', () => steer(state, { action: 'tell', task, note: ANY_NOTE })],
    ['approve', () => unapprovedCommandsOf(state, task).length > 0],
    ['accept', () => steer(state, { action: 'accept', task })],
    ['skip', () => status !== 'skipped' && steer(state, { action: 'skip', task })],
    ['drop', () => tasksToDrop(state, task, true).length > 0],
  ];
  return trials.flatMap(([action, trial]) => {
    try {
      // Only its own command resumes a workflow, whose writer takes nothing but a skip.
      if (!isLive || action !== 'skip') refuseWorkflow(state);
      return trial() ? action : [];
    } catch (error) {
      if (error instanceof PlanfoldError) return [];
      throw error;
    }
  });
}
