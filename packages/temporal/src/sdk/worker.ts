import { fileURLToPath } from 'node:url';
import { messageOf, PlanfoldError } from '@planfold/core';
import type { Service } from '../queue.ts';
import { type Activities, CANNOT_DO, HANDED_BACK } from './names.ts';
import { workerPackages, type WorkerPackages } from './packages.ts';
import { cannotConnect, settingsFor } from './settings.ts';

/** A cancellation reaches a worker only in the answer to a heartbeat. */
const HEARTBEAT_MS = 1_000;
/** From dist/chunks, where this file ends up. */
const WORKFLOW_FILE = '../temporal-workflow.js';

export async function serve(service: Service): Promise<void> {
  const packages = workerPackages();
  const { DefaultLogger, NativeConnection, Runtime, Worker } = packages.worker;
  const settings = settingsFor(service, packages.envconfig);
  const logger = new DefaultLogger('ERROR', ({ message }) => service.onWarning(`Temporal: ${message}`));
  Runtime.install({ logger, shutdownSignals: [], telemetryOptions: { logging: { filter: 'ERROR', forward: {} } } });

  const refuse = (error: unknown): never => {
    throw cannotConnect(settings, messageOf(error));
  };
  const connection = await NativeConnection.connect(settings.connection).catch(refuse);
  try {
    await connection.workflowService.describeNamespace({ namespace: settings.namespace }).catch(refuse);
    const worker = await Worker.create({
      connection,
      namespace: settings.namespace,
      taskQueue: settings.taskQueue,
      identity: service.name,
      activities: activitiesFor(service, packages),
      workflowsPath: fileURLToPath(new URL(WORKFLOW_FILE, import.meta.url)),
      bundlerOptions: {
        webpackConfigHook: (config) => {
          config.resolve?.modules?.splice(1, 0, packages.modulesFolder);
          return config;
        },
      },
      maxConcurrentActivityTaskExecutions: service.concurrency,
      maxHeartbeatThrottleInterval: HEARTBEAT_MS,
      // A cached workflow is tied to its worker, and each open poll of a frozen worker swallows one task for a while.
      maxCachedWorkflows: 0,
      maxConcurrentWorkflowTaskPolls: 1,
      maxConcurrentActivityTaskPolls: 1,
    });
    const running = worker.run();
    const stop = (): void => void (worker.getState() === 'RUNNING' && worker.shutdown());
    service.signal.addEventListener('abort', stop);
    if (service.signal.aborted) stop();
    else service.onReady(settings.description);
    await running;
  } finally {
    await connection.close();
  }
}

function activitiesFor(service: Service, { activity }: WorkerPackages): Activities {
  const { ApplicationFailure, Context } = activity;
  return {
    async performJob(job) {
      const context = Context.current();
      let progress = (): unknown => undefined;
      const beat = (): void => context.heartbeat(progress());
      const timer = setInterval(beat, HEARTBEAT_MS);
      const tell = (source: () => unknown): void => {
        progress = source;
        beat();
      };
      const report = await service
        .perform(job, { signal: context.cancellationSignal, tell })
        .catch((error: unknown) => {
          if (!(error instanceof PlanfoldError)) throw error;
          throw ApplicationFailure.nonRetryable(error.message, CANNOT_DO, error.hint);
        })
        .finally(() => clearInterval(timer));
      if (report === null)
        throw ApplicationFailure.nonRetryable('The worker stopped before it had a result.', HANDED_BACK);
      return report;
    },
  };
}
