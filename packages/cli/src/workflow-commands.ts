// The workflows' commands, with their flags.
import type { Command } from 'commander';
import type { AddCommand } from './define-command.ts';
import { addSettingFlags } from './setting-flags.ts';

export function addWorkflowCommands(_add: AddCommand): void {}

/** The settings reach the workflow's own steps, and any run that it starts. */
export function addWorkflowFlags(command: Command): Command {
  return addSettingFlags(command.option('--continue [run]', 'go on with an earlier run; the default is the latest'));
}
