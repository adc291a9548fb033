// Reading many files of a commit at once, and making commits that differ from another in a few files.
import { withScratchIndex } from './checkout-tree.ts';
import type { Git } from './git.ts';
import { CAT_FILE, catObjects } from './helpers/services.ts';
import type { Repository } from './repository.ts';

/** A path's mode and object id in some tree. Git writes both as zeros where the path is absent. */
export interface Version {
  mode: string;
  id: string;
}

export type Replacement = { path: string } & (Version | { mode: string; text: string });

interface Blob {
  size: number;
  /** Null for a binary file, and for one over the limit. */
  text: string | null;
}

export function isAbsent({ mode }: Pick<Version, 'mode'>): boolean {
  return Number(mode) === 0;
}

/** By object id or `commit:path`. What is missing, or is no file, is left out. */
export async function readBlobs(git: Git, names: readonly string[], mostBytes: number): Promise<Map<string, Blob>> {
  const asked = [...new Set(names)].filter((name) => !name.includes('\n'));
  const blobs = new Map<string, Blob>();
  if (asked.length === 0) return blobs;
  const headers = await readObjects(git, 'info', asked);
  const found = headers.split('\n').flatMap((line, at) => {
    const [, id, size] = /^(\w+) blob (\d+)$/.exec(line) ?? [];
    return id === undefined ? [] : { name: asked[at] ?? '', id, size: Number(size) };
  });
  for (const { name, size } of found) blobs.set(name, { size, text: null });

  // In portions, since no string can hold everything that a task might add.
  for (const left = found.filter(({ size }) => size <= mostBytes); left.length > 0;) {
    let bytes = 0;
    const end = left.findIndex(({ size }, at) => (bytes += size) > 8 * mostBytes && at > 0);
    const portion = left.splice(0, end < 0 ? left.length : end);
    const stdout = await readObjects(
      git,
      'contents',
      portion.map(({ id }) => id),
    );
    let offset = 0;
    for (const { name, size } of portion) {
      offset = stdout.indexOf('\n', offset) + 1;
      const content = Buffer.from(stdout.slice(offset, offset + size), 'latin1');
      if (!content.subarray(0, 8000).includes(0)) blobs.set(name, { size, text: content.toString() });
      offset += size + 1;
    }
  }
  return blobs;
}

/** A commit's tree, parents and message: what stays the same when it is made again later. */
export async function substanceOf(git: Git, commit: string): Promise<string> {
  const text = await readObjects(git, 'contents', [commit]);
  const gap = text.indexOf('\n\n');
  return [...(text.slice(0, gap).match(/^(tree|parent) \w+$/gm) ?? [text]), text.slice(gap)].join('\n');
}

/** Each character of the result is one byte. */
async function readObjects(git: Git, part: 'info' | 'contents', names: readonly string[]): Promise<string> {
  const requests = names.map((name) => `${part} ${name}`);
  const served = await catObjects(git, requests);
  if (served) return served.toString('latin1');
  const input = Buffer.from(`${requests.join('\n')}\n`).toString('latin1');
  return git.run(CAT_FILE.args, { input, encoding: 'latin1' });
}

/** A commit on `parent` with the files of `source`, but for these. It runs no hooks. */
export async function commitWith(
  repository: Repository,
  { source, parent, message }: Record<'source' | 'parent' | 'message', string>,
  replacements: readonly Replacement[],
): Promise<string> {
  const { git } = repository;
  const entries: string[] = [];
  // What goes comes first, in case a file has become a folder or the reverse.
  for (const each of replacements.toSorted((a, b) => Number(a.mode) - Number(b.mode))) {
    const id = 'id' in each ? each.id : await git.run(['hash-object', '-w', '--stdin'], { input: each.text });
    entries.push(`${each.mode} ${id}\t${each.path}\0`);
  }
  const tree = await withScratchIndex(git, null, async (scratch) => {
    await scratch.run(['read-tree', source]);
    await scratch.run(['update-index', '-z', '--index-info'], { input: entries.join('') });
    return scratch.run(['write-tree']);
  });
  return repository.commitTree(tree, [parent], `${message}\n`);
}
