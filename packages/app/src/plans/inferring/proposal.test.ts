import { mayChange, taskSchema } from '@planfold/core';
import { expect, test } from 'vitest';
import { faultsOf, proposalSchema, withProposal } from './proposal.ts';

const inTurn = (...tasks) => ({
  tasks: tasks.map((task, at) => {
    const before = at === 0 ? [] : [String(at)];
    return taskSchema.parse({ id: String(at + 1), title: 'Fit a seat', depends_on: before, implied: before, ...task });
  }),
});
const proposing = (...tasks) =>
  proposalSchema.parse({ tasks: tasks.map((task, at) => ({ id: String(at + 1), ...task })) });

test.each([
  [[{}, {}, {}], /No task has the id "3"/],
  [[{}], /Task 2 is missing/],
  [[{}, {}, { id: '2' }], /given twice/],
  [[{}, { depends_on: ['9'] }], /depends on "9"/],
  [[{ depends_on: ['2'] }, { depends_on: ['1'] }], /wait for each other/],
  [[{ depends_on: ['1'] }, {}], /wait for each other/],
  [[{ files: ['src/../../notes'] }, {}], /inside the repository/],
  [[{ files: ['/srv/seats'] }, {}], /inside the repository/],
  [[{ verify: ['npm test && npm run db:reset'] }, {}], /changes data/],
  [[{ verify: ['python manage.py migrate'] }, {}], /changes data/],
  [[{ verify: ['node scripts/seed.js'] }, {}], /changes data/],
  [[{ verify: ['npm run serve'] }, {}], /never ends/],
  [[{ verify: ['npm test || true'] }, {}], /cannot fail/],
  [[{ verify: ['Look at the seats, and count them.'] }, {}], /not plainly/],
])('%j is sent back', (tasks, fault) => {
  expect(faultsOf(proposing(...tasks), inTurn({}, {}))).toEqual([expect.stringMatching(fault)]);
});

test("a person's step keeps its turn, a task keeps its own check, and inferred files give no leave", () => {
  const plan = inTurn({ verify: ['npm test'] }, {}, { manual: true }, {});
  const proposal = proposing({ verify: ['npm run lint'] }, { files: ['./test/seat.test.js'] }, {}, {});
  expect(faultsOf(proposal, plan)).toEqual([]);
  const { tasks } = withProposal(plan, proposal);
  expect(tasks.map(({ depends_on }) => depends_on.toSorted())).toEqual([[], [], ['1', '2'], ['3']]);
  expect(tasks[0].verify).toEqual(['npm test']);
  expect(tasks[1].inferred.files).toEqual(['test/seat.test.js']);
  expect(mayChange(tasks[1], 'test/seat.test.js')).toBe(false);
});

test('no check is inferred for an issue', () => {
  const plan = inTurn({ extra: { closes: 'https://forge.test/o/r/issues/1' } }, { extra: { closes: false } }, {});
  const { tasks } = withProposal(plan, proposing(...Array(3).fill({ verify: ['npm test'] })));
  expect(tasks.map(({ verify }) => verify)).toEqual([[], [], ['npm test']]);
});
