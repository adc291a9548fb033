import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  boardPath,
  damagedLog,
  LOG_START,
  logPath,
  type LogPosition,
  messageOf,
  PlanfoldError,
  readLog,
  runEventSchema,
} from '@planfold/core';
import { isLocked } from '@planfold/git';
import { NearestFolderWatcher } from './changes.ts';
import { History } from './history.ts';
import { LatestLines } from './latest-lines.ts';
import type { Refusal } from './protocol.ts';
import { refusalFrom } from './refusal.ts';

/** A killed writer leaves no trace in the log, so one in another process is looked for this often while it works. */
const WRITER_CHECK_MS = 2_000;

/** A run's log, read as it grows. It changes nothing on disk. */
export class FollowedRun {
  readonly history: History;
  readonly latestLines: LatestLines;
  hasWriter = false;
  fault: Refusal | null = null;
  #position: LogPosition = LOG_START;
  readonly #watchers: NearestFolderWatcher[];
  #writerCheck: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(
    readonly folder: string,
    private readonly onChange: () => void,
  ) {
    this.history = new History(folder);
    this.latestLines = new LatestLines(folder, onChange);
    this.#watchers = [folder, dirname(boardPath(folder))].map((path) => new NearestFolderWatcher(path, onChange));
  }

  async catchUp(): Promise<void> {
    try {
      for (const watcher of this.#watchers) watcher.moveCloser();
      this.#read();
      this.hasWriter = this.history.state?.status === 'running' && (await isLocked(logPath(this.folder)));
      // The writer may have finished and left between the reading and the asking.
      if (!this.hasWriter) this.#read();
      this.fault = null;
    } catch (error) {
      this.hasWriter = false;
      this.fault = refusalFrom(error);
    }
    clearTimeout(this.#writerCheck);
    const live = this.hasWriter && !this.#isClosed ? this.history.state : undefined;
    this.latestLines.follow(live);
    if (live && live.writer.pid !== process.pid) this.#writerCheck = setTimeout(this.onChange, WRITER_CHECK_MS);
  }

  close(): void {
    this.#isClosed = true;
    this.latestLines.follow(undefined);
    clearTimeout(this.#writerCheck);
    for (const watcher of this.#watchers) watcher.close();
  }

  #read(): void {
    const path = logPath(this.folder);
    const size = statSync(path, { throwIfNoEntry: false })?.size;
    if (size === undefined) throw new PlanfoldError(`${path} is gone.`, 'The page shows what it had read before.');
    if (size === this.#position.offset) return;
    this.#position = readLog(
      path,
      runEventSchema,
      (event) => {
        // After damage, the lines before it come round again.
        if (event.seq <= this.history.events.length) return;
        try {
          this.history.add(event);
        } catch (error) {
          throw damagedLog(path, event.seq, messageOf(error));
        }
      },
      this.#position,
    );
  }
}
