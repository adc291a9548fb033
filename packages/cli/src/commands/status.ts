import { isLatest, lookAtStatus } from '@planfold/app';
import { printNextSteps, printRun } from '../runs/print-run.ts';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { askerAt } from '../terminal-person.ts';
import type { Terminal } from '../terminal.ts';

interface StatusOptions {
  web?: boolean;
  port?: number;
  tunnelHost?: string;
}

export async function execute(
  [name]: string[],
  { web, port, tunnelHost }: StatusOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  const found = await lookAtStatus(askerAt(terminal), name);
  const { root, folder, state, summary, whereabouts } = found;
  if (web) return (await import('../runs/web.ts')).showOnPage({ root, folder, port, tunnelHost }, terminal);
  terminal.json(summary);
  if (terminal.wantsJson) return EXIT.done;
  printRun(state, summary, terminal);
  const facts = { isMerged: !whereabouts.awaitsMerge, isLatest: isLatest(found), reverted: whereabouts.reverted };
  printNextSteps(state, summary, facts, terminal);
  return EXIT.done;
}
