import { commandsIn } from '@planfold/core';
import type { StoredRun } from '@planfold/merge';
import { type Host, layered, readConfig, resolveSettings, sandboxKept } from '@planfold/runner';
import type { MergeOptions } from './session.ts';
import { approveOrRefuse } from '../approval.ts';
import type { Line } from '../news.ts';
import type { Context } from '../person.ts';

/** The runs with today's setup and project check. A pass under other commands says nothing, and new ones need approval. */
export async function withCurrentChecks(
  { host, person }: Context,
  runs: readonly StoredRun[],
  { dryRun, rememberPasses }: MergeOptions,
): Promise<StoredRun[]> {
  if (dryRun) return [...runs];
  const { current, added } = currentChecks(host, runs);
  if (added.length > 0)
    await approveOrRefuse(person, 'These commands are new since the run. Use them to check the result?', added);
  if (rememberPasses !== false) return current;
  return current.map(({ folder, state }) => ({
    folder,
    state: { ...state, settings: { ...state.settings, rememberPasses } },
  }));
}

export function currentChecks(host: Host, runs: readonly StoredRun[]): { current: StoredRun[]; added: Line[] } {
  const config = readConfig(host.root);
  if (config === null) return { current: [...runs], added: [] };
  const added = new Map<string, string>();
  const current = runs.map(({ folder, state }) => {
    const { setup, verify, copy, checkTimeout, sandbox, rememberPasses } = resolveSettings(
      layered(config, sandboxKept(state.settings, {}), state.flags),
      host.env,
    );
    const settings = { ...state.settings, setup, verify, copy, checkTimeout, sandbox, rememberPasses };
    const approved = new Set(commandsIn(state.settings).map(([, text]) => text));
    for (const [label, text] of commandsIn(settings)) if (!approved.has(text)) added.set(text, label);
    const isSame = setup === state.settings.setup && verify === state.settings.verify;
    return { folder, state: { ...state, settings, baseChecked: state.baseChecked && isSame } };
  });
  return { current, added: [...added].map(([text, label]) => [label, text]) };
}
