import { tell } from '@planfold/app';
import type { ExitCode } from '../exit-codes.ts';
import { actHere, printSteered } from '../runs/act.ts';
import type { Terminal } from '../terminal.ts';

export async function execute(
  [task = '', ...words]: string[],
  { run, dryRun, yes }: { run?: string; dryRun?: boolean; yes?: boolean },
  terminal: Terminal,
): Promise<ExitCode> {
  const request = { run, task, note: words.join(' '), dryRun };
  return printSteered('tell', await actHere(terminal, { yes }, (context) => tell(context, request)), terminal);
}
