import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sha256, type Writer } from '@planfold/core';
import { readIfPresent } from '@planfold/git';

const BEAT_MS = 1_000;

/** A killed writer logs nothing, and its last event may be hours old. So while it is busy it notes the time. */
export class Pulse {
  readonly #path: string;
  #timer: NodeJS.Timeout | undefined;

  constructor(folder: string, writer: Writer) {
    this.#path = pulsePath(folder, writer);
  }

  set(isBusy: boolean): void {
    if (isBusy === (this.#timer !== undefined)) return;
    clearInterval(this.#timer);
    const beat = (): void => quietly(() => writeFileSync(this.#path, new Date().toISOString()));
    this.#timer = isBusy ? setInterval(beat, BEAT_MS).unref() : undefined;
    if (!isBusy) quietly(() => rmSync(this.#path, { force: true }));
  }
}

/** When a writer that was killed at work last noted the time. */
export function lastPulse(folder: string, writer: Writer): number | null {
  return Date.parse(readIfPresent(pulsePath(folder, writer))) || null;
}

function pulsePath(folder: string, { token }: Writer): string {
  return join(folder, `.alive-${sha256(token).slice(0, 12)}`);
}

function quietly(action: () => void): void {
  try {
    action();
  } catch {
    // Only a picture depends on it, so a full disk or a deleted folder is for others to report.
  }
}
