import { statSync } from 'node:fs';
import { type Board, boardPath, describeDiscovery, oneLine, plural, readBoard, recallRun } from '@planfold/core';
import { findAnyRun, projectRoot } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';

export function execute([name]: string[], _options: object, terminal: Terminal): ExitCode {
  const { discoveries, malformed } = boardOf(name).endLine();
  terminal.json({ discoveries, malformed });
  if (terminal.wantsJson) return EXIT.done;
  for (const discovery of discoveries) terminal.say(oneLine(describeDiscovery(discovery), 2000));
  if (discoveries.length === 0) terminal.say('The board is empty.');
  if (malformed > 0)
    terminal.warn(`${plural(malformed, 'line')} of the board could not be read: not a JSON object, or over 1 MB.`);
  return EXIT.done;
}

/** A run's board, or a board file that another tool wrote. */
function boardOf(name: string | undefined): Board {
  if (name !== undefined && statSync(name, { throwIfNoEntry: false })?.isFile()) return readBoard(name, []);
  const folder = findAnyRun(projectRoot(process.cwd()), name);
  return readBoard(boardPath(folder), recallRun(folder).state.board.masked);
}
