import { lstatSync } from 'node:fs';
import { dirname } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { printable, readChunks } from '@planfold/core';
import { Changes, NearestFolderWatcher } from './changes.ts';
import type { OutputChunk } from './protocol.ts';

/** No more than this is sent at once, however fast the file grows. */
const WINDOW_BYTES = 512 * 1024;

/**
 * The end of a file, then what is added to it. `readLine` turns an agent's event into words, or into nothing. Events
 * are whole lines, so with it an unfinished line is held back.
 */
export async function* followOutput(
  path: string,
  signal: AbortSignal,
  readLine?: (line: string) => string | undefined,
): AsyncGenerator<OutputChunk> {
  const changes = new Changes();
  const watcher = new NearestFolderWatcher(dirname(path), changes.announce);
  let offset: number | undefined;
  let decoder = new StringDecoder();
  let unfinished = '';
  try {
    for await (const _change of changes.follow(signal)) {
      watcher.moveCloser();
      // A link is not followed, so nothing outside the run's folder can be read.
      const found = lstatSync(path, { throwIfNoEntry: false });
      if (!found?.isFile() || found.size === offset) continue;
      const { size } = found;
      const start = offset !== undefined && size > offset && size - offset <= WINDOW_BYTES ? offset : undefined;
      const restart = start === undefined;
      const skipped = restart ? Math.max(size - WINDOW_BYTES, 0) : 0;
      if (restart) [decoder, unfinished] = [new StringDecoder(), ''];
      let text = unfinished;
      for (const chunk of readChunks(path, start ?? skipped, size)) text += decoder.write(chunk);
      offset = size;
      if (skipped > 0) text = text.slice(text.indexOf('\n') + 1);
      if (readLine) {
        const lines = text.split('\n');
        unfinished = (lines.pop() ?? '').slice(-WINDOW_BYTES);
        text = lines.flatMap((line) => readLine(line)?.concat('\n') ?? []).join('');
      }
      yield { text: printable(text.replace(/\r(?!\n|$)/g, '\n')), restart, skipped };
    }
  } finally {
    watcher.close();
  }
}
