import { describeProgress, PlanfoldError } from '@planfold/core';
import { Host, RunIsLive } from '@planfold/runner';
import { EXIT, type ExitCode } from '../exit-codes.ts';
import { mergeAndRecord } from '../runs/deliver.ts';
import { lookAtRun } from '../runs/read.ts';
import type { Terminal } from '../terminal.ts';

interface MergeOptions {
  into?: string;
  force?: boolean;
  writeBack?: boolean;
}

export async function execute([name]: string[], options: MergeOptions, terminal: Terminal): Promise<ExitCode> {
  const { root, folder, state, summary } = await lookAtRun(name, terminal);
  if (summary.status === 'running') throw new RunIsLive(state);
  const standing = `${state.run} is ${summary.status}: ${describeProgress(summary)}.`;
  if (!options.force && summary.status === 'interrupted') {
    throw new PlanfoldError(
      standing,
      'Finish it with "planfold run --continue", or pass --force to merge what has landed.',
    );
  }
  if (!options.force && state.final?.failure) {
    throw new PlanfoldError(
      `At the end of ${state.run}, ${state.final.failure.summary}.`,
      'Pass --force to merge it all the same.',
      'unfinished',
    );
  }
  if (summary.status !== 'completed') terminal.warn(`${standing} Only the tasks that landed are merged.`);

  using host = await Host.open(root, process.env);
  const { into, how, commit } = await mergeAndRecord(host, folder, state, options, terminal);
  terminal.json({ ok: true, run: state.run, branch: state.branch, into, how, commit });
  return EXIT.done;
}
