// Temporal's packages are optional peers, so they are looked for beside planfold and only when needed.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { hasCode, PlanfoldError } from '@planfold/core';
import type * as Activity from '@temporalio/activity';
import type * as Client from '@temporalio/client';
import type * as EnvConfig from '@temporalio/envconfig';
import type * as Worker from '@temporalio/worker';

const besidePlanfold = createRequire(import.meta.url);

export function clientPackages(): { client: typeof Client; envconfig: typeof EnvConfig } {
  requireInstalled('A run on workers', ['@temporalio/client', '@temporalio/envconfig']);
  return {
    client: besidePlanfold('@temporalio/client') as typeof Client,
    envconfig: besidePlanfold('@temporalio/envconfig') as typeof EnvConfig,
  };
}

export interface WorkerPackages {
  worker: typeof Worker;
  activity: typeof Activity;
  envconfig: typeof EnvConfig;
  /** The node_modules folder that holds the worker's own copy of @temporalio/workflow. */
  modulesFolder: string;
}

export function workerPackages(): WorkerPackages {
  requireInstalled('A worker', ['@temporalio/worker', '@temporalio/envconfig']);
  // A global install nests these under the worker's package, and only those copies share its state.
  const besideWorker = createRequire(besidePlanfold.resolve('@temporalio/worker'));
  const workflow = besideWorker.resolve('@temporalio/workflow');
  return {
    worker: besidePlanfold('@temporalio/worker') as typeof Worker,
    activity: besideWorker('@temporalio/activity') as typeof Activity,
    envconfig: besidePlanfold('@temporalio/envconfig') as typeof EnvConfig,
    modulesFolder: dirname(workflow.slice(0, workflow.lastIndexOf('/workflow/'))),
  };
}

function requireInstalled(who: string, names: readonly string[]): void {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  throw new PlanfoldError(
    `${who} needs Temporal's SDK, which planfold does not install. Missing: ${missing.join(', ')}.`,
    `Install it beside planfold, adding -g if that is how planfold is installed:\n  npm install ${names.join(' ')}`,
  );
}

function isInstalled(name: string): boolean {
  try {
    besidePlanfold.resolve(name);
    return true;
  } catch (error) {
    if (hasCode(error, 'MODULE_NOT_FOUND')) return false;
    throw error;
  }
}
