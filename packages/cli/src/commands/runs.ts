import { listAllRuns, type ListedRun } from '@planfold/app';
import { describeBytes, oneLine } from '@planfold/core';
import { columnWidth, padded } from '../columns.ts';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { TONES } from '../runs/print-run.ts';
import { askerAt } from '../terminal-person.ts';
import { type Terminal, toned } from '../terminal.ts';

export async function execute(
  _operands: string[],
  options: { archived?: boolean },
  terminal: Terminal,
): Promise<ExitCode> {
  const listing = await listAllRuns(askerAt(terminal), options);
  terminal.json(listing);
  if (terminal.wantsJson) return EXIT.done;
  const { runs, idle_bytes: idle } = listing;
  const width = columnWidth(
    runs.map(({ run }) => run),
    60,
  );
  for (const row of runs) {
    const { run, status, bytes, archived, progress, error = '' } = row;
    terminal.say(
      `${padded(run, width)}  `,
      toned(status === 'damaged' ? 'red' : TONES[status], status.padEnd(13)),
      toned(row.merged ? 'green' : 'yellow', mergeWord(row).padEnd(10)),
      `${describeBytes(bytes).padStart(8)}  `,
      toned('dim', `${progress ?? oneLine(error)}${archived ? ' (archived)' : ''}`),
    );
  }
  if (runs.length === 0)
    terminal.say(`There is no run here.${options.archived ? '' : ' To list archived ones, add --archived.'}`);
  if (idle > 0)
    terminal.say(`\nIdle worktrees take ${describeBytes(idle)}. "planfold clean" frees them, and what is merged.`);
  return EXIT.done;
}

function mergeWord({ merged, awaits_merge: awaitsMerge }: ListedRun): string {
  return merged ? 'merged' : awaitsMerge ? 'not merged' : '';
}
