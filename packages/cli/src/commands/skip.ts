import { findRun, Host } from '@planfold/runner';
import type { ExitCode } from '../exit-codes.ts';
import { steerRun } from '../runs/steer.ts';
import type { Terminal } from '../terminal.ts';

export async function execute(
  [task = '']: string[],
  { run, yes }: { run?: string; yes?: boolean },
  terminal: Terminal,
): Promise<ExitCode> {
  using host = await Host.open(process.cwd(), process.env);
  return await steerRun({ host, folder: findRun(host.root, run), request: { action: 'skip', task }, yes }, terminal);
}
