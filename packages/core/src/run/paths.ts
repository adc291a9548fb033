import { join } from 'node:path';

export function logPath(runFolder: string): string {
  return join(runFolder, 'executions.ndjson');
}

export function boardPath(runFolder: string): string {
  return join(runFolder, 'board', 'discoveries.ndjson');
}
