import { expect, test } from 'vitest';
import { endingFor, shouldBeDraft } from './stamp.ts';

test.each([
  ['a new one follows the run', true, undefined, true],
  ['one that a person marked ready stays so', true, { body: endingFor(true), isDraft: false }, false],
  ['one that a person made a draft stays so', false, { body: endingFor(false), isDraft: true }, true],
  ['a new failure makes it a draft', true, { body: endingFor(false), isDraft: false }, true],
  ['it is ready once all is settled', false, { body: endingFor(true), isDraft: true }, false],
  ['one that was opened by hand is left alone', false, { body: 'Mine', isDraft: true }, true],
])('%s', (_, isUnsettled, pull, isDraft) => {
  expect(shouldBeDraft(isUnsettled, pull)).toBe(isDraft);
});

test('a body that was written by hand is kept, once', () => {
  const ending = endingFor(false, 'Mine');
  expect(ending).toMatch(/-->\n\nMine$/);
  expect(endingFor(false, `# Report\n${ending}`)).toBe(ending);
});
