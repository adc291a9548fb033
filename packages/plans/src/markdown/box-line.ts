// One line that starts with a checkbox: its mark, its id and its text.
import type { Task } from '@planfold/core';
import { statusOf } from '../fields/status.ts';

export interface BoxLine {
  /** Where the mark between the brackets stands, and what it is. */
  column: number;
  mark: string;
  /** Undefined for a mark of the author's own, such as `[S]`. */
  status: Task['status'] | undefined;
  optional: boolean;
  id: string | undefined;
  /** All but the id. */
  text: string;
  wholeText: string;
}

const BOX = /^([\s>]*(?:(?:[-*+•–]|(\d+)[.)])\s*)?\[)([^[\]]{0,12})\](?![(:])(\\?\*(?!\*))?\s*(?=\S)/;
const TICKED = /^ ?[xX✓✔✅☑√]\uFE0F? ?$/u;
const OPEN = /^([ ~/>!?-]?| {2}|[⬜☐🔲🔄⏳🚧❌⚠⏸]\uFE0F?)$/u;
const ID =
  /^[*_[`]{0,2}(?:Task |任务 ?)?([A-Z]{1,12}(?:\d{0,3}-[A-Z]{1,12})?-?\d+(?:[.-]\d+)*[a-zA-Z]?|\d+[a-z]?(?:\.\d+[a-z]?)+|\d+[a-z]?(?=[.):：、]))[.):：、]?(?:\*\*|__?|[\]`]|(~~))?[:：]?(?:\s+|$|(?=[^\0-\x7F]|\[P\]))(?:[-–—]\s+)?/;
/** A strike, an emoji or `[P]`. Another tag may itself be the id, unless one such as T001 follows it. */
const BEFORE_ID =
  /^(?:~~|\p{Extended_Pictographic}\uFE0F?\s*|(?:\*\*)?\[P\](?:\*\*)?\s*|\[(?!T\d)[\w-]{1,12}\]\s*(?=(?:\[P\]\s*)?T\d)){0,4}/u;

/** `prose` is the line as patterns may see it, and `whole` the line itself. */
export function boxLineOf(prose: string, whole: string): BoxLine | undefined {
  const match = BOX.exec(prose);
  if (!match) return undefined;
  const [opening, before = '', number, mark = '', star] = match;
  const wholeText = whole
    .slice(opening.length)
    .trim()
    .replace(/^[-–—] +(?=[^\s[])/, '');
  const lead = BEFORE_ID.exec(wholeText)?.[0] ?? '';
  const [prefix = '', written, strike = ''] = ID.exec(wholeText.slice(lead.length)) ?? [];
  const isUsual = TICKED.test(mark) || OPEN.test(mark);
  // Brackets also hold tags and footnotes, so any other mark makes a box only in front of an id.
  const isOwnMark = /^[^P\d]\uFE0F?$/u.test(mark);
  if (!isUsual && (written === undefined || !(isOwnMark || (/^\p{L}/u.test(mark) && statusOf(mark))))) return undefined;

  const rest = wholeText.slice(lead.length + prefix.length);
  // An id that is struck out alone stands for its whole line.
  const text = strike ? `~~${rest}~~` : lead + rest;
  return {
    column: before.length,
    mark,
    status: TICKED.test(mark) ? 'completed' : isUsual ? 'pending' : isOwnMark ? undefined : statusOf(mark),
    optional: star !== undefined,
    id: written ?? number,
    text: (prefix ? text : wholeText).replace(/^(\*\*)?\[P\]\*\*/, '[P]'),
    wholeText,
  };
}
