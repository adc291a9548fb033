import { posix } from 'node:path';

/** Every word of a command that could be a path. */
export function pathsIn(command: string): string[] {
  const words = command.split(/[\s'"`;&|()<>=:]+/).filter((word) => word !== '');
  return [...new Set(words.map((word) => posix.normalize(word)))];
}
