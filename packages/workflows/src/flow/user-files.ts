// Files that are the user's to edit: how a workflow changes one, and shows what it would change.
import { existsSync, readFileSync } from 'node:fs';
import { writeAtomically } from '@planfold/core';
import { decodeText, replaceFile } from '@planfold/plans';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';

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
