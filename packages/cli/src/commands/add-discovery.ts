import { appendToBoard, boardPath, discoveryFrom } from '@planfold/core';
import { findRun, projectRoot } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';

export function execute(
  [type = '', data = '']: string[],
  options: { run?: string; worker?: string },
  terminal: Terminal,
): ExitCode {
  // A task's worktree holds no run folder, so a task finds the board by its variable.
  const own = options.run === undefined ? process.env.PLANFOLD_DISCOVERIES : undefined;
  const path = own || boardPath(findRun(projectRoot(process.cwd()), options.run));
  const discovery = discoveryFrom(type, data, options.worker ?? (process.env.PLANFOLD_TASK_ID || 'user'), new Date());
  appendToBoard(path, discovery);
  terminal.json({ ok: true, discovery });
  terminal.say('Added to the board.');
  return EXIT.done;
}
