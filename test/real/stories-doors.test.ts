// One story through each door: start, fail, correct the check, retry, skip, stop, continue. The logs must agree.
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../support/mcp.ts';
import { ask, servedPage } from '../support/page.ts';
import { binary, sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { look, watching } from '../watch/support.ts';

const api = await import(join(dirname(binary), 'api.js'));

/** `slow` has this check from the start. So it is approved, and the doors that approve nothing may use it. */
const RIGHT_CHECK = 'test -f first.txt';

const tasksWith = (check) => [
  { id: 'first', run: 'touch first.txt', verify: check },
  { id: 'stuck', depends_on: ['first'], run: `${signal('stuck')}; ${waitFor('never')}` },
  { id: 'slow', depends_on: ['first'], run: `${signal('slow')}; ${waitFor('go')}; touch b.txt`, verify: RIGHT_CHECK },
];

function commandLine(box, plan) {
  return {
    start: () => box.planfold('run', plan, '-y'),
    retry: () => box.planfold('retry', 'first', '-y'),
    skip: () => box.planfold('skip', 'stuck'),
    stop: () => box.planfold('stop'),
    continue: () => box.planfold('run', '--continue', '-y'),
  };
}

function program(box, plan) {
  const place = { cwd: box.repo, env: box.env };
  return {
    start: () => api.runPlan(api.loadPlan(plan, place), place),
    retry: () => api.retryTasks(look(box).run, ['first'], place),
    skip: () => api.skipTask(look(box).run, 'stuck', place),
    stop: () => api.stopRun(undefined, place),
    continue: () => api.continueRun(look(box).run, place),
  };
}

async function mcp(box, plan) {
  const { call } = await connect(box, '--allow-run');
  const tool = (name, input) => async () => expect(await call(name, input)).not.toHaveProperty('refused');
  return {
    start: tool('start_run', { plan }),
    retry: tool('retry', { tasks: ['first'] }),
    skip: tool('skip', { task: 'stuck' }),
    stop: tool('stop_run'),
    continue: tool('start_run', { plan }),
  };
}

const click = (box, url, request) => async () => {
  const sending = { method: 'POST', headers: { 'Content-Type': 'application/json', Origin: new URL(url()).origin } };
  const post = (agreed) => ask(url(), 'api/steer', { ...sending, body: { run: look(box).run, request, agreed } });
  let answer = await post();
  if (answer.json.question) answer = await post(answer.json.question.digest);
  expect(answer.json).toEqual({ ok: true });
};

/** The page cannot start a run, so the command line stands in for that. */
function page(box, plan) {
  const standIn = commandLine(box, plan);
  let url;
  return {
    start: async () => {
      await standIn.start();
      ({ url } = await servedPage(box));
    },
    retry: click(box, () => url, { action: 'retry', tasks: ['first'] }),
    skip: click(box, () => url, { action: 'skip', task: 'stuck' }),
    stop: click(box, () => url, { action: 'stop' }),
    continue: click(box, () => url, { action: 'continue' }),
  };
}

/** It takes the saved correction as the retry, is steered from its own page, and continues when it is started again. */
function watcher(box, plan) {
  let daemon;
  const start = async () => (daemon = await watching(box, plan, '--run', '-y'));
  const url = () => /http:\S+/.exec(daemon.output())[0];
  return {
    start,
    retry: async () => {},
    skip: click(box, url, { action: 'skip', task: 'stuck' }),
    stop: click(box, url, { action: 'stop' }),
    continue: async () => {
      await box.planfold('watch', '--stop');
      await start();
    },
  };
}

/** What differs between any two runs is left out: times, ids, commits and paths. So are the words for who stopped it. */
const KEPT = ['type', 'task', 'attempt', 'outcome', 'result', 'reason', 'status', 'evidence', 'command', 'commands'];
const gist = (event) => JSON.stringify(event, KEPT);

async function storyThrough(open) {
  const box = sandbox({ 'planfold.config.json': { retries: 0, concurrency: 1 } });
  const door = await open(box, box.plan(tasksWith('test -f wrong.txt')));
  const endsAs = (status) => until(() => look(box).status === status, `${open.name} to leave the run ${status}`);

  await door.start();
  await endsAs('failed');
  box.plan(tasksWith(RIGHT_CHECK));
  // Some doors answer at once, and others when the run has ended.
  const retried = door.retry();
  await Promise.race([box.signalled('stuck'), retried.then(() => box.signalled('stuck'))]);
  await door.skip();
  await box.signalled('slow');
  await door.stop();
  await retried;
  await endsAs('interrupted');
  box.signal('go');
  await door.continue();
  await endsAs('completed');

  expect(look(box).tasks).toMatchObject([
    { id: 'first', status: 'completed', evidence: 'proven' },
    { id: 'stuck', status: 'skipped' },
    { id: 'slow', status: 'completed' },
  ]);
  // A skip frees the slot at once, so the skipped attempt ends at no fixed point among the next task's events.
  const isLoose = ({ type, task }) => type === 'attempt.finished' && task === 'stuck';
  return box
    .events()
    .toSorted((first, second) => isLoose(first) - isLoose(second))
    .map(gist);
}

test('the same story leaves the same log, whichever door it comes through', async () => {
  const expected = await storyThrough(commandLine);
  const retried = gist({ type: 'task.retried', task: 'first' });
  expect(expected).toContain(retried);
  for (const door of [program, mcp, page]) expect(await storyThrough(door), door.name).toEqual(expected);
  expect(await storyThrough(watcher)).toEqual(expected.filter((event) => event !== retried));
});
