import { basename, dirname, isAbsolute, join, normalize, sep } from 'node:path';
import type { RunState } from '@planfold/core';
import { writeViews } from '@planfold/runner';
import { FINDINGS_KEY, noteOf } from './flow.ts';
import type { Workflow } from './workflow.ts';

/** A workflow's documents as its log alone gives them, by path from the project's root. */
export function documentsOf(workflow: Workflow, state: RunState): Record<string, string> {
  const note = noteOf(state, FINDINGS_KEY);
  const documents = note ? workflow.documents(workflow.findings.parse(note.value)) : {};
  const outside = Object.keys(documents).find((path) => isAbsolute(path) || normalize(path).split(sep)[0] === '..');
  if (outside !== undefined) throw new Error(`The document ${outside} would lie outside the project.`);
  return documents;
}

export function writeDocuments(root: string, documents: Readonly<Record<string, string>>): void {
  for (const [path, text] of Object.entries(documents))
    writeViews(join(root, dirname(path)), { [basename(path)]: text });
}
