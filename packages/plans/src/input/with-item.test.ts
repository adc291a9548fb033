import { expect, test } from 'vitest';
import { withItem, withoutItem } from './json-edits.ts';

test.each([
  ['{}\n', '{\n  "a": [\n    "new"\n  ]\n}\n'],
  ['{"a":[]}', '{"a":["new"]}'],
  ['{"a": [1,2], "b": 1.10}', '{"a": [1,2, "new"], "b": 1.10}'],
  ['{"a": 1, "a": [1]}', '{"a": 1, "a": [1, "new"]}'],
  ['{\n    "a": []\n}', '{\n    "a": [\n        "new"\n    ]\n}'],
  ['{\n "a": [\n  1 // one, really\n ]\n}', '{\n "a": [\n  1, // one, really\n  "new"\n ]\n}'],
  ['{\r\n\t"a": [\r\n\t\t1,\r\n\t],\r\n}', '{\r\n\t"a": [\r\n\t\t1,\r\n\t\t"new",\r\n\t],\r\n}'],
  ['{\n  // soon\n}', '{\n  // soon\n  "a": [\n    "new"\n  ]\n}'],
])('an item is added to %j in its own layout', (before, after) => {
  expect(withItem(before, ['a'], 'new')).toBe(after);
});

test.each([
  ['{"a": [1, 2, 3]}', 2, '{"a": [1, 2 ]}'],
  ['{"a": [1,]}', 0, '{"a": []}'],
  ['{"a": [\r\n  1,\r\n  // two, or so\r\n  2\r\n]}', 0, '{"a": [\r\n  // two, or so\r\n  2\r\n]}'],
  ['{"a": [1 /* , */, // one,\n 2]}', 1, '{"a": [1 /* , */ // one,\n ]}'],
  ['{"a": [1 // one,\n , 2]}', 0, '{"a": [ // one,\n  2]}'],
  ['{"b": [1]}', 0, '{"b": [1]}'],
])('an item is taken out of %j, and comments stay', (text, index, expected) => {
  expect(withoutItem(text, ['a'], index)).toBe(expected);
});
