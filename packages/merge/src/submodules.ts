import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Git } from './git.ts';

interface Submodule {
  name: string;
  path: string;
}

async function listSubmodules(git: Git): Promise<Submodule[]> {
  if (!existsSync(join(git.folder, '.gitmodules'))) return [];
  const entries = await git.find(['config', '-z', '--file', '.gitmodules', '--get-regexp', '^submodule\\..*\\.path$']);
  return [...(entries ?? '').matchAll(/submodule\.([^\n]*)\.path\n([^\0]*)\0/g)].map(([, name = '', path = '']) => ({
    name,
    path,
  }));
}

/** Fills in the submodules that the user's checkout has, from that checkout, so no network or login is needed. */
export async function syncSubmodules(git: Git, checkout: string): Promise<void> {
  for (const { name, path } of await listSubmodules(git)) {
    const source = join(checkout, path);
    if (!existsSync(join(source, '.git'))) continue;
    const settings = ['protocol.file.allow=always', `submodule.${name}.url=${source}`, `submodule.${name}.active=true`];
    await git.run([
      ...settings.flatMap((setting) => ['-c', setting]),
      'submodule',
      'update',
      '--checkout',
      '--force',
      '--',
      path,
    ]);
    const inner = git.in(join(git.folder, path));
    await inner.run(['clean', '-ffdq']);
    await syncSubmodules(inner, source);
  }
}

/** Submodules that differ in any way from what `base` records. */
export async function editedSubmodules(git: Git, base: string): Promise<string[]> {
  const edited: string[] = [];
  for (const { path } of await listSubmodules(git)) {
    const folder = join(git.folder, path);
    if (!existsSync(folder) || readdirSync(folder).length === 0) continue;
    const inner = git.in(folder);
    const isUntouched =
      existsSync(join(folder, '.git')) &&
      (await inner.find(['rev-parse', 'HEAD'])) === (await git.find(['rev-parse', `${base}:${path}`])) &&
      (await inner.find(['status', '--porcelain', '--untracked-files=normal'])) === '';
    if (!isUntouched) edited.push(path);
  }
  return edited;
}
