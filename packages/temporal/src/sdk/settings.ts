import { messageOf, oneLine, PlanfoldError } from '@planfold/core';
import type * as EnvConfig from '@temporalio/envconfig';
import type { Server } from '../queue.ts';

export interface TemporalSettings {
  connection: EnvConfig.ClientConnectConfig['connectionOptions'];
  namespace: string;
  taskQueue: string;
  description: string;
}

export function settingsFor({ address, env }: Server, envconfig: typeof EnvConfig): TemporalSettings {
  let loaded: EnvConfig.ClientConnectConfig;
  try {
    // `NAME=` is how people clear a variable, and an empty API key would turn TLS on.
    const variables = Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1]));
    loaded = envconfig.loadClientConnectConfig({ overrideEnvVars: Object.fromEntries(variables) });
  } catch (error) {
    // A parser's message goes on to quote the file, which may hold a key.
    throw new PlanfoldError(
      `Temporal's settings cannot be read: ${messageOf(error).split('\n')[0]}`,
      'Check the TEMPORAL_ variables, and the file that "temporal config list" reads.',
    );
  }
  const { namespace = 'default', connectionOptions } = loaded;
  const taskQueue = env.TEMPORAL_TASK_QUEUE || 'planfold';
  return {
    connection: { ...connectionOptions, address },
    namespace,
    taskQueue,
    description: `the task queue "${taskQueue}" (namespace "${namespace}" at ${address})`,
  };
}

export function cannotConnect({ connection, namespace }: TemporalSettings, cause: string): PlanfoldError {
  return new PlanfoldError(
    `Temporal at ${connection.address} cannot be used: ${oneLine(cause, 400)}`,
    `Check that a server listens there and has the namespace "${namespace}", and that TEMPORAL_TLS and ` +
      'TEMPORAL_API_KEY suit it. To try things out: temporal server start-dev',
  );
}
