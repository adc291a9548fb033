// An empty file for each change that a person has seen. So every browser shares the marks, and two cannot undo each other.
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PlanfoldError } from '@planfold/core';

export function seenMarks(runFolder: string): Set<string> {
  const folder = join(runFolder, 'seen');
  return new Set(existsSync(folder) ? readdirSync(folder) : []);
}

export function markSeen(runFolder: string, fingerprint: string, isSeen: boolean): void {
  if (!/^[\da-f]{64}$/.test(fingerprint)) throw new PlanfoldError('That names no change to a file.', '');
  const folder = join(runFolder, 'seen');
  mkdirSync(folder, { recursive: true });
  if (isSeen) writeFileSync(join(folder, fingerprint), '');
  else rmSync(join(folder, fingerprint), { force: true });
}
