import { closeSync, fstatSync, mkdirSync, openSync, readSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { PlanfoldError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { type Discovery, DISCOVERY_KEYS, parseDiscovery } from './board.ts';
import { noteFrom } from './notes.ts';

/** `data` is a JSON object, or plain text, which goes in the field that the type is known by. */
export function discoveryFrom(type: string, data: string, worker: string, at: Date): Discovery {
  const field = type === 'note' ? 'message' : (DISCOVERY_KEYS.get(type) ?? 'description');
  const fields = data.trimStart().startsWith('{') ? parseDiscovery(data) : { [field]: data };
  if (!fields)
    throw new PlanfoldError(
      'The data opens with "{" but is not a valid JSON object.',
      'Check its quotes, or give plain text.',
    );
  const discovery = { ts: at.toISOString(), worker, type, data: fields };
  if (type === 'note' && !noteFrom(discovery))
    throw new PlanfoldError('A note needs a "message".', 'Add one, or give plain text.');
  return discovery;
}

/** In one write, so that lines from several processes never mix. */
export function appendToBoard(path: string, discovery: Discovery): void {
  const line = JSON.stringify(discovery);
  if (Buffer.byteLength(line) > LIMITS.discoveryBytes)
    throw new PlanfoldError('The discovery is over 1 MB.', 'Name a file in place of its content.');
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(path, 'a+');
  try {
    const last = Buffer.from('\n');
    readSync(file, last, 0, 1, Math.max(fstatSync(file).size - 1, 0));
    // Someone may have left a line unfinished, and this one must not become its tail.
    writeSync(file, `${last.toString() === '\n' ? '' : '\n'}${line}\n`);
  } finally {
    closeSync(file);
  }
}
