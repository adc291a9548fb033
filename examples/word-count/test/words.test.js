import assert from 'node:assert/strict';
import { test } from 'node:test';
import { splitWords } from '../src/words.js';

test('splits at spaces and punctuation, in lower case', () => {
  assert.deepEqual(splitWords('Low tide, high tide.'), ['low', 'tide', 'high', 'tide']);
});
