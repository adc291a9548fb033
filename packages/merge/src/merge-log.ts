// The repository's log of merges. It is shared by all runs, and written only under the merge lock.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LOG_START, type LogEnd, LogFile, type Logged, LogWriter, readLog } from '@planfold/core';
import * as z from 'zod';
import type { Repository } from './repository.ts';

const merge = {
  run: z.string(),
  /** The commit of the run branch that is merged. */
  head: z.string(),
  /** Null for a detached HEAD. */
  into: z.string().nullable(),
  from: z.string().nullable(),
  to: z.string(),
};

const mergeEventSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('merge.started'), ...merge }),
  z.object({ type: z.literal('merge.finished'), ...merge }),
]);
export type MergeEvent = z.output<typeof mergeEventSchema>;

function logPath(repository: Repository): string {
  return join(repository.dataFolder, 'merges.ndjson');
}

export function readMergeLog(repository: Repository): { events: Logged<MergeEvent>[]; end: LogEnd } {
  const events: Logged<MergeEvent>[] = [];
  const path = logPath(repository);
  const end = existsSync(path)
    ? readLog(path, mergeEventSchema, (event) => events.push(event))
    : { ...LOG_START, torn: Buffer.alloc(0) };
  return { events, end };
}

export function appendMergeEvent(repository: Repository, event: MergeEvent): void {
  const { end } = readMergeLog(repository);
  const file = new LogFile(logPath(repository), end);
  try {
    const writer = new LogWriter<MergeEvent>(file, end.seq, Date.now);
    writer.append(writer.stamp(event));
    writer.sync();
  } finally {
    file.close();
  }
}
