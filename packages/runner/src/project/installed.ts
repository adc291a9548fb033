import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { sha256 } from '@planfold/core';
import { namesIn } from '@planfold/merge';

/**
 * A digest of which of these paths exist, and of the packages in those that are dependency folders. It changes when
 * something is installed or removed, and not when a tool only fills a cache there.
 */
export function digestOfInstalled(folder: string, paths: readonly string[]): string {
  const contents = paths.map((path) => (existsSync(join(folder, path)) ? packagesIn(join(folder, path)) : null));
  return sha256(JSON.stringify(contents));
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
