import { expect, test } from 'vitest';
import { NOTHING_FOUND } from '../examination.ts';
import { disarmingOf } from './cross-checks.ts';

test.each([
  ['No module named refund', ['test_new.py'], true],
  ['No module named tests.test_new', ['test_new.py'], false],
  ['No module named helpers', ['test_new.py', 'tests/helpers.py'], false],
])('whether an old test that says %j was switched off by %j', async (says, tests, wanted) => {
  const found = { ...NOTHING_FOUND, tests, oldTestCases: async () => ['bugs/test_old.py'] };
  const ownFailure = { output: `${says}\nERROR bugs/test_old.py` };
  expect((await disarmingOf({ found }, { ownFailure }, true)) !== null).toBe(wanted);
});
