import { readRun } from '@planfold/core';
import { findRun, Host, workFrom } from '@planfold/runner';
import type { ExitCode } from '../exit-codes.ts';
import { steerRun } from '../runs/steer.ts';
import type { Terminal } from '../terminal.ts';

interface AcceptOptions {
  run?: string;
  from?: string;
  yes?: boolean;
}

export async function execute(
  [task = '']: string[],
  { run, from, yes }: AcceptOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  using host = await Host.open(process.cwd(), process.env);
  const folder = findRun(host.root, run);
  const work = from === undefined ? undefined : await workFrom(host, readRun(folder).state, task, from);
  return await steerRun({ host, folder, request: { action: 'accept', task, work }, yes }, terminal);
}
