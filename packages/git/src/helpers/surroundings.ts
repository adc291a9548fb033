// What a git process reads once, when it starts. A process that lives on is right only while none of it changes.
import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { namesIn } from '../files.ts';
import type { Git } from '../git.ts';

const INCLUDE = /^include(if\..*)?\.path$/s;

export interface Sources {
  /** Those that are missing too, since they may appear. */
  files: string[];
  /** Some settings apply only to certain folders or branches, so a worktree may see others than the checkout. */
  areConditional: boolean;
}

/** Null when git cannot read its settings. */
export async function findSources(git: Git, commonFolder: string): Promise<Sources | null> {
  const listing = await git.find(['config', '--list', '--show-origin', '-z']);
  if (listing === null) return null;
  const sources = { files: usualSources(git, commonFolder), areConditional: false };
  for (const [, origin = '', key = '', value = ''] of listing.matchAll(/([^\0]*)\0([^\n\0]*)\n?([^\0]*)\0/g)) {
    const file = origin.startsWith('file:') ? resolve(git.folder, origin.slice('file:'.length)) : null;
    const named = value.replace(/^~(?=\/)/, () => git.env.HOME ?? '');
    if (file !== null) sources.files.push(file);
    if (key === 'core.attributesfile') sources.files.push(resolve(git.folder, named));
    if (INCLUDE.test(key)) sources.files.push(resolve(dirname(file ?? git.folder), named));
    sources.areConditional ||= key.startsWith('includeif.');
  }
  if (sources.areConditional) sources.files.push(join(git.gitFolder, 'HEAD'));
  return { ...sources, files: [...new Set(sources.files)] };
}

export function usualSources({ env, gitFolder }: Git, commonFolder: string): string[] {
  const home = env.HOME ?? '/';
  const personal = join(env.XDG_CONFIG_HOME || join(home, '.config'), 'git');
  return [
    env.GIT_CONFIG_SYSTEM ?? '/etc/gitconfig',
    ...(env.GIT_CONFIG_GLOBAL ? [env.GIT_CONFIG_GLOBAL] : [join(home, '.gitconfig'), join(personal, 'config')]),
    join(personal, 'attributes'),
    join(gitFolder, 'config.worktree'),
    ...['config', 'shallow', 'info/grafts', 'info/attributes', 'objects/info/alternates'].map((name) =>
      join(commonFolder, name),
    ),
  ];
}

/** By content, since two quick writes can leave a file with the same size and times. */
export function contentsOf(files: readonly string[]): string {
  return JSON.stringify(files.map(contentOf));
}

/** Git goes on reading a pack that it has open, even when that has been deleted. */
export function packsOf(commonFolder: string): string {
  return namesIn(join(commonFolder, 'objects', 'pack')).join();
}

function contentOf(path: string): string | null {
  try {
    return fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(path, 'latin1') : null;
  } catch {
    return null;
  }
}
