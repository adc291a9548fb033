import { expect, test } from 'vitest';
import { answerIn, refusalOf } from './answer.ts';

test.each([
  ['403 Forbidden\nRetry-After: 90', '{"message":"You have exceeded a secondary rate limit"}', /after 00:01:30 UTC/],
  ['403 Forbidden\nX-Ratelimit-Reset: 60', '{"message":"A secondary rate limit"}', /in a few minutes/],
  ['200 OK', '{"errors":[{"type":"RATE_LIMITED","message":"API rate limit exceeded"}]}', /rate limit .* used up/],
  ['422 No', '{"message":"Failed","errors":[{"message":"Draft pull requests are not supported"}]}', /--ready/],
  ['502 Bad Gateway', '<html>', /HTTP 502.*what it printed.*few minutes/],
  ['403 Forbidden', '{"message":"Must have push access"}', /push access.*gh auth status/, true],
])('HTTP %s with %s', (head, body, words, isAbsence = false) => {
  const answer = answerIn(`HTTP/2.0 ${head}\r\n\r\n${body}`);
  const refusal = refusalOf({ program: 'gh', host: 'forge' }, answer, 'what it printed', 0);
  expect(`${refusal.message} ${refusal.hint}`).toMatch(words);
  expect(refusal.isAbsence).toBe(isAbsence);
});
