import { expect, test } from 'vitest';
import { excerptOf, placesIn, plainLogin, sift } from './remarks.ts';

test.each([
  ['a stranger is left out', ['stranger', 'ann'], [], ['comment:1']],
  ['what was taken is not taken again', ['ann'], [0], undefined],
  ['a reviewer who asks again is heard', ['ann', 'me', 'ann'], [0], ['comment:1', 'comment:2']],
  ['an answer to a reviewer asks for nothing', ['ann', 'me'], [0], undefined],
  ['whoever reviews their own is heard again', ['me', 'me'], [0], ['comment:1']],
  ["a stranger's reply revives nothing", ['ann', 'stranger'], [0], undefined],
])('%s', async (_, logins, taken, sources) => {
  const comments = logins.map((login, id) => ({ id, author: { login }, text: `words of ${login}`, url: '' }));
  const { remark } = await sift(
    { comments },
    {
      isTrusted: async ({ login }) => login !== 'stranger',
      taken: new Set(taken.map((id) => `comment:${id}`)),
      opener: 'me',
    },
  );
  expect(remark?.sources).toEqual(sources);
  expect(remark?.text ?? '').not.toContain('stranger');
});

test.each([
  [
    '2026-01-01T00:00:00.1Z \x1b[31mFAIL\x1b[0m a\r\n2026-01-01T00:00:01.2Z ##[error]exit 1\nPost job cleanup',
    'FAIL a\n##[error]exit 1',
  ],
  ['section_start:1:step_script\r\x1b[0K$ make\n2026-01-01T00:00:00.1Z 01E no rule\n', '$ make\nno rule'],
  [`${'early\n'.repeat(100_000)}late`, expect.stringMatching(/^…[^]{5990,5999}$/)],
])('log %# is cut to its failure', (log, excerpt) => {
  expect(excerptOf(log)).toEqual(excerpt);
});

test.each([
  ['at f (/home/runner/work/r/r/src/a.ts:12:5)', ['src/a.ts:12']],
  ['##[error]src/a.ts(3,1): error TS2322', ['src/a.ts:3']],
  ['File "./a.ts", line 7, in f', ['a.ts:7']],
  ['ok src/a.ts (4 tests)\nsrc/data.ts:1\nnode_modules/x/a.ts:2', []],
])('%j names %j', (log, places) => {
  expect(placesIn(log, ['a.ts', 'src/a.ts'], 'c').map(({ path, line }) => `${path}:${line}`)).toEqual(places);
});

test.each(['@Lint-App', 'lint-app[bot]', 'lint-app'])('%s is one login', (login) => {
  expect(plainLogin(login)).toBe('lint-app');
});
