import fs from 'node:fs';
import { join } from 'node:path';
import { type Board, boardPath, EVENTS_VIEW, readBoard, readRun, renderViews, type RunState } from '@planfold/core';
import { bytesOf, EventLines, type View } from './event-lines.ts';

/** Every view as the two logs alone give it, by file name. */
export function replayViews(
  runFolder: string,
  until?: number,
): { state: RunState; views: Record<string, View>; isTorn: boolean } {
  const lines = new EventLines();
  const { state, end } = readRun(runFolder, { until, onEvent: lines.add });
  const views = { ...renderViews(state, boardOf(runFolder, state)), [EVENTS_VIEW]: lines.take() };
  return { state, views, isTorn: end.torn.length > 0 };
}

/** As far as the log says that it was read. */
export function boardOf(runFolder: string, { board }: RunState): Board {
  return readBoard(boardPath(runFolder), board.masked, board.offset);
}

/** Each is replaced whole, so a reader never sees half of one. */
export function writeViews(folder: string, views: Readonly<Record<string, View>>): void {
  fs.mkdirSync(folder, { recursive: true });
  const draft = join(folder, '.view.new');
  for (const [name, view] of Object.entries(views)) {
    for (const [index, bytes] of bytesOf(view).entries()) fs.writeFileSync(draft, bytes, { flag: index ? 'a' : 'w' });
    fs.renameSync(draft, join(folder, name));
  }
}

/** Keeps the folder out of `git status` without touching any file of the user's. */
export function hideFromGit(runFolder: string): void {
  fs.mkdirSync(runFolder, { recursive: true });
  fs.writeFileSync(join(runFolder, '.gitignore'), '*\n');
}
