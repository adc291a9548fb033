// What a task's evidence rests on: the output of its checks before and after the work, and of each cross-check.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { describeStage, type EventOf, findTask, printable, readChunks, spelledOut } from '@planfold/core';
import type { Reviewed } from './stretches.ts';

const MOST_BYTES = 20_000;

type Finished = EventOf<'check.finished'>;

export interface Exhibit extends Pick<Finished, 'stage' | 'owner'> {
  /** What the checks ran on. */
  title: string;
  checks: Pick<Finished, 'command' | 'result'>[];
  /** The end of it. Null when its log is gone. */
  output: string | null;
  isCut: boolean;
}

export function exhibitsOf({ folder, state, events }: Reviewed, id: string): Exhibit[] {
  findTask(state, id);
  return [...checksByLog(events, id)].map(([log, { stage, owner, results }]) => ({
    stage,
    owner,
    title: describeStage(stage).trim() || 'after the work',
    checks: [...results].map(([command, result]) => ({ command: spelledOut(command), result })),
    ...endOf(join(folder, log)),
  }));
}

type Group = Pick<Finished, 'stage' | 'owner'> & { results: Map<string, Finished['result']> };

/** Those of the last attempt that was checked. What ran before the work stands until it runs again. */
function checksByLog(events: Reviewed['events'], id: string): Map<string, Group> {
  let before: Finished[] = [];
  let after: Finished[] = [];
  let isNewAttempt = false;
  for (const event of events) {
    if (event.type === 'attempt.started' && event.task === id) isNewAttempt = true;
    if (event.type !== 'check.finished' || event.task !== id) continue;
    if (event.stage === 'before')
      before = [...before.filter(({ log, owner }) => log === event.log || owner !== event.owner), event];
    else [after, isNewAttempt] = [isNewAttempt ? [event] : [...after, event], false];
  }
  const groups = new Map<string, Group>();
  for (const { log, stage, owner, command, result } of [...before, ...after]) {
    const results = groups.get(log)?.results ?? new Map<string, Finished['result']>();
    groups.set(log, { stage, owner, results: results.set(command, result) });
  }
  return groups;
}

function endOf(path: string): Pick<Exhibit, 'output' | 'isCut'> {
  // A link is not followed, so nothing outside the run's folder can be read.
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found?.isFile()) return { output: null, isCut: false };
  const start = Math.max(found.size - MOST_BYTES, 0);
  const text = Buffer.concat(Array.from(readChunks(path, start, found.size), (chunk) => Buffer.from(chunk))).toString();
  return { output: printable(text.replace(/\r\n?/g, '\n')).trimEnd(), isCut: start > 0 };
}
