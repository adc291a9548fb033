import {
  allTasks,
  commandsIn,
  type Config,
  describeSandbox,
  PlanfoldError,
  type RunState,
  type Settings,
  type Task,
} from '@planfold/core';
import {
  type Host,
  layered,
  preflight,
  readConfig,
  resolveSettings,
  sandboxKept,
  type SessionSettings,
} from '@planfold/runner';
import { approveOrRefuse } from '../approval.ts';
import type { Line } from '../news.ts';
import type { Context } from '../person.ts';
import { tellAccounts } from './accounts.ts';

interface Resumption {
  /** The flags given this time. */
  flags: Config;
  /** False when no task will be started, so that no agent is needed. */
  willWork: boolean;
  /** The tasks that will be started, when those are not the open ones. */
  toDo?: Task[] | undefined;
}

/** The settings for going on with a run. Its commands were approved when it began, so only new ones are asked about. */
export async function settleResumed(
  { host, person }: Context,
  state: RunState,
  { flags: given, willWork, toDo: asked }: Resumption,
): Promise<SessionSettings> {
  const { settings, flags, added } = settingsOnResuming(host, state, given);
  requireSameKind(state.settings, settings);

  const open = allTasks(state).filter(({ status, leftOut }) => status !== 'completed' && leftOut === null);
  const toDo = asked ?? (willWork ? open.map(({ id }) => state.graph.task(id)) : []);
  const warnings = await preflight(host, settings, toDo);
  await tellAccounts({ host, person }, settings, toDo);
  for (const warning of warnings) person.tell({ kind: 'warning', text: warning });
  if (settings.sandbox) person.tell({ kind: 'note', text: `The sandbox is ${describeSandbox(settings)}.` });

  if (added.length > 0) await approveOrRefuse(person, 'These commands are new since the run began. Use them?', added);
  return { settings, flags };
}

/** Today's settings for the run. `added` are their commands that it did not begin with. */
export function settingsOnResuming(host: Host, state: RunState, given: Config): SessionSettings & { added: Line[] } {
  const { available: _available, sandbox: _sandbox, ...logged } = state.settings;
  const flags = layered(state.flags, given);
  const settings = resolveSettings(
    layered(readConfig(host.root) ?? logged, sandboxKept(state.settings, given), flags),
    host.env,
  );
  const approved = new Set(commandsIn(state.settings).map(([, text]) => text));
  return { settings, flags, added: commandsIn(settings).filter(([, text]) => !approved.has(text)) };
}

function requireSameKind(before: Settings, after: Settings): void {
  const changed = [
    (before.inPlace === true) !== (after.inPlace === true) && '--in-place',
    (before.mode === 'waves') !== (after.mode === 'waves') && '--mode waves',
  ].find((flag) => flag !== false);
  if (changed)
    throw new PlanfoldError(
      `${changed} cannot be turned on or off in the middle of a run.`,
      'Leave it as it was, or start over with --fresh.',
    );
}
