import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const BLOCK_BYTES = 512;

/** What removing these folders would free. It follows no link, and leaves out a file that has a name elsewhere too, as pnpm's do. */
export function bytesIn(folders: readonly string[]): number {
  const namesSeen = new Map<string, number>();
  const pending = [...new Set(folders)];
  let bytes = 0;
  for (let path = pending.pop(); path !== undefined; path = pending.pop()) {
    try {
      const found = lstatSync(path);
      if (found.isDirectory()) for (const name of readdirSync(path)) pending.push(join(path, name));
      else if (found.nlink > 1) {
        const file = `${found.dev}:${found.ino}`;
        namesSeen.set(file, (namesSeen.get(file) ?? 0) + 1);
        if (namesSeen.get(file) !== found.nlink) continue;
      }
      bytes += found.blocks * BLOCK_BYTES;
    } catch {
      // It has gone meanwhile, or is another user's.
    }
  }
  return bytes;
}
