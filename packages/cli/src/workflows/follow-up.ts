import { chooseFollowUp } from '@planfold/app';
import type { RunState } from '@planfold/core';
import { debugBug, makePlan } from '@planfold/workflows';
import type { SettingFlags } from '../flags/to-config.ts';
import { actHere } from '../runs/act.ts';
import type { Terminal } from '../terminal.ts';
import { executeWorkflow } from './command.ts';

/** The chosen workflow gets the flags of the run that it follows. */
export async function followUp(state: RunState, options: SettingFlags, terminal: Terminal): Promise<void> {
  const chosen = await actHere(terminal, options, (context) => chooseFollowUp(context, state));
  if (!chosen) return;
  const { notify } = options;
  const plan: typeof makePlan = (context, request) => makePlan(context, { ...request, flags: state.flags });
  if ('task' in chosen) await executeWorkflow(debugBug, [], { ...chosen, notify }, terminal);
  else await executeWorkflow(plan, [], { ...chosen, notify }, terminal);
}
