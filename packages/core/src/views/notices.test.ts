import { expect, test } from 'vitest';
import { given } from '../run/given.ts';
import { callsForPerson, noticeOfCalls, noticeOfEnd } from './notices.ts';

const waits = (task, on, reason = 'why') => ({ type: 'task.waiting', task, on, reason });
const whys = ({ state }) => callsForPerson(state).map(({ why }) => why);
const keys = ({ state }) => callsForPerson(state).map(({ key }) => key);

test('a dispute, an approval, a manual task and a budget call for a person, and a failure or a limit does not', () => {
  const run = given({ A: {}, B: {}, C: {}, D: {}, E: {}, F: {}, G: {} }).when(
    waits('A', 'dispute'),
    waits('B', 'approval'),
    waits('C', 'person'),
    waits('D', 'budget', 'the budget of $1 is spent'),
    waits('E', 'budget', 'the budget of $1 is spent'),
    waits('F', 'agent'),
    { type: 'task.failed', task: 'G', error: 'no' },
  );
  expect(whys(run)).toEqual([
    'A disputes a check: why',
    'B has new commands that need approval',
    'C is for you to do: Do C',
    'No task starts: the budget of $1 is spent',
  ]);
  expect(noticeOfEnd(run.state)).toMatchObject({
    title: 'planfold: plan has stopped, and needs you',
    lines: expect.arrayContaining(['G failed: no', 'No task starts: the budget of $1 is spent']),
  });
});

test('an agent calls only when no time ends its pause', () => {
  const paused = (until) => ({
    state: { ...given({ A: {} }).state, agents: [{ name: 'claude', pause: { until, message: 'Log in.' } }] },
  });
  expect([whys(paused(null)), whys(paused(5))]).toEqual([['claude takes no work: Log in.'], []]);
});

test('a need keeps its key, and a higher budget or another command is a new need', () => {
  const spent = (budget, task) => keys(given({ A: {}, B: {} }, { budget }).when(waits(task, 'budget')));
  expect(spent(1, 'A')).toEqual(spent(1, 'B'));
  expect(spent(1, 'A')).not.toEqual(spent(2, 'A'));
  const asked = (run) => keys(given({ A: { run } }).when(waits('A', 'approval')));
  expect(asked('make')).not.toEqual(asked('make all'));
});

test('many needs make a short notice', () => {
  const ids = Array.from({ length: 50 }, (_, index) => `T${index}`);
  const { state } = given(Object.fromEntries(ids.map((id) => [id, {}]))).when(ids.map((id) => waits(id, 'person')));
  expect(noticeOfCalls(state, callsForPerson(state)).lines.slice(6)).toEqual(['And 44 more.', 'planfold status R']);
});
