import { PlanfoldError } from '@planfold/core';
import { findRun, Host } from '@planfold/runner';
import type { ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { steerRun } from '../runs/steer.ts';
import type { Terminal } from '../terminal.ts';

interface RetryOptions extends SettingFlags {
  run?: string;
  failed?: boolean;
}

export async function execute(
  tasks: string[],
  { note, failed = false, ...options }: RetryOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  if (tasks.length === 0 && !failed)
    throw new PlanfoldError('No task was named.', 'Name one, or pass --failed for all that failed.');
  using host = await Host.open(process.cwd(), process.env);
  const request = { action: 'retry', tasks, failed, note } as const;
  return await steerRun(
    { host, folder: findRun(host.root, options.run), request, flags: configFrom(options), yes: options.yes },
    terminal,
  );
}
