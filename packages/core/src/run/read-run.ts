import { join } from 'node:path';
import { messageOf, PlanfoldError } from '../errors.ts';
import { type LogEnd, readLog } from '../log/file.ts';
import { damagedLog, type Logged } from '../log/lines.ts';
import { type RunEvent, runEventSchema } from './events.ts';
import { fold } from './evolve.ts';
import type { RunState } from './state.ts';

export function logPath(runFolder: string): string {
  return join(runFolder, 'executions.ndjson');
}

export function boardPath(runFolder: string): string {
  return join(runFolder, 'board', 'discoveries.ndjson');
}

export interface ReadOptions {
  /** Fold only this far. The rest is still read, so damage is never overlooked. */
  until?: number;
  onEvent?: (event: Logged<RunEvent>) => void;
}

/** Folds a run's log. It changes nothing, so it is safe beside a live writer. */
export function readRun(
  folder: string,
  { until = Infinity, onEvent }: ReadOptions = {},
): { state: RunState; end: LogEnd } {
  const path = logPath(folder);
  let state: RunState | undefined;
  const end = readLog(path, runEventSchema, (event) => {
    if (event.seq > until) return;
    try {
      state = fold(state, event);
    } catch (error) {
      throw damagedLog(path, event.seq, messageOf(error));
    }
    onEvent?.(event);
  });
  if (!state) throw new PlanfoldError(`${path} holds no event: the run never started.`, 'Start it again: planfold run');
  return { state, end };
}
