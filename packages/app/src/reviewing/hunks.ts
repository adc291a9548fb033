import { keepStart, plural, spelledOut } from '@planfold/core';
import { structuredPatch } from 'diff';

const PATIENCE_MS = 2_000;
const LINE_LENGTH = 5_000;

export interface DiffLine {
  /** Its number on each side, or null on the side that lacks it. A line with neither is a remark. */
  before: number | null;
  after: number | null;
  text: string;
}

/** Undefined when the texts differ too much to be compared in time. `mask` sees each line whole, before it is cut. */
export function hunksBetween(old: string, fresh: string, mask: (text: string) => string): DiffLine[][] | undefined {
  // Line ends are spelled out only where they are what changed.
  const endsAgree = old === '' || fresh === '' || old.includes('\r\n') === fresh.includes('\r\n');
  const shown = (text: string): string => cut(spelledOut(mask(endsAgree ? text.replace(/\r$/, '') : text)));
  const patch = structuredPatch('', '', old, fresh, '', '', { context: 3, timeout: PATIENCE_MS });
  return patch?.hunks.map(({ oldStart, newStart, lines }) => {
    let [before, after] = [oldStart, newStart];
    return lines.map((line) => ({
      before: /^[ -]/.test(line) ? before++ : null,
      after: /^[ +]/.test(line) ? after++ : null,
      text: shown(line.slice(1)),
    }));
  });
}

function cut(line: string): string {
  if (line.length <= LINE_LENGTH) return line;
  const start = keepStart(line, LINE_LENGTH);
  return `${start} [and ${plural(line.length - start.length + 1, 'more character')}]`;
}

/** The lines near one of a hunk, as an agent is shown them. */
export function excerptOf(hunk: readonly DiffLine[], at: number): string {
  const first = Math.max(at - 3, 0);
  return hunk
    .slice(first, at + 4)
    .map(({ before, after, text }, index) => {
      const sign = before === null ? (after === null ? '\\' : '+') : after === null ? '-' : ' ';
      return `${first + index === at ? '>' : ' '} ${sign} ${keepStart(text, 300)}`;
    })
    .join('\n');
}
