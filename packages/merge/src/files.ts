// Reading git's own files, which other git processes create and remove at any moment.
import { readdirSync, readFileSync } from 'node:fs';
import { hasCode } from '@planfold/core';

export function namesIn(folder: string): string[] {
  return unlessMissing(() => readdirSync(folder)) ?? [];
}

export function readIfPresent(path: string): string {
  return unlessMissing(() => readFileSync(path, 'utf8')) ?? '';
}

function unlessMissing<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR')) return null;
    throw error;
  }
}
