import { PlanfoldError, plural } from '@planfold/core';
import { Host } from '@planfold/runner';
import { type BugOptions, cleanFolder, debugBug } from '@planfold/workflows';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow, type WorkflowFlags } from '../workflows/command.ts';

interface DebugOptions extends WorkflowFlags, BugOptions {
  clean?: boolean;
  fresh?: boolean;
  task?: string;
  run?: string;
}

export function execute(words: string[], options: DebugOptions, terminal: Terminal): Promise<ExitCode> {
  if (options.run !== undefined && options.task === undefined)
    throw new PlanfoldError('--run says where to find a task, and none is named.', 'Add --task, or leave it out.');
  const isNew =
    words.length > 0 ||
    (options.task ?? options.repro ?? options.scope ?? options.focus ?? options.depth) !== undefined;
  if (isNew && (options.clean || options.continue !== undefined)) {
    const flag = options.clean ? '--clean' : '--continue';
    const message = `${flag} takes no description of a bug, and no --task, --repro, --scope, --focus or --depth.`;
    throw new PlanfoldError(message, 'Leave out one or the other.');
  }
  return options.clean ? clean(terminal) : executeWorkflow(debugBug, words, options, terminal);
}

async function clean(terminal: Terminal): Promise<ExitCode> {
  using host = await Host.open(process.cwd(), process.env);
  const { ok, cleaned, problems } = await cleanFolder(host);
  terminal.json({ ok, cleaned, problems });
  for (const { file, regions } of cleaned) terminal.say(`${file}: removed ${plural(regions, 'debug region')}`);
  if (cleaned.length + problems.length === 0) terminal.say('No file here has a debug region.');
  if (ok) return EXIT.done;
  const lines = problems.map(({ file, line, cause }) => `${file}${line === null ? '' : `:${line}`}: ${cause}`);
  terminal.fail(
    `${plural(problems.length, 'file')} left alone, with unbalanced markers or out of reach:\n${lines.join('\n')}`,
    'Put that right by hand, then run planfold debug --clean again.',
  );
  return EXIT.notDone;
}
