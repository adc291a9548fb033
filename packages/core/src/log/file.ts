import fs from 'node:fs';
import { dirname } from 'node:path';
import * as z from 'zod';
import { LineDecoder, LOG_START, type Logged, type LogPosition } from './lines.ts';
import type { Disk } from './writer.ts';

const CHUNK_BYTES = 1024 * 1024;
/** From this length, what a compiled schema saves outweighs compiling it. */
const LONG_LOG_BYTES = 16 * 1024 * 1024;

export interface LogEnd extends LogPosition {
  /** What follows the last whole line. */
  torn: Buffer;
}

/** A file's bytes between two offsets. Each chunk is valid until the next one is asked for. */
export function* readChunks(path: string, start = 0, end = Infinity): Generator<Buffer> {
  const file = fs.openSync(path, 'r');
  try {
    yield* chunksOf(file, start, end);
  } finally {
    fs.closeSync(file);
  }
}

function* chunksOf(file: number, start = 0, end = Infinity): Generator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let offset = start; offset < end;) {
    const length = fs.readSync(file, buffer, 0, Math.min(CHUNK_BYTES, end - offset), offset);
    if (length === 0) return;
    offset += length;
    yield buffer.subarray(0, length);
  }
}

/** Reads without changing anything, so it is safe beside a live writer. */
export function readLog<Event>(
  path: string,
  schema: z.ZodType<Event>,
  onEvent: (event: Logged<Event>) => void,
  from: LogPosition = LOG_START,
): LogEnd {
  const isLong = fs.statSync(path).size - from.offset >= LONG_LOG_BYTES;
  const decoder = new LineDecoder(path, isLong ? z.compile(schema) : schema, from);
  for (const chunk of readChunks(path, from.offset)) {
    for (const event of decoder.decode(chunk)) onEvent(event);
  }
  return { ...decoder.position, torn: decoder.unread };
}

/** A log file open for appending. A torn tail is first moved to `<path>.torn`. */
export class LogFile implements Disk {
  #file: number;

  constructor(
    private readonly path: string,
    end: LogEnd,
  ) {
    if (end.torn.length > 0) {
      fs.appendFileSync(`${path}.torn`, Buffer.concat([end.torn, Buffer.from('\n')]));
      fs.truncateSync(path, end.offset);
    }
    this.#file = fs.openSync(path, 'a+');
    // What a killed writer left unsynced is about to be acted on.
    fs.fdatasyncSync(this.#file);
    if (end.offset === 0) [dirname(path), dirname(dirname(path))].forEach(syncFolder);
  }

  append(bytes: Buffer): void {
    for (let written = 0; written < bytes.length;) written += fs.writeSync(this.#file, bytes, written);
  }

  sync(): void {
    fs.fdatasyncSync(this.#file);
  }

  get isDeleted(): boolean {
    return fs.fstatSync(this.#file).nlink === 0 && !fs.existsSync(this.path);
  }

  /** Writes a deleted log back under its name, whole or not at all, and goes on appending there. */
  restore(): void {
    const draft = `${this.path}.new`;
    fs.rmSync(draft, { force: true });
    const copy = fs.openSync(draft, 'a+');
    try {
      for (const chunk of chunksOf(this.#file)) fs.appendFileSync(copy, chunk);
      fs.fdatasyncSync(copy);
      fs.renameSync(draft, this.path);
    } catch (error) {
      fs.closeSync(copy);
      throw error;
    }
    fs.closeSync(this.#file);
    this.#file = copy;
    syncFolder(dirname(this.path));
  }

  close(): void {
    fs.closeSync(this.#file);
  }
}

/** Makes a new or renamed entry survive a power cut. */
export function syncFolder(path: string): void {
  const folder = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(folder);
  } finally {
    fs.closeSync(folder);
  }
}
