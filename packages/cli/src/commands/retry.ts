import { retry } from '@planfold/app';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import type { ExitCode } from '../exit-codes.ts';
import { actHere, printSteered } from '../runs/act.ts';
import { offerFollowUp } from '../runs/offer-follow-up.ts';
import type { Terminal } from '../terminal.ts';

interface RetryOptions extends SettingFlags {
  run?: string;
  failed?: boolean;
  sync?: boolean;
}

export async function execute(
  tasks: string[],
  { run, failed, note, sync, ...options }: RetryOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  const request = { run, tasks, failed, note, sync, flags: configFrom(options) };
  const steered = await actHere(terminal, options, (context) => retry(context, request));
  if (steered.takenBy === 'this process') await offerFollowUp(steered.state, options, terminal);
  return printSteered('retry', steered, terminal);
}
