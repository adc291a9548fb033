import { expect, test } from 'vitest';
import { Checker } from './checker.ts';

test('checks go to workers in batches, which end at a failure and leave out what has passed', async () => {
  const jobs = [];
  const checkOf = ({ owner }) => ({ owner, command: 'check' });
  const check = async (_step, _scope, { rounds }) => {
    jobs.push(rounds.length);
    const broken = rounds.filter(({ owner }) => owner === 'T50');
    return {
      passed: rounds.filter((round) => !broken.includes(round)).map(checkOf),
      failures: broken.map((round) => ({ check: checkOf(round) })),
    };
  };
  const step = { workspace: async () => ({ commit: 'abc' }), remote: { check } };
  const rounds = Array.from({ length: 90 }, (_, index) => ({ owner: `T${index}`, commands: ['check'] }));
  const checker = new Checker(1);

  expect((await checker.runAll(step, {}, rounds, { untilFailure: true })).passed).toHaveLength(79);
  expect(jobs.splice(0)).toEqual([40, 40]);

  const { passed, failures } = await checker.runAll(step, {}, rounds, { untilFailure: false });
  expect(jobs).toEqual([1, 10]);
  expect([passed.length, failures]).toEqual([89, [{ check: checkOf({ owner: 'T50' }) }]]);
});
