import { followUpsOf, type RunState } from '@planfold/core';
import type { SettingFlags } from '../flags/to-config.ts';
import type { Terminal } from '../terminal.ts';

/** The command's exit code and JSON stay those of the run. Workflows are loaded only when one can be offered. */
export async function offerFollowUp(state: RunState, options: SettingFlags, terminal: Terminal): Promise<void> {
  if (terminal.wantsJson || !followUpsOf(state)) return;
  const { followUp } = await import('../workflows/follow-up.ts');
  await followUp(state, options, terminal);
}
