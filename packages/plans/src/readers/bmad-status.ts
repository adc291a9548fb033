// Where a BMAD story says how far it is, and how to change that.
import { statusOf } from '../fields/status.ts';
import type { Edit } from '../input/text.ts';
import { type Markdown, plain } from '../markdown/document.ts';

interface StatusLine {
  line: number;
  word: string;
  set: (word: string) => Edit;
}

const STATUS_LINE = /^([#>*_\s-]*Status[*_]*\s*[:：][*_\s]*)(.*?)[*_\s]*$/i;
/** Without its quotes, and what follows it on the line: a remark, a comment or another field. */
const STATUS_ALONE = /^(["'`[]?)(.*?\p{L})(?=\s*(?:[(|,;·<#*"`\]–—]|'(?!\w)|\s-\s|$))/u;
const CHOICE = /^(\s*[-*+] \[)([ xX])\] +(\S.*)/;

/** "Status: Done" near the top or in the front matter, or the first line under a Status heading. */
export function statusLineOf(document: Markdown): StatusLine | undefined {
  const lines = document.source.text.split(/\r\n|\r|\n/, 60);
  for (const [index, text] of lines.entries()) {
    const isHeading = /^#+\W*(Status|Estado|Statut|状态)\W*$/iu.test(text);
    const line = isHeading ? lines.findIndex((next, at) => at > index && /\p{L}/u.test(next)) : index;
    const written = lines[line] ?? '';
    if (isHeading && CHOICE.test(written) && CHOICE.test(lines[line + 1] ?? '')) return tickedChoice(document, line);
    const [, before, word] =
      STATUS_LINE.exec(written.slice(0, 400)) ??
      (isHeading ? /^([\s*_>-]*)([^#].*?)[*_\s]*$/.exec(written.slice(0, 400)) : null) ??
      [];
    if (before === undefined || !word) continue;
    const [, opening = '', status = word] = STATUS_ALONE.exec(word) ?? [];
    const set = (next: string): Edit => {
      // A remark such as "(in part)" would take the new status back.
      const fits = statusOf(next + word.slice(opening.length + status.length)) === statusOf(next);
      return document.edit(line, before.length + opening.length, fits ? status.length : word.length, next);
    };
    return { line, word, set };
  }
  return undefined;
}

/** In a list of every status with a box each, the last that is ticked holds. With no tick, the story is at the first. */
function tickedChoice(document: Markdown, first: number): StatusLine | undefined {
  const choices: { line: number; column: number; isTicked: boolean; word: string }[] = [];
  for (let line = first; ; line++) {
    const [, before, mark, word = ''] = CHOICE.exec(document.prose(line)) ?? [];
    if (before === undefined) break;
    choices.push({ line, column: before.length, isTicked: mark !== ' ', word: plain(word) });
  }
  const current = choices.findLast(({ isTicked }) => isTicked) ?? choices[0];
  if (!current) return undefined;
  const done = choices.find(({ word }) => statusOf(word) === 'completed');
  const set = (next: string): Edit =>
    done
      ? document.edit(done.line, done.column, 1, statusOf(next) === 'completed' ? 'x' : ' ')
      : document.addLineAfter(choices.at(-1)?.line ?? first, `- [x] ${next}`);
  return { line: current.line, word: current.word, set };
}
