import { drop } from '@planfold/app';
import type { ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { actHere, printSteered } from '../runs/act.ts';
import type { Terminal } from '../terminal.ts';

export async function execute(
  [task = '']: string[],
  { run, cascade, dryRun, ...options }: SettingFlags & { run?: string; cascade?: boolean; dryRun?: boolean },
  terminal: Terminal,
): Promise<ExitCode> {
  const request = { run, task, cascade, dryRun, flags: configFrom(options) };
  return printSteered('drop', await actHere(terminal, options, (context) => drop(context, request)), terminal);
}
