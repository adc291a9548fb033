import { spawn, type ChildProcess } from 'node:child_process';
import { existsSync } from 'node:fs';
import type { Environment, ProcessSpec } from './process.ts';
import type { Invocation } from './shell.ts';

export type Start = { child: ChildProcess; pid: number } | { failure: Promise<string> };

function explain(error: NodeJS.ErrnoException, program: string, cwd: string): string {
  if (!existsSync(cwd)) return `Cannot start ${program}: the folder ${cwd} does not exist.`;
  switch (error.code) {
    case 'ENOENT':
      return `Cannot start ${program}: it was not found. Install it, or add its folder to PATH.`;
    case 'EACCES':
      return `Cannot start ${program}: permission was denied. Make sure that it is an executable file.`;
    case 'E2BIG':
      return `Cannot start ${program}: the command or its environment is too long. Move the command into a script.`;
    default:
      return `Cannot start ${program}: ${error.message}`;
  }
}

/** Synchronous, so that the caller can identify the child before Node reaps it and frees its pid. */
export function start({ program, args }: Invocation, { cwd, input }: ProcessSpec, env: Environment): Start {
  let child: ChildProcess;
  try {
    const stdin = input === undefined ? 'ignore' : 'pipe';
    child = spawn(program, args, { cwd, env, detached: true, stdio: [stdin, 'pipe', 'pipe'] });
  } catch (error) {
    return { failure: Promise.resolve(explain(error as Error, program, cwd)) };
  }
  if (child.pid === undefined) {
    return { failure: new Promise((resolve) => child.once('error', (error) => resolve(explain(error, program, cwd)))) };
  }
  // A child is free to exit without reading its input.
  child.stdin?.on('error', () => {}).end(input);
  return { child, pid: child.pid };
}
