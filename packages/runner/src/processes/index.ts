export { createProcesses } from './create-processes.ts';
export { isolateEnvironment } from './isolate-environment.ts';
export { endProcessesOf } from './leftovers.ts';
export { markerFor } from './marker.ts';
export type { Environment, Processes, ProcessResult, ProcessSpec } from './process.ts';
