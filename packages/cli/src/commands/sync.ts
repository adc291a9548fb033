import { existsSync } from 'node:fs';
import { sync, syncAt } from '@planfold/app';
import type { ExitCode } from '../exit-codes.ts';
import { configFrom, type SettingFlags } from '../flags/to-config.ts';
import { actHere, printSteered } from '../runs/act.ts';
import type { Terminal } from '../terminal.ts';

interface SyncOptions extends SettingFlags {
  from?: string;
  resolve?: 'agent' | 'hand';
  continue?: boolean;
  dryRun?: boolean;
}

export async function execute([named]: string[], options: SyncOptions, terminal: Terminal): Promise<ExitCode> {
  const { from, resolve, dryRun, agent, agentCmd } = options;
  const here = options.continue
    ? await actHere(terminal, options, ({ host }) => Promise.resolve(syncAt(host)))
    : undefined;
  // This folder is about to be removed.
  if (here) process.chdir(here.project);
  const resolver = (agent ?? agentCmd) === undefined ? undefined : configFrom({ agent, agentCmd });
  const request = { run: named ?? here?.run, from, resolve, resolver, dryRun, continue: options.continue };
  const synced = await actHere(terminal, options, (context) =>
    sync(context, { ...request, flags: configFrom(options) }),
  );
  if (here && !existsSync(here.folder)) terminal.say(`This worktree is gone now. Go back to ${here.project}`);
  return printSteered('sync', synced, terminal);
}
