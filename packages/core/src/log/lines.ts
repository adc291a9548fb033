// The framing shared by every log that planfold writes: one JSON object a line, numbered from 1.
import type * as z from 'zod';
import { PlanfoldError } from '../errors.ts';

export const LOG_VERSION = 1;

export type Logged<Event> = Event & { v: number; seq: number; ts: string };

/** Just past the last whole line that was read. */
export interface LogPosition {
  seq: number;
  offset: number;
}

export const LOG_START: LogPosition = { seq: 0, offset: 0 };

const NEWLINE = 0x0a;
const RESTORE = 'Nothing was changed. Restore the file from a backup, or start over with: planfold run --fresh';

/**
 * Turns a log's bytes into events, a chunk at a time. Bytes after the last newline are a write that is under way or
 * was cut short, and are left unread. Anything else that is wrong is damage, and throws.
 */
export class LineDecoder<Event> {
  position: LogPosition;
  #partial: Buffer[] = [];

  constructor(
    private readonly name: string,
    private readonly schema: z.ZodType<Event>,
    from: LogPosition = LOG_START,
  ) {
    this.position = from;
  }

  get unread(): Buffer {
    return Buffer.concat(this.#partial);
  }

  *decode(chunk: Buffer): Generator<Logged<Event>> {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end !== -1; start = end + 1, end = chunk.indexOf(NEWLINE, start)) {
      const joined =
        this.#partial.length > 0 && Buffer.concat([...this.#partial.splice(0), chunk.subarray(start, end)]);
      const event = this.#parse(joined ? joined.toString() : chunk.toString('utf8', start, end), this.position.seq + 1);
      this.position = { seq: event.seq, offset: this.position.offset + (joined ? joined.length : end - start) + 1 };
      yield event;
    }
    if (start < chunk.length) this.#partial.push(Buffer.from(chunk.subarray(start)));
  }

  #parse(line: string, seq: number): Logged<Event> {
    let raw: Partial<Record<'v' | 'seq' | 'ts', unknown>> | null;
    try {
      raw = JSON.parse(line) as typeof raw;
    } catch {
      throw damagedLog(this.name, seq, 'it is not valid JSON');
    }
    if (typeof raw?.v === 'number' && raw.v > LOG_VERSION) {
      throw new PlanfoldError(
        `${this.name}, line ${seq}: a newer planfold wrote this log (version ${raw.v}; this one reads up to ${LOG_VERSION}).`,
        'Nothing was changed. Upgrade planfold to open it.',
      );
    }
    if (raw?.v !== LOG_VERSION || typeof raw.ts !== 'string') throw damagedLog(this.name, seq, 'it has no "v" or "ts"');
    if (raw.seq !== seq) {
      throw damagedLog(this.name, seq, `its seq is ${JSON.stringify(raw.seq)}, so lines are missing or repeated`);
    }
    const parsed = this.schema.safeParse(raw);
    if (!parsed.success) {
      const [issue] = parsed.error.issues;
      throw damagedLog(this.name, seq, `"${issue?.path.join('.')}" is wrong (${issue?.message})`);
    }
    return { v: LOG_VERSION, seq, ts: raw.ts, ...parsed.data };
  }
}

export function damagedLog(name: string, line: number, cause: string): PlanfoldError {
  return new PlanfoldError(`${name}, line ${line}: the log is damaged: ${cause}.`, RESTORE);
}
