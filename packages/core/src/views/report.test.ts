import { expect, test } from 'vitest';
import { fails, lands } from '../run/given-events.ts';
import { given } from '../run/given.ts';
import { inline, unlinked } from './markdown.ts';
import { plainTitle, renderReport } from './report.ts';
import { summarize } from './summary.ts';

const reportOf = ({ state }, surroundings) => renderReport(state, summarize(state), surroundings);

test.each([
  ['Fixes #12, thanks @ann_b.', 'Fixes `#12`, thanks `@ann_b`.'],
  ['#12 (cc @org/team)', '`#12` (cc `@org/team`)'],
  ['closes o/r#3 and GH-4', 'closes `o/r#3` and `GH-4`'],
  ['resolves https://forge.test/o/r/-/issues/5', 'resolves `https://forge.test/o/r/-/issues/5`'],
  ['see !7 and _@all_', 'see `!7` and `_@all_`'],
  ['`@a` x`|@b', '`@a` `x\\|@b`'],
  ['me@example.com in C# at 50%', 'me@example.com in C# at 50%'],
  ['&#64;ann <!-- x', '`&#64;ann` &lt;!-- x'],
])('%s calls nobody and closes nothing', (text, shown) => {
  expect(unlinked(inline(text))).toBe(shown);
});

test('nor does a title', () => {
  expect(plainTitle('Fix #1 for\n@ann, GH-2')).toBe('Fix # 1 for @ ann, GH- 2');
});

test('it closes the issues of the tasks that the run has done, and no others', () => {
  const closes = (path) => ({ extra: { closes: `https://forge.test/${path}` }, title: 'Fixes #9 for @ann' });
  const run = given({
    A: closes('o/r/issues/1'),
    B: closes('other/r/issues/2'),
    C: closes('o/r/issues/3'),
    D: { ...closes('o/r/issues/4'), status: 'completed' },
    E: closes('o/r/issues/5 and closes #6'),
  }).when(lands('A'), lands('B'), fails('C'), lands('E'));
  const body = reportOf(run, { repository: 'https://forge.test/o/r', diffstat: ' fixes #8 | 1 +\n 1 file changed' });
  expect(body.match(/(closes|fixes) (#\d|http).*/gi)).toEqual([
    'Closes #1',
    'Closes https://forge.test/other/r/issues/2',
  ]);
  expect(body).not.toMatch(/[^`]@ann/);
});

test('a long one is shortened in every list, and keeps each heading and what it closes', () => {
  const ids = Array.from({ length: 60 }, (_, index) => `T${index}`);
  const task = (number) => ({ title: 'word '.repeat(40), extra: { closes: `https://f.test/o/r/issues/${number}` } });
  const run = given(Object.fromEntries(ids.map((id, index) => [id, task(index)]))).when(
    ...ids.slice(1).map((id) => lands(id)),
    fails('T0'),
  );
  const diffstat = `${ids.map((id) => ` ${id}.txt | 1 +\n`).join('')} 60 files changed`;
  const [whole, short] = [undefined, 9_000].map((limit) => reportOf(run, { diffstat, limit }));
  const skeleton = (body) => body.match(/^(#|Closes|60 files).*/gm);
  expect(whole.length).toBeGreaterThan(15_000);
  expect(whole).not.toContain('planfold report');
  expect(short.length).toBeLessThanOrEqual(9_000);
  expect(short).toMatch(/T0 failed[^]*And \d+ more, which `planfold report` lists/);
  expect(skeleton(short)).toEqual(skeleton(whole));
});
