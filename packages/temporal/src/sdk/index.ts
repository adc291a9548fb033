import type { Sdk } from '../queue.ts';
import { connect } from './client.ts';
import { workerPackages } from './packages.ts';
import { serve } from './worker.ts';

export const sdk: Sdk = { requireWorkerPackages: workerPackages, connect, serve };
