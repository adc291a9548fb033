// What was edited in a plan while its run had no writer.
import {
  commandsAwaitingApproval,
  describeEvent,
  foreseeRevision,
  type PlannedCommand,
  type RunState,
  type Steering,
} from '@planfold/core';
import { type Host, savedPlanOf } from '@planfold/runner';
import type { Terminal } from '../terminal.ts';
import { printLines, requireApproval } from './approval.ts';

export interface Edits {
  /** The run as it would stand with them. */
  after: RunState;
  changesWork: boolean;
  description: string;
  /** They apply the edits, and are for after `approveEdits`. */
  requests: Steering[];
}

export async function findEdits(host: Host, state: RunState, terminal: Terminal): Promise<Edits> {
  const saved = await savedPlanOf(host, state);
  if (saved && 'obstacle' in saved) terminal.warn(`${saved.obstacle} The run keeps the plan that it has.`);
  const plan = saved && 'plan' in saved ? saved.plan : undefined;
  const { after = state, changesWork = false, revision } = plan ? foreseeRevision(state, plan) : {};
  const commands = commandsAwaitingApproval(after).map(({ command }) => command);
  const requests: Steering[] = [];
  if (plan && revision) requests.push({ action: 'revise', plan, approved: false });
  if (commands.length > 0) requests.push({ action: 'approve', commands });
  return { after, changesWork, description: changesWork && revision ? describeEvent(revision) : '', requests };
}

export async function approveEdits({ after, description }: Edits, yes: boolean, terminal: Terminal): Promise<void> {
  if (description) terminal.say(`Since the run last saw it, ${description}.`);
  const commands = commandsAwaitingApproval(after);
  if (commands.length === 0) return;
  printCommands(commands, terminal);
  await requireApproval('These commands are new in the plan. Run them?', yes, terminal);
}

export function printCommands(commands: readonly PlannedCommand[], terminal: Terminal): void {
  printLines(
    commands.map(({ task, kind, command }) => [`${task} ${kind}`, command]),
    terminal,
  );
}
