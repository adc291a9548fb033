import { existsSync, lstatSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sha256 } from '@planfold/core';
import { namesIn } from '@planfold/git';

/**
 * A digest of which of these paths exist, and of the packages in those that are dependency folders. It changes when
 * something is installed or removed, and not when a tool only fills a cache there.
 */
export function digestOfInstalled(folder: string, paths: readonly string[]): string {
  const contents = paths.map((path) => (existsSync(join(folder, path)) ? packagesIn(join(folder, path)) : null));
  return sha256(JSON.stringify(contents));
}

/** Whether a file at or under this path has been written since then. Caches and logs do not count. */
export function wasWrittenSince(path: string, since: number): boolean {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found !== undefined && found.mtimeMs >= since && !path.endsWith('.log');
  const names = namesIn(path);
  return !isCache(basename(path), names) && names.some((name) => wasWrittenSince(join(path, name), since));
}

function isCache(folder: string, names: readonly string[]): boolean {
  if (/^\.(bin|pnpm|bun|deno|store)$/.test(folder) || names.includes('pyvenv.cfg')) return false;
  return folder.startsWith('.') || folder === '__pycache__' || names.includes('CACHEDIR.TAG');
}

function packagesIn(folder: string): string[] {
  if (basename(folder) === 'node_modules') {
    return entriesIn(folder).flatMap((name) => (name.startsWith('@') ? entriesIn(join(folder, name)) : name));
  }
  const lib = basename(folder) === 'lib' ? folder : join(folder, 'lib');
  return entriesIn(lib).flatMap((python) => entriesIn(join(lib, python, 'site-packages')));
}

function entriesIn(folder: string): string[] {
  return namesIn(folder)
    .filter((name) => !name.startsWith('.') && name !== '__pycache__')
    .sort();
}
