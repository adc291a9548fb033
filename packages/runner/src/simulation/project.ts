// The simulated project's files, and its checks, which are functions of the tree alone.
import type { Tree } from './git.ts';

export const PROJECT_CHECK = 'project';
export const FINAL_CHECK = 'final';

/** It fails until the task's source file is there. */
export const featureCheck = (task: string): string => `feature ${task}`;
/** It passes even before the work. */
export const lintCheck = (task: string): string => `lint ${task}`;

export const sourceFile = (task: string): string => `src/${task}`;
/** Each attempt adds a line of its own here, by which its work is traced. */
export const traceFile = (task: string): string => `trace/${task}`;
/** While this file exists, the check fails. */
export const bugFile = (check: string, author: string): string => `bugs/${check}/${author}`;
export const BASE_BUG = bugFile(PROJECT_CHECK, 'base');

/** Each passes the project check alone and merges cleanly with the other. Together they fail it. */
export const RIVAL_FILES = ['calls-old-name', 'renames-it'] as const;

export function passes(check: string, tree: Tree): boolean {
  for (const path of tree.keys()) if (path.startsWith(bugFile(check, ''))) return false;
  if (check === PROJECT_CHECK) return !RIVAL_FILES.every((path) => tree.has(path));
  const [kind, task = ''] = check.split(' ');
  return kind !== 'feature' || tree.has(sourceFile(task));
}
