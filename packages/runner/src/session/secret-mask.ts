import { resolveSettings } from '@planfold/agents';
import { PlanfoldError, type RunState } from '@planfold/core';
import type { Secret } from '../judging/secrets.ts';
import { CopiedFiles } from '../workspaces/copied-files.ts';
import type { Host } from './host.ts';

/**
 * Masks as a step's output would be, also when no step of this process has read the `copy` files or an `envFile` yet.
 * `found` are those that the scanner sees in what is to be shown.
 */
export async function secretMask(
  { root, repository, processes }: Host,
  { settings }: RunState,
  found: readonly Secret[] = [],
): Promise<(text: string) => string> {
  const copied = repository && settings.copy.length > 0 ? await CopiedFiles.find(repository, settings.copy) : undefined;
  for (const variables of copied?.variables() ?? []) processes.addSecrets(variables);
  for (const [name, agent] of Object.entries(settings.agents ?? {})) {
    try {
      processes.addSecrets(resolveSettings(name, agent, root).env);
    } catch (error) {
      // A file that has gone since the run must not keep its work from being read.
      if (!(error instanceof PlanfoldError)) throw error;
    }
  }
  for (const { value } of found) processes.addSecrets({ SECRET: value });
  return (text) => processes.mask(text);
}
