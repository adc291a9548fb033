// What happens to a plan between its planner and its run: approval, trial, revision and verification.
import { expect, test } from 'vitest';
import { change, task } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';

const small = (...tasks) => ({
  summary: 'Requests are limited',
  approach: 'A token bucket',
  complexity: 'low',
  constraints: ['routes in src/server.js must stay an array'],
  tasks,
});
const BUCKET = task('TASK-001', 'Add a token bucket', [change('src/bucket.js')]);

test('a small request takes one step, and its one task runs', async () => {
  const box = planningBox({ small: small(BUCKET) });
  const { code, output } = await box.planfold('plan', '--small', 'add rate limiting', '--run', '-y');
  expect([code, box.calls()], output).toEqual([0, ['TASK-001.1', 'small.1']]);
  expect(box.prompt('TASK-001.1')).toContain('must stay an array');
});
