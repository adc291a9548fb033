import { distance } from 'fastest-levenshtein';

const LEAST_LIKENESS = 0.9;
/** Edit distance is quadratic, and a title this long is a description. */
export const LONGEST_COMPARED = 1000;

export interface Title {
  /** Without case, quotes, extra spaces and a full stop. */
  text: string;
  /** "Move to API v2" and "Move to API v3" are different work, however alike. */
  numbers: string;
}

export function titleOf(written: string): Title {
  const text = written
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[`"“”]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/[.。]$/, '');
  return { text, numbers: text.match(/\d+/g)?.join() ?? '' };
}

/** One minus the edit distance over the longer length, or 0 when that is under 90%. */
export function likeness(first: Title, second: Title): number {
  if (first.text === second.text) return 1;
  const lengths = [first.text.length, second.text.length];
  const longer = Math.max(...lengths);
  if (first.numbers !== second.numbers || longer > LONGEST_COMPARED) return 0;
  if (Math.min(...lengths) / longer < LEAST_LIKENESS) return 0;
  const share = (longer - distance(first.text, second.text)) / longer;
  return share >= LEAST_LIKENESS ? share : 0;
}

/** How many edits a title can lie from one that is 90% like it, which may be the longer of the two. */
export function mostEdits({ text }: Title): number {
  return Math.floor(text.length / 9);
}
