import { clean } from '@planfold/app';
import { describeBytes } from '@planfold/core';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { sayCleaned } from '../merging/print-outcome.ts';
import { actHere } from '../runs/act.ts';
import type { Terminal } from '../terminal.ts';

interface CleanOptions {
  yes?: boolean;
  archive?: boolean;
  dryRun?: boolean;
}

export async function execute([run]: string[], options: CleanOptions, terminal: Terminal): Promise<ExitCode> {
  const { archive, dryRun = false, yes } = options;
  const cleaned = await actHere(terminal, options, (context) => clean(context, { run, archive, dryRun }));
  terminal.json({ ok: true, dryRun, ...cleaned });
  const { removed, drained, archived, unmerged, bytes } = cleaned;
  sayCleaned(cleaned, dryRun, terminal);
  for (const name of archived) terminal.say(`${dryRun ? 'Would archive' : 'Archived'} ${name}.`);
  if (removed.length + drained + archived.length === 0) terminal.say('There is nothing to remove.');
  else terminal.say(`${dryRun ? 'Would free' : 'Freed'} ${describeBytes(bytes)}. Every run's log stays.`);
  if (unmerged.length > 0 && (yes || dryRun || !terminal.interactive))
    terminal.say('In a terminal and without -y, "planfold clean" asks whether to delete the work that is not merged.');
  return EXIT.done;
}
