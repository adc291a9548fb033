import { revise } from '@planfold/app';
import { PlanfoldError, type RedoNote } from '@planfold/core';
import type { ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { actHere, printSteered } from '../runs/act.ts';
import type { Terminal } from '../terminal.ts';

export async function execute(
  [task = '']: string[],
  { run, note, at = [], dryRun, ...options }: SettingFlags & { run?: string; at?: RedoNote[]; dryRun?: boolean },
  terminal: Terminal,
): Promise<ExitCode> {
  const notes = [...(note === undefined ? [] : [{ text: note }]), ...at];
  if (notes.length === 0)
    throw new PlanfoldError(
      'A redo needs to know what to change.',
      'Say it with --note "..." or --at "file:line: ...".',
    );
  const request = { run, redos: [{ task, notes }], dryRun, flags: configFrom(options) };
  return printSteered('redo', await actHere(terminal, options, (context) => revise(context, request)), terminal);
}
