// Files that are the user's to edit: how a workflow changes one, and shows what it would change.
import { existsSync, readFileSync } from 'node:fs';
import { oneLine, writeAtomically } from '@planfold/core';
import { decodeText, replaceFile } from '@planfold/plans';
import { secretMask, secretsIn } from '@planfold/runner';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import type { Flow } from './flow.ts';

/** Keeps the file's encoding, and throws if it is saved meanwhile. A missing file counts as empty. */
export function editFile(path: string, change: (text: string) => string): void {
  const decoded = existsSync(path) ? decodeText(readFileSync(path)) : undefined;
  const before = decoded?.text ?? '';
  const after = change(before);
  if (after === before) return;
  if (decoded) replaceFile({ path, decoded }, after);
  else writeAtomically(path, after);
}

export function diffOf(name: string, before: string, after: string): string {
  return createTwoFilesPatch(`a/${name}`, `b/${name}`, before, after, '', '', { headerOptions: FILE_HEADERS_ONLY });
}

/** False, with a warning, for an agent's proposal that holds a secret. These files are committed. */
export async function isFitToKeep({ host, state, person }: Flow, ...texts: string[]): Promise<boolean> {
  const text = texts.map((each) => oneLine(each)).join('\n');
  const mask = await secretMask(host, state);
  const holdsSecret = mask(text).includes('[masked]') || (await secretsIn('entry.md', text)).length > 0;
  if (holdsSecret) person.warn('A proposed entry held a secret, and is left out.');
  return !holdsSecret;
}
