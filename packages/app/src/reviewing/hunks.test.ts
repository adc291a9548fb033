import { expect, test } from 'vitest';
import { excerptOf, hunksBetween } from './hunks.ts';

const rows = (old, fresh, mask = (text) => text) =>
  hunksBetween(old, fresh, mask).flatMap((hunk) => hunk.map(({ before, after, text }) => [before, after, text]));

test.each([
  ['a new file', '', 'a\n', [[null, 1, 'a']]],
  [
    'line ends that both sides share',
    'a\r\n',
    'a\r\nb\r\n',
    [
      [1, 1, 'a'],
      [null, 2, 'b'],
    ],
  ],
  [
    'line ends that change',
    'a\n',
    'a\r\n',
    [
      [1, null, 'a'],
      [null, 1, 'a\\u000d'],
    ],
  ],
  ['a mark that reorders text', '', 'a\u202eb\n', [[null, 1, 'a\\u202eb']]],
  [
    'lines that look like a patch',
    '-- a\n',
    '++ b\n',
    [
      [1, null, '-- a'],
      [null, 1, '++ b'],
    ],
  ],
])('%s', (_name, old, fresh, wanted) => expect(rows(old, fresh)).toEqual(wanted));

test('a secret is masked before its line is cut', () => {
  const [[, , text]] = rows('', `${'x'.repeat(4_994)}hunter2hunter2\n`, (line) => line.replace('hunter2hunter2', '*'));
  expect(text.slice(-2)).toBe('x*');
});

test('a line that is cut says how much is left out', () => {
  expect(rows('', `${'x'.repeat(5_099)}\n`)[0][2]).toBe(`${'x'.repeat(4_999)}… [and 100 more characters]`);
});

test('an excerpt points at its line, and says which lines are gone', () => {
  const [hunk] = hunksBetween('a\nb\n', 'a\nc\n', (text) => text);
  expect(excerptOf(hunk, 1)).toBe('    a\n> - b\n  + c');
});
