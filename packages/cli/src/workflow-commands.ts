// The workflows' commands, with their flags.
import { type Command, Option } from 'commander';
import type { AddCommand } from './define-command.ts';
import { commaSeparated } from './flag-values.ts';
import { addSettingFlags } from './setting-flags.ts';

export function addWorkflowCommands(add: AddCommand): void {
  addDebug(add);
}

function addDebug(add: AddCommand): void {
  const debug = add({
    usage: 'debug [bug...]',
    summary: "Find a bug's cause by logging what really happens, then fix it",
    example: 'debug "the total ignores discounts" --repro "npm test -- cart"',
    load: () => import('./commands/debug.ts'),
  })
    .option('--repro <command>', 'fails while the bug is there; without it, you reproduce the bug yourself')
    .option('--scope <paths>', 'look and log only in these files, folders or globs', commaSeparated)
    .option('--focus <component>', 'the part that you suspect')
    .addOption(
      new Option('--depth <depth>', 'deep asks for five hypotheses and a wider search').choices(['standard', 'deep']),
    )
    .option('--fresh', 'start over, although this bug has an unfinished session')
    .option('--clean', 'only remove debug regions from the files in the current folder');
  addWorkflowFlags(debug);
}

/** The settings reach the workflow's own steps, and any run that it starts. */
export function addWorkflowFlags(command: Command): Command {
  return addSettingFlags(command.option('--continue [run]', 'go on with an earlier run; the default is the latest'));
}
