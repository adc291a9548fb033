// How a run reaches other machines. The package that does it lies above this one, so the program hands it down.
import type { RunEvent, Settings, Task } from '@planfold/core';
import type { RemoteSteps } from '../engine/remote.ts';
import type { WorkerContext } from '../work/agent-calls.ts';
import type { Host } from './host.ts';

export interface RemoteContext extends WorkerContext {
  record(event: RunEvent): void;
}

export interface RemoteRun extends RemoteSteps {
  /** Clears up once the run has ended. Resolves to warnings. */
  finish(): Promise<string[]>;
}

export interface Workers {
  /** Throws for a task that could not be handed to a worker. */
  requireSendable(tasks: readonly Task[]): void;
  stepsFor(context: RemoteContext): RemoteRun;
  close(): Promise<void>;
}

type Connect = (host: Host, address: string, settings: Settings) => Promise<Workers>;

let connect: Connect = () => Promise.reject(new Error('this program has no way to reach workers'));

export function reachWorkersWith(given: Connect): void {
  connect = given;
}

export function connectWorkers(host: Host, address: string, settings: Settings): Promise<Workers> {
  return connect(host, address, settings);
}
