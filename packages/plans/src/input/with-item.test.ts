import { expect, test } from 'vitest';
import { withItem } from './json-edits.ts';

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
