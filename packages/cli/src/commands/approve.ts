import { commandsAwaitingApproval, readRun, summarize } from '@planfold/core';
import { findRun, Host } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { requireApproval } from '../runs/approval.ts';
import { printCommands } from '../runs/edits.ts';
import { steerRun } from '../runs/steer.ts';
import type { Terminal } from '../terminal.ts';

export async function execute([name]: string[], { yes }: { yes?: boolean }, terminal: Terminal): Promise<ExitCode> {
  using host = await Host.open(process.cwd(), process.env);
  const folder = findRun(host.root, name);
  const { state } = readRun(folder);
  const waiting = commandsAwaitingApproval(state);
  if (waiting.length === 0) {
    terminal.say(`No command of ${state.run} waits for approval.`);
    terminal.json(summarize(state));
    return EXIT.done;
  }
  printCommands(waiting, terminal);
  await requireApproval('Run these commands?', yes === true, terminal);
  // By their text, so that an edit made while the question was open is not approved unseen.
  const commands = waiting.map(({ command }) => command);
  return await steerRun({ host, folder, request: { action: 'approve', commands }, yes }, terminal);
}
