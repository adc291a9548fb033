// Reads what the instrumentation wrote. A hot loop may have written gigabytes, so only a sample is held.
import { existsSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import { keepStart, readChunks } from '@planfold/core';
import * as z from 'zod';
import { type LogLine, logLineSchema } from './model.ts';

/** Of each hypothesis. More come from the end, which is nearer to the failure. */
const SAMPLE = { first: 10, last: 30 } as const;
const SHOWN_LENGTH = 1_500;
const LONGEST_LINE = 4 * 1024 * 1024;

const entrySchema = z.looseObject({ sid: z.string().optional(), hid: z.string() });

export const debugLogSchema = z.object({
  hypotheses: z.array(z.object({ id: z.string(), count: z.number(), sample: z.array(logLineSchema) })),
  /** Lines that are no JSON, or that belong to another session or hypothesis. */
  ignored: z.number(),
});
export type DebugLog = z.output<typeof debugLogSchema>;

export function readDebugLog(
  path: string,
  session: string,
  ids: readonly string[],
  mask: (text: string) => string,
): DebugLog {
  const tallies = new Map(ids.map((id) => [id, { count: 0, kept: new Map<string, LogLine>() }]));
  let [line, ignored] = [0, 0];
  for (const raw of linesOf(path)) {
    line += 1;
    const text = raw.trim();
    if (text === '') continue;
    const entry = parseEntry(text);
    const tally = entry && (entry.sid ?? session) === session ? tallies.get(entry.hid) : undefined;
    if (!tally) {
      ignored += 1;
      continue;
    }
    tally.count += 1;
    // Repeats would push the one odd line out of the sample.
    const content = JSON.stringify({ ...entry, ts: undefined });
    if (!tally.kept.has(content)) tally.kept.set(content, { line, text });
    if (tally.kept.size > SAMPLE.first + SAMPLE.last) tally.kept.delete([...tally.kept.keys()][SAMPLE.first] ?? '');
  }
  const shown = ({ line: number, text }: LogLine): LogLine => ({
    line: number,
    text: keepStart(mask(text), SHOWN_LENGTH),
  });
  const hypotheses = [...tallies].map(([id, { count, kept }]) => ({
    id,
    count,
    sample: [...kept.values()].map(shown),
  }));
  return { hypotheses, ignored };
}

export function usableLines({ hypotheses }: DebugLog): number {
  return hypotheses.reduce((sum, { count }) => sum + count, 0);
}

function* linesOf(path: string): Generator<string> {
  if (!existsSync(path)) return;
  const decoder = new StringDecoder();
  let rest = '';
  for (const chunk of readChunks(path)) {
    const lines = (rest + decoder.write(chunk)).split('\n');
    rest = (lines.pop() ?? '').slice(0, LONGEST_LINE);
    yield* lines;
  }
  yield rest;
}

function parseEntry(text: string): z.output<typeof entrySchema> | undefined {
  try {
    return entrySchema.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}
