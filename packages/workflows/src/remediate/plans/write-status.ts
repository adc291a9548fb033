// Records in a concern's own file what became of it.
import { EVIDENCE_MEANING, inline, listed } from '@planfold/core';
import type { Concern, Score } from '../model.ts';
import { addToSection, editText } from './files.ts';

const STATUS = /^(\**STATUS\**:(?:\*\*)?[ \t*`]*)(?:(?:in|not|to)[ _-])?[\p{L}_-]*/imu;
const LONGEST_NOTE = 600;

/** A remark after the status stays. */
export function writeStatus(path: string, status: Concern['status']): void {
  editText(path, (text, inStyle) =>
    STATUS.test(text)
      ? text.replace(STATUS, `$1${status}`)
      : text.replace(/^.*/, (title) => title + inStyle(`\nSTATUS: ${status}`)),
  );
}

export function writeResolution(path: string, { completed, complexity }: Concern, score: Score): void {
  const { commit, repo, run, evidence, attempts, undeclared, notes } = score;
  const meaning = Object.entries(EVIDENCE_MEANING).find(([name]) => name === evidence)?.[1];
  const remarks = [
    // What research found is all that it leaves behind.
    inline(notes, complexity === 'research' ? Infinity : LONGEST_NOTE),
    attempts > 1 && `It took ${attempts} attempts.`,
    undeclared.length > 0 && `It also changed ${inline(listed(undeclared))}.`,
  ].filter(Boolean);
  const lines = [
    `- Commit: ${commit} in ${inline(repo)}, by run ${run}`,
    `- Evidence: ${evidence} (${meaning})`,
    remarks.length > 0 && `- Notes: ${remarks.join(' ')}`,
  ];
  if (completed !== null) addToSection(path, 'Resolution', `- Completed: ${completed}`);
  addToSection(path, 'Resolution', lines.filter(Boolean).join('\n'));
}
