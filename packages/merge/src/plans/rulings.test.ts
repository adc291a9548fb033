import { taskSchema } from '@planfold/core';
import { expect, test } from 'vitest';
import { mergeTasks } from './merge-plans.ts';
import { faultsOfRulings } from './rulings.ts';

const plan = (...tasks) => ({ tasks: tasks.map((task) => taskSchema.parse({ title: task.id, ...task })) });
const clean = (run, action) => ({ id: 'clean', run, files: [{ path: 'old.js', action }] });
const PLANS = [
  plan(clean('rm old.js', 'delete'), { id: 'redis' }, { id: 'limit', depends_on: ['redis'] }),
  plan(
    clean('fmt old.js', 'modify'),
    { id: 'base' },
    { id: 'memory', depends_on: ['base'] },
    { id: 'use', depends_on: ['memory'] },
  ),
];
const merge = (rulings = []) => mergeTasks(PLANS, { keepIds: true, rulings });
const ruling = (task, follows, { remove = [], skip = [] } = {}) => ({
  ...{ clash: 'C', approach: 'A', reason: 'R', follows, skip },
  rewrite: [{ task, description: 'D', remove }],
});

test.each([
  [[], 'no ruling rewrites it'],
  [[ruling('clean', null)], 'no middle way'],
  [[ruling('clean', 3)], 'follows plan 3'],
  [[ruling('clean', 1, { remove: ['imagined'] })], 'has no step'],
  [[ruling('clean', 1, { skip: ['nothing'] })], 'none of the tasks'],
  [[ruling('clean', 1), ruling('clean', 2)], 'named twice'],
  [[ruling('clean', 1), ruling('redis', 1)], 'two plans or more'],
])('%j is sent back', (rulings, fault) => {
  const { tasks, disagreements } = merge();
  expect(faultsOfRulings(rulings, tasks, disagreements).join()).toContain(fault);
});

test('rulings that together make a cycle are sent back', () => {
  const plans = [plan({ id: 'a', depends_on: ['b'] }, { id: 'b' }), plan({ id: 'c', depends_on: ['d'] }, { id: 'd' })];
  const rulings = [ruling('a', 1, { skip: ['d'] }), ruling('c', 2, { skip: ['b'] })];
  expect(faultsOfRulings(rulings, mergeTasks(plans, { keepIds: true }).tasks, []).join()).toContain(
    'wait for each other',
  );
});

test("a task gets the followed plan's command and files, and what waited for a skipped one waits for its stand-in", () => {
  const rulings = [ruling('clean', 2), ruling('redis', 1, { skip: ['memory'] })];
  expect(faultsOfRulings(rulings, merge().tasks, merge().disagreements)).toEqual([]);
  const { tasks, disagreements, problems } = merge(rulings);
  expect(Object.fromEntries(tasks.map((task) => [task.id, task]))).toMatchObject({
    clean: { run: 'fmt old.js', files: [{ action: 'modify' }], description: 'D', extra: { approach: 'A' } },
    memory: { status: 'skipped' },
    use: { depends_on: ['redis', 'base'] },
  });
  expect(disagreements.map(({ task, settled }) => `${task} ${settled}`)).toEqual([
    'clean true',
    'clean true',
    'redis true',
  ]);
  expect(problems).toEqual([]);
});
