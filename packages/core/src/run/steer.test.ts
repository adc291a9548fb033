import { describe, expect, test } from 'vitest';
import {
  accepted,
  failed,
  fails,
  halted,
  isChecking,
  landing,
  lands,
  passed,
  retried,
  skipped,
  started,
  stumbles,
  work,
} from './given-events.ts';
import { given } from './given.ts';

const tasks = { A: {}, B: { depends_on: ['A'] }, M: { manual: true } };
const fresh = given(tasks);
const broken = fresh.when(fails('A'));
const done = fresh.when(lands('A'));
const withoutM = fresh.edited({ A: tasks.A, B: tasks.B });
const unapproved = fresh.edited({ ...tasks, A: { verify: ['new'] } }, false);
const workflow = given(tasks, {}, { workflow: { name: 'debug', input: {} } });

const retry = (...ids) => ({ action: 'retry', tasks: ids, failed: false });
const skip = (task) => ({ action: 'skip', task });
const accept = (task, own) => ({ action: 'accept', task, work: own });
const stop = { action: 'stop', message: 'interrupted' };

describe('a person may', () => {
  test.each([
    ['retry a failed task with a note', broken, { ...retry('A'), note: 'so' }, [retried('A', { note: 'so' })]],
    ['retry a skipped one', fresh.when(skipped('A')), retry('A'), [retried('A')]],
    ['retry a task together with its dependency', broken, retry('B', 'A'), [retried('B'), retried('A')]],
    [
      'retry all that failed, each once',
      broken.when(fails('M')),
      { ...retry('M'), failed: true },
      [retried('M'), retried('A')],
    ],
    ['retry one failed task alone', broken.when(fails('M')), retry('M'), [retried('M')]],
    ['skip a task up to its landing', fresh.when(isChecking('A'), passed('A')), skip('A'), [skipped('A')]],
    ['accept failed work, as an override', broken, accept('A'), [accepted('A', { override: true })]],
    ['accept work between attempts', fresh.when(stumbles('A')), accept('A'), [accepted('A', { override: true })]],
    ['accept their own work, checked', done, accept('B', work('B')), [accepted('B', { work: work('B') })]],
    ['accept a manual task, checked', fresh, accept('M'), [accepted('M')]],
    [
      'override the failed check of a manual task',
      fresh.when(failed('M')),
      accept('M'),
      [accepted('M', { override: true })],
    ],
    [
      'approve commands',
      unapproved,
      { action: 'approve', commands: ['new'] },
      [{ type: 'commands.approved', commands: ['new'] }],
    ],
    ['stop a run', fresh, stop, [halted('interrupted')]],
    ['stop a workflow', workflow, stop, [halted('interrupted')]],
    ["skip a workflow's step", workflow, skip('A'), [skipped('A')]],
  ])('%s', (_, run, request, events) => {
    expect(run.steered(request)).toEqual(events);
  });
});

describe('a person may not', () => {
  test.each([
    ['name an unknown task', fresh, skip('Z'), 'The run R has no task "Z". Its tasks are A, B, M.'],
    ['retry when nothing has failed', done, { ...retry(), failed: true }, 'No task of R has failed.'],
    ['retry a task that is done', done, retry('A'), 'A is completed.'],
    ['retry a task behind a failed one', broken, retry('B'), 'B depends on A, which is not done.'],
    ['retry a task behind a skipped one', fresh.when(skipped('A')), retry('B'), 'B depends on A, which is not done.'],
    ['retry a removed task', withoutM, retry('M'), 'M was removed from the plan.'],
    ["retry a workflow's step", workflow, retry('A'), 'planfold debug --continue R'],
    ['skip a task that is done', done, skip('A'), 'A is already done.'],
    ['skip a landing', fresh.when(isChecking('A'), passed('A'), landing('A')), skip('A'), 'too late to skip it'],
    ['accept a task that is done', done, accept('A'), 'A is already done.'],
    ['accept a removed task', withoutM, accept('M'), 'M was removed from the plan.'],
    ['accept past new commands', unapproved, accept('A', work('A')), 'A has new commands that nobody has approved.'],
    ['accept work that is being checked', fresh.when(isChecking('A')), accept('A'), 'A is in progress.'],
    ['accept work that is not handed in', fresh.when(started('A'), skipped('A')), accept('A'), 'A is in progress.'],
    ['accept ahead of a dependency', fresh, accept('B', work('B')), 'B depends on A, not yet done.'],
    ['accept a task that has not run', fresh, accept('A'), 'A has not run, so it has no work to accept.'],
  ])('%s', (_, run, request, words) => {
    expect(run.steered(request)).toEqual(expect.stringContaining(words));
  });
});

test('feedback is taken once, even when its words are those of earlier feedback', () => {
  const taking = (source) => ({
    action: 'redo',
    redos: [{ task: 'A', notes: [{ text: 'Again', author: 'ann' }] }],
    added: [],
    sources: [source],
  });
  const taken = done.when(done.steered(taking('comment:1')));
  expect(taken.steered(taking('comment:1'))).toContain('has been taken meanwhile');
  expect(taken.when(taken.steered(taking('comment:2'))).state.feedbackTaken).toEqual(['comment:1', 'comment:2']);
});
