import fs from 'node:fs';
import { join } from 'node:path';
import { type Board, EVENTS_VIEW, renderViews, saveSnapshot } from '@planfold/core';
import type { Journal } from '../engine/journal.ts';
import { bytesOf, type EventLines } from './event-lines.ts';
import { boardOf, rewriteViews, writeViews } from './views.ts';

const SHORTEST_INTERVAL_MS = 500;

/** A writer's views, from the state that it holds. They are the bytes that `replay` gives. */
export class LiveViews {
  /** The size that the events view should have. Zero until this writer has written it. */
  #eventBytes = 0;
  #timer: NodeJS.Timeout | undefined;

  /** `lines` holds every event so far. */
  constructor(
    private readonly folder: string,
    private readonly journal: Journal,
    private readonly lines: EventLines,
  ) {
    journal.listen(lines.add);
  }

  get exist(): boolean {
    return this.#sizeOnDisk() !== undefined;
  }

  write(board: Board = boardOf(this.folder, this.journal.state)): void {
    const { folder } = this;
    const { state } = this.journal;
    writeViews(folder, renderViews(state, board));
    this.#writeEvents();
    saveSnapshot(folder, state);
  }

  /** Keeps them fresh, at a rate that leaves nine tenths of the time for the run. Returns how to stop. */
  follow(board: () => Board): () => void {
    let interval = SHORTEST_INTERVAL_MS;
    let isStopped = false;
    const write = (): void => {
      const startedAt = performance.now();
      this.#timer = undefined;
      try {
        this.write(board());
      } catch {
        // Views are not the truth, so failing to write one never stops a run. The closing write reports it.
      }
      interval = Math.max(SHORTEST_INTERVAL_MS, (performance.now() - startedAt) * 9);
    };
    const writeSoon = (): void => {
      if (!isStopped) this.#timer ??= setTimeout(write, interval);
    };
    this.journal.listen(writeSoon);
    writeSoon();
    return () => {
      isStopped = true;
      clearTimeout(this.#timer);
    };
  }

  #writeEvents(): void {
    const expected = this.#eventBytes;
    const fresh = this.lines.take();
    // Should a write below fail, the lines just taken are gone, and the next write has to replay the log.
    this.#eventBytes = NaN;
    if (expected === 0) writeViews(this.folder, { [EVENTS_VIEW]: fresh });
    else if (this.#sizeOnDisk() !== expected) rewriteViews(this.folder);
    else for (const bytes of bytesOf(fresh)) fs.appendFileSync(join(this.folder, EVENTS_VIEW), bytes);
    this.#eventBytes = this.#sizeOnDisk() ?? NaN;
  }

  #sizeOnDisk(): number | undefined {
    return fs.statSync(join(this.folder, EVENTS_VIEW), { throwIfNoEntry: false })?.size;
  }
}
