// The repository's log of merges. It is shared by all runs, and written only under the merge lock.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LOG_START, type LogEnd, LogFile, type Logged, LogWriter, readLog } from '@planfold/core';
import * as z from 'zod';
import type { Repository } from './repository.ts';

const merge = {
  run: z.string(),
  group: z.string().optional(),
  /** The commit of the run branch that is merged. */
  head: z.string(),
  /** Null for a detached HEAD. */
  into: z.string().nullable(),
  /** Null for a branch with no commits. */
  from: z.string().nullable(),
};
const move = { ...merge, to: z.string(), how: z.enum(['fast-forward', 'merge-commit', 'squash', 'revert']) };

export const mergeEventSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('merge.started'), ...move }),
  z.object({ type: z.literal('merge.finished'), ...move }),
  // Somebody merged the run without planfold. `from` is the target's commit that held its work.
  z.object({ type: z.literal('merge.found'), ...merge }),
  z.object({
    type: z.literal('merge.conflicted'),
    ...merge,
    from: z.string(),
    /** What git is merging in the worktree: `head`, or a stand-in when history would mislead it. */
    incoming: z.string(),
    files: z.array(z.string()),
    /** Those that git left without markers: binary files, and files that one side deleted. */
    unmarked: z.array(z.string()),
    /** The worktree in which a person can resolve it. */
    folder: z.string(),
    /** The checkout that holds the run. */
    project: z.string(),
    /** Its files as git left them. */
    tree: z.string(),
    squash: z.boolean(),
  }),
  // One run of the project check on a result, as in a run's `check.finished`.
  z.object({
    type: z.literal('merge.checked'),
    run: z.string(),
    result: z.enum(['passed', 'flaky', 'failed', 'no-tests']),
    log: z.string(),
    grounds: z.object({ key: z.string(), told: z.string() }).optional(),
    remembered: z.boolean().optional(),
  }),
  // A workflow holds the run's branch back. A null reason lets it go.
  z.object({ type: z.literal('merge.withheld'), run: z.string(), reason: z.string().nullable() }),
  // The run's branch went to `remote`, for a pull request into `base` of `baseRemote`.
  z.object({
    type: z.literal('pr.pushed'),
    run: z.string(),
    commit: z.string(),
    remote: z.string(),
    baseRemote: z.string(),
    base: z.string(),
  }),
  z.object({ type: z.literal('issue.filed'), run: z.string(), task: z.string(), url: z.string() }),
  z.object({
    type: z.literal('plan.recorded'),
    run: z.string(),
    /** Digests of each plan file's bytes. The earlier bytes are stored under their digest, for `--revert`. */
    files: z.array(z.object({ path: z.string(), before: z.string(), after: z.string() })),
  }),
]);
export type MergeEvent = z.output<typeof mergeEventSchema>;
export type MergeEventOf<Type extends MergeEvent['type']> = Extract<MergeEvent, { type: Type }>;
export type Move = Omit<MergeEventOf<'merge.started'>, 'type'>;

export function mergeLogPath(repository: Pick<Repository, 'dataFolder'>): string {
  return join(repository.dataFolder, 'merges.ndjson');
}

function read(repository: Repository): { events: Logged<MergeEvent>[]; end: LogEnd } {
  const events: Logged<MergeEvent>[] = [];
  const path = mergeLogPath(repository);
  if (!existsSync(path)) return { events, end: { ...LOG_START, torn: Buffer.alloc(0) } };
  return { events, end: readLog(path, mergeEventSchema, (event) => events.push(event)) };
}

export function readMergeLog(repository: Repository): Logged<MergeEvent>[] {
  return read(repository).events;
}

export function appendMergeEvent(repository: Repository, event: MergeEvent): void {
  const { end } = read(repository);
  const file = new LogFile(mergeLogPath(repository), end);
  try {
    const writer = new LogWriter<MergeEvent>(file, end.seq, Date.now);
    writer.append(writer.stamp(event));
    writer.sync();
  } finally {
    file.close();
  }
}
