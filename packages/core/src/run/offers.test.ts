import { expect, test } from 'vitest';
import { fails, lands } from './given-events.ts';
import { given } from './given.ts';
import { actionsOn } from './offers.ts';

const tasks = { A: {}, B: { depends_on: ['A'] }, M: { manual: true } };
const fresh = given(tasks);
const workflow = given(tasks, {}, { workflow: { name: 'debug', input: {} } });

test.each([
  ['yet to start', fresh, 'A', ['tell', 'skip']],
  ['failed', fresh.when(fails('A')), 'A', ['retry', 'accept', 'skip']],
  ['behind a failed one', fresh.when(fails('A')), 'B', ['tell']],
  ['landed', fresh.when(lands('A')), 'A', ['redo', 'drop']],
  ['manual', fresh, 'M', ['accept', 'skip']],
  ['given a new command', fresh.edited({ ...tasks, A: { verify: ['new'] } }, false), 'A', ['tell', 'approve', 'skip']],
  ['a step of a workflow that has no writer', workflow, 'A', []],
])('a task that is %s is offered what would be taken', (_name, { state }, task, actions) => {
  expect(actionsOn(state, task, false)).toEqual(actions);
});
