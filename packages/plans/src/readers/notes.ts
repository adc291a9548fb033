import type { PlanInfo } from '@planfold/core';
import { statusOf } from '../fields/status.ts';
import { textOf } from '../fields/values.ts';
import type { Draft } from './reader.ts';

/** What is noted on the open tasks, as a document. In a task's own text, each new note would have finished work redone. */
export function notesDocument(
  name: string,
  drafts: readonly Draft[],
  notesOn: (draft: Draft) => string[],
): PlanInfo['documents'] {
  const sections = drafts.flatMap((draft) => {
    const { id, title, status } = draft.fields;
    const notes = (statusOf(status) ?? 'pending') === 'pending' ? notesOn(draft).filter(Boolean) : [];
    return notes.length > 0 ? [`## Task ${textOf(id)}: ${textOf(title)}`, ...notes] : [];
  });
  return sections.length > 0 ? [{ name, text: `${sections.join('\n\n')}\n` }] : [];
}
