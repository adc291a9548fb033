import { statSync } from 'node:fs';
import type { LogEnd } from '../log/file.ts';
import { logPath } from './paths.ts';
import { readRun } from './read-run.ts';
import { loadSnapshot } from './state-cache.ts';
import type { RunState } from './state.ts';

/** What `readRun` gives, from the run's snapshot and the lines after it when there is one. Only for looking. */
export function recallRun(folder: string): { state: RunState; end: LogEnd } {
  const snapshot = loadSnapshot(folder);
  if (snapshot && snapshot.end.offset === statSync(logPath(folder)).size) return snapshot;
  return readRun(folder, { from: snapshot ?? undefined });
}
