import { plural, type RunState, shortCommit, showPath } from '@planfold/core';
import { type Host, type Merged, mergeIntoTarget, recordInPlan } from '@planfold/runner';
import type { Terminal } from '../terminal.ts';
import { untilInterrupted } from './signals.ts';

export async function mergeAndRecord(
  host: Host,
  folder: string,
  state: RunState,
  options: { into?: string; writeBack?: boolean },
  terminal: Terminal,
): Promise<Merged> {
  const merged = await untilInterrupted((signal) =>
    mergeIntoTarget(host, folder, state, { into: options.into, signal }),
  );
  const target = merged.into ?? 'HEAD';
  terminal.say(
    merged.how === 'already-merged'
      ? `${target} already holds all of ${state.branch}.`
      : `Merged ${state.branch} into ${target} (${merged.how.replace('-commit', ' commit')}); it is now at ${shortCommit(merged.commit)}.`,
  );
  // The plan in this checkout must not call a task done while the checkout lacks its work.
  if (merged.checkout === host.root && options.writeBack !== false) writeBackToPlan(state, terminal);
  return merged;
}

export function writeBackToPlan(state: RunState, terminal: Terminal): void {
  if (state.settings.writeBack === false) return;
  const { files, problems } = recordInPlan(state);
  for (const { message } of problems) terminal.warn(message);
  if (files.length > 0)
    terminal.say(`Recorded the results in ${showPath(state.plan.source)} (${plural(files.length, 'file')}).`);
}
