import { listed, PlanfoldError, plural, type RunState, shortCommit, showSources } from '@planfold/core';
import { type Host, type Merged, Merger, recordInPlan, targetFor } from '@planfold/runner';
import type { Terminal } from '../terminal.ts';
import { untilInterrupted } from './signals.ts';

export async function mergeAndRecord(
  host: Host,
  folder: string,
  state: RunState,
  options: { into?: string; writeBack?: boolean },
  terminal: Terminal,
): Promise<Merged & { into: string | null }> {
  const target = await targetFor(host, state, options.into);
  const merged = await untilInterrupted((signal) =>
    target.repository.withLock('merge', () =>
      new Merger(host, target, { squash: false, push: false, dryRun: false, signal }).merge({ folder, state }),
    ),
  );
  if ('conflict' in merged) {
    const files = listed(merged.conflict.files.map(({ path }) => path));
    throw new PlanfoldError(
      `${state.branch} conflicts with ${target.label} in ${files}.`,
      `Merge it with git: git merge ${state.branch}`,
      'unfinished',
    );
  }
  terminal.say(
    merged.how === 'already-merged'
      ? `${target.label} already holds all of ${state.branch}.`
      : `Merged ${state.branch} into ${target.label} (${merged.how.replace('-commit', ' commit')}); it is now at ${shortCommit(merged.commit)}.`,
  );
  // The plan in this checkout must not call a task done while the checkout lacks its work.
  if ((await target.checkout()) === host.root && options.writeBack !== false) writeBackToPlan(state, terminal);
  return { ...merged, into: target.name };
}

export function writeBackToPlan(state: RunState, terminal: Terminal): void {
  if (state.settings.writeBack === false) return;
  const { files, problems } = recordInPlan(state, null);
  for (const { message } of problems) terminal.warn(message);
  if (files.length > 0)
    terminal.say(`Recorded the results in ${showSources(state.plan)} (${plural(files.length, 'file')}).`);
}
