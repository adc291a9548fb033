import { expect, test } from 'vitest';
import { colourHunk } from './colours.ts';

const hunk = [
  { before: 1, after: null, text: 'const old = `open' },
  { before: null, after: 1, text: 'const fresh = "<b>&amp;";' },
  { before: null, after: 2, text: '' },
];

test.each(['a.ts', 'a.unknown', 'constructor', 'a.__proto__'])('%s keeps every character of every line', (path) => {
  const lines = colourHunk(path, hunk).map((tokens) => tokens.map(([, text]) => text).join(''));
  expect(lines).toEqual(hunk.map(({ text }) => text));
});

test('a string that a removed line opens does not run on into the added ones', () => {
  expect(colourHunk('a.ts', hunk)[1][0]).toEqual(['hljs-keyword', 'const']);
});
