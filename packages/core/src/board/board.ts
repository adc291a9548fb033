// The discovery board: lines that anyone may append, so nothing about them can be assumed.
import { existsSync } from 'node:fs';
import { isObject } from '../json.ts';
import { LIMITS } from '../limits.ts';
import { readChunks } from '../log/file.ts';

export type Discovery = Record<string, unknown>;

/** The field of `data` that makes two discoveries of a type the same. With null, the type has one entry in all. */
export const DISCOVERY_KEYS: ReadonlyMap<string, string | null> = new Map([
  ['code_pattern', 'name'],
  ['integration_point', 'file'],
  ['convention', null],
  ['blocker', 'issue'],
  ['tech_stack', null],
  ['test_command', null],
]);

const NEWLINE = 0x0a;

/** Folds the board's bytes. The first of two like discoveries stands, and lines of any other shape are kept. */
export class Board {
  readonly discoveries: Discovery[] = [];
  malformed = 0;
  /** Just past the last whole line. */
  offset = 0;
  readonly #keys = new Set<string>();
  #partial: Buffer[] = [];
  #partialBytes = 0;

  /** `onLine` may change a line's bytes before they are read, which is how secrets are masked. */
  constructor(private readonly onLine: (line: Buffer, offset: number) => void = () => {}) {}

  get bytesSeen(): number {
    return this.offset + this.#partialBytes;
  }

  readFrom(path: string, end = Infinity): this {
    if (!existsSync(path)) return this;
    for (const chunk of readChunks(path, this.bytesSeen, end)) {
      let start = 0;
      for (let stop = chunk.indexOf(NEWLINE); stop !== -1; start = stop + 1, stop = chunk.indexOf(NEWLINE, start)) {
        this.#hold(chunk.subarray(start, stop));
        this.endLine();
      }
      this.#hold(chunk.subarray(start));
    }
    return this;
  }

  /** Also for a last line with no newline, once nobody can be in the middle of writing it. */
  endLine(): this {
    if (this.#partialBytes > LIMITS.discoveryBytes) {
      this.malformed += 1;
    } else {
      const line = Buffer.concat(this.#partial);
      this.onLine(line, this.offset);
      this.#add(line.toString().trim());
    }
    this.offset += this.#partialBytes + 1;
    this.#partial = [];
    this.#partialBytes = 0;
    return this;
  }

  #hold(bytes: Buffer): void {
    this.#partialBytes += bytes.length;
    if (this.#partialBytes <= LIMITS.discoveryBytes) this.#partial.push(Buffer.from(bytes));
  }

  #add(line: string): void {
    if (line === '') return;
    const discovery = parseDiscovery(line);
    if (!discovery) {
      this.malformed += 1;
      return;
    }
    const key = dedupKey(discovery) ?? line;
    if (!this.#keys.has(key)) this.discoveries.push(discovery);
    this.#keys.add(key);
  }
}

/** The board as a run's log saw it: up to `end`, with the secrets that its writer found blanked out. */
export function readBoard(path: string, masked: readonly (readonly [number, number])[], end = Infinity): Board {
  const blank = (line: Buffer, offset: number): void => {
    for (const [from, to] of masked) {
      if (from >= offset && to <= offset + line.length) line.fill('*', from - offset, to - offset);
    }
  };
  return new Board(blank).readFrom(path, end);
}

export function parseDiscovery(line: string): Discovery | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return isObject(value) && !nestsDeeperThan(value, LIMITS.nesting) ? value : undefined;
  } catch {
    return undefined;
  }
}

function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => nestsDeeperThan(inner, levels - 1));
}

function dedupKey({ type, data }: Discovery): string | undefined {
  if (typeof type !== 'string' || !isObject(data)) return undefined;
  const field = DISCOVERY_KEYS.get(type);
  if (field === null) return type;
  return field === undefined || data[field] === undefined ? undefined : `${type} ${JSON.stringify(data[field])}`;
}

/** One line of text: the type, the author and the content. */
export function describeDiscovery(discovery: Discovery): string {
  const { ts: _ts, type, worker, data, ...rest } = discovery;
  const author = typeof worker === 'string' || typeof worker === 'number' ? ` (${worker})` : '';
  const content = data !== undefined && Object.keys(rest).length === 0 ? data : { ...rest, data };
  return `${typeof type === 'string' ? type : 'other'}${author}: ${JSON.stringify(content)}`;
}
