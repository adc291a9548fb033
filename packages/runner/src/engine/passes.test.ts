import { expect, test } from 'vitest';
import { Passes } from './passes.ts';

const grounds = (key, told = 'now') => ({ key, told });
const passesOf = (...results) => {
  const passes = new Passes();
  for (const [key, result] of results)
    passes.note({ type: 'check.finished', result, log: `${key}.log`, grounds: grounds(key) });
  return passes;
};
const reads = (answer) => () => Promise.resolve(answer);

test.each([
  [['passed'], ['a.log']],
  [['no-tests'], null],
  [['failed', 'flaky'], null],
  [['failed', 'failed', 'passed'], null],
  [['passed', 'failed'], null],
])('after %j a check is remembered as %j', async (results, logs) => {
  expect(await passesOf(...results.map((result) => ['a', result])).find([grounds('a')], reads(true))).toEqual(logs);
});

test('a list is remembered whole or not at all, and under other variables only if it cannot read them', async () => {
  const passes = passesOf(['a', 'passed']);
  expect(await passes.find([grounds('a'), grounds('b')], reads(false))).toBeNull();
  expect(await passes.find([grounds('a', 'later')], reads(true))).toBeNull();
  expect(await passes.find([grounds('a', 'later')], reads(false))).toEqual(['a.log']);
});
