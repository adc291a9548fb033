import { logPath, PlanfoldError, type RunState } from '@planfold/core';
import { isLocked } from '@planfold/merge';

export class RunIsLive extends PlanfoldError {
  constructor({ run, writer }: RunState) {
    super(
      `${run} is already being run by process ${writer.pid} on ${writer.host}.`,
      'Follow it with "planfold log --follow", or end it with "planfold stop".',
    );
  }
}

export async function isLive(folder: string, state: RunState): Promise<boolean> {
  return state.status === 'running' && isLocked(logPath(folder));
}
