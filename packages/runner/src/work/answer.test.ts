import { expect, test } from 'vitest';
import { answerIn } from './answer.ts';

const BLOCKED = '{"status": "blocked", "reason": "no key"}';

test.each([
  `Half is done.\n${BLOCKED}`,
  `\`\`\`json\n${BLOCKED}\n\`\`\`\n\nTell me when you have one.`,
  `${BLOCKED}\r\n\r\nTokens: 12k sent`,
  `**${BLOCKED}**`,
  'blocked: no key',
])('%j is blocked', (text) => {
  expect(answerIn(text)).toEqual({ status: 'blocked', reason: 'no key' });
});

test.each([
  `I did not have to answer ${BLOCKED} after all.`,
  'The endpoint now returns\n{"status": "blocked"}\nfor such users.',
  `${BLOCKED}${'\nMore work.'.repeat(11)}`,
])('%j is no answer', (text) => {
  expect(answerIn(text)).toBeUndefined();
});
