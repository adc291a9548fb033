import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PlanfoldError, showPath, summarize } from '@planfold/core';
import { findRun, isLive, projectRoot, replayViews, restoreViews, RunIsLive, writeViews } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { printRun } from '../runs/print-run.ts';
import { warnOfTornLine } from '../runs/read.ts';
import type { Terminal } from '../terminal.ts';

interface ReplayOptions {
  until?: number;
  check?: boolean;
  output?: string;
}

export async function execute(
  [name]: string[],
  { until, check, output }: ReplayOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  const folder = findRun(projectRoot(process.cwd()), name);
  const restores = !check && until === undefined && output === undefined;
  const { state, views, isTorn } = restores ? await restoreViews(folder) : replayViews(folder, until);
  if (until !== undefined && until > state.seq)
    throw new PlanfoldError(`The log ends at event ${state.seq}.`, 'Give --until a number up to that.');
  if (isTorn) warnOfTornLine(folder, terminal);
  if (check) {
    if (await isLive(folder, state)) throw new RunIsLive(state);
    return compare(folder, state.run, views, terminal);
  }

  if (output !== undefined) writeViews(output, views);
  const written = restores || output !== undefined ? Object.keys(views) : [];
  const summary = summarize(state);
  terminal.json({ ...summary, written });
  if (until !== undefined) printRun(state, summary, terminal);
  if (written.length > 0)
    terminal.say(`Wrote ${written.join(', ')} in ${showPath(output ?? folder)}, from ${state.seq} events.`);
  return EXIT.done;
}

function compare(folder: string, run: string, views: Record<string, string>, terminal: Terminal): ExitCode {
  const differs = ([name, text]: [string, string]): boolean =>
    !existsSync(join(folder, name)) || !readFileSync(join(folder, name)).equals(Buffer.from(text));
  const different = Object.entries(views)
    .filter(differs)
    .map(([name]) => name);
  terminal.json({ ok: different.length === 0, run, different });
  terminal.say(
    different.length === 0
      ? 'Every view matches the log.'
      : `These differ from the log: ${different.join(', ')}. "planfold replay" writes them again.`,
  );
  return different.length === 0 ? EXIT.done : EXIT.notDone;
}
