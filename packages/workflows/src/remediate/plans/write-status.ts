// Records in a concern's own file what became of it.
import { EVIDENCE_MEANING, inline, listed } from '@planfold/core';
import { partIn } from '../batches.ts';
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

export function writeResolution(path: string, concern: Concern, score: Score): void {
  const { completed, complexity } = concern;
  const { commit, repo, run, attempts, undeclared, notes } = score;
  const remarks = [
    // What research found is all that it leaves behind.
    inline(notes, complexity === 'research' ? Infinity : LONGEST_NOTE),
    attempts > 1 && `It took ${attempts} attempts.`,
    undeclared.length > 0 && `It also changed ${inline(listed(undeclared))}.`,
  ].filter(Boolean);
  const lines = [
    `- Commit: ${commit} in ${inline(repo)}, by run ${run}`,
    `- Evidence: ${describeEvidence(concern, score)}`,
    remarks.length > 0 && `- Notes: ${remarks.join(' ')}`,
  ];
  if (completed !== null) addToSection(path, 'Resolution', `- Completed: ${completed}`);
  addToSection(path, 'Resolution', lines.filter(Boolean).join('\n'));
}

/** Concerns that share an agent share one task, whose evidence may all come from the others' checks. */
function describeEvidence(concern: Concern, { evidence, concerns, repo }: Score): string {
  const others = concerns.filter((key) => key !== concern.key);
  if (others.length === 0)
    return `${evidence} (${Object.entries(EVIDENCE_MEANING).find(([name]) => name === evidence)?.[1]})`;
  const own = partIn(concern, repo).checks.length > 0 ? 'its own checks pass' : 'it has no check of its own';
  return `${own}. The commit, which it shares with ${inline(listed(others))}, is ${evidence} as a whole`;
}
