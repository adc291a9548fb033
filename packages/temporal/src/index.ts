export { connectToWorkers } from './coordinator/connect.ts';
export { runWorker, type WorkerNews } from './worker/run-worker.ts';
