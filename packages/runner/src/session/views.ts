import fs from 'node:fs';
import { join } from 'node:path';
import {
  type Board,
  boardPath,
  EVENTS_VIEW,
  readBoard,
  readRun,
  renderEventLine,
  renderViews,
  type RunState,
} from '@planfold/core';
import type { Journal } from '../engine/journal.ts';

const SHORTEST_INTERVAL_MS = 500;

/** Every view as the two logs alone give it, by file name. */
export function replayViews(
  runFolder: string,
  until?: number,
): { state: RunState; views: Record<string, string>; isTorn: boolean } {
  const lines: string[] = [];
  const { state, end } = readRun(runFolder, { until, onEvent: (event) => lines.push(renderEventLine(event)) });
  const board = readBoard(boardPath(runFolder), state.board.masked, state.board.offset);
  return { state, views: { ...renderViews(state, board), [EVENTS_VIEW]: lines.join('') }, isTorn: end.torn.length > 0 };
}

/** Each is replaced whole, so a reader never sees half of one. */
export function writeViews(folder: string, views: Readonly<Record<string, string>>): void {
  fs.mkdirSync(folder, { recursive: true });
  const draft = join(folder, '.view.new');
  for (const [name, text] of Object.entries(views)) {
    fs.writeFileSync(draft, text);
    fs.renameSync(draft, join(folder, name));
  }
}

/** Keeps the folder out of `git status` without touching any file of the user's. */
export function hideFromGit(runFolder: string): void {
  fs.mkdirSync(runFolder, { recursive: true });
  fs.writeFileSync(join(runFolder, '.gitignore'), '*\n');
}

/** Keeps a live run's views fresh, at a rate that leaves nine tenths of the time for the run. Returns how to stop. */
export function followWithViews(runFolder: string, journal: Journal, board: () => Board): () => void {
  let lines = '';
  let timer: NodeJS.Timeout | undefined;
  let interval = SHORTEST_INTERVAL_MS;
  let isStopped = false;
  const write = (): void => {
    const startedAt = performance.now();
    timer = undefined;
    try {
      writeViews(runFolder, renderViews(journal.state, board()));
      fs.appendFileSync(join(runFolder, EVENTS_VIEW), lines);
      lines = '';
    } catch {
      // Views are not the truth, so failing to write one never stops a run. The closing write reports it.
    }
    interval = Math.max(SHORTEST_INTERVAL_MS, (performance.now() - startedAt) * 9);
  };
  journal.listen((event) => {
    lines += renderEventLine(event);
    if (!isStopped) timer ??= setTimeout(write, interval);
  });
  return () => {
    isStopped = true;
    clearTimeout(timer);
  };
}
