import { sdk } from '#sdk';
import { PlanfoldError, type Settings } from '@planfold/core';
import type { Host, Workers } from '@planfold/runner';
import { refsOf, Remote } from '../remote.ts';
import { refuseSecretCommands, refuseSecretsIn } from './jobs.ts';
import { TemporalSteps } from './temporal-steps.ts';

/** Fails, with nothing started, unless both the server and the remote answer. */
export async function connectToWorkers(
  host: Host,
  address: string,
  settings: Settings,
  version: string,
): Promise<Workers> {
  refuseSecretsIn('The settings', settings, host.processes);
  const repository = host.requireRepository();
  const remote = new Remote(repository, settings.remote ?? 'origin');
  const queue = await sdk.connect({ address, env: host.env });
  try {
    await remote.list(refsOf('none'), []);
  } catch (error) {
    await queue.close();
    if (!(error instanceof PlanfoldError)) throw error;
    throw new PlanfoldError(error.message, `${error.hint} Name it with --remote.`);
  }
  return {
    requireSendable: (tasks) => refuseSecretCommands(tasks, host.processes),
    stepsFor: (context) => new TemporalSteps({ ...context, repository, remote, queue, version }),
    close: () => queue.close(),
  };
}
