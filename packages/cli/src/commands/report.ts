import { renderReport, weakestFirst } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { lookAtRun } from '../runs/read.ts';
import type { Terminal } from '../terminal.ts';

export async function execute([name]: string[], _options: object, terminal: Terminal): Promise<ExitCode> {
  const { state, summary } = await lookAtRun(name, terminal);
  const body = renderReport(state, summary);
  if (terminal.wantsJson) terminal.json({ ...summary, tasks: weakestFirst(summary.tasks), body });
  else terminal.say(body.trimEnd());
  return EXIT.done;
}
