// What a run takes from its earlier processes, and from earlier runs.
import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor, withTasks } from '../support/sandbox.ts';

const counted = (name) => `echo >> "$SCRATCH/${name}"`;
const runsOf = (box, name) => box.read(`${box.scratch}/${name}`).length;

test('a pass outlives its process, until something that it rests on differs', async () => {
  const box = sandbox({ '.gitignore': '.env\n', 'planfold.config.json': { copy: ['.env'] } });
  box.write({ '.env': 'A=1\n' });
  // The project check refuses its work each time, after its own check has passed.
  const task = { id: 'A', run: 'touch a', verify: `test -f a && ${counted('own')}` };
  const told = { id: 'B', run: `touch a; echo '${counted('told')} # PLANFOLD_ATTEMPT' > b.sh`, verify: 'sh b.sh' };
  await box.run([task, told], '--verify', 'test ! -f a', '--retries', '0', '-c', '1');
  const retry = async (env = {}, which = 'A') => {
    await box.start(['retry', which, '-y'], { env }).done;
    return runsOf(box, 'own');
  };
  expect(await retry({ SHLVL: '7' }, '--failed')).toBe(1);
  expect(runsOf(box, 'told'), 'a check that could read the number of its attempt').toBe(2);
  const [ran, remembered] = box.events().filter(({ owner, stage }) => owner === 'A' && stage === 'landing');
  expect(remembered).toMatchObject({ result: 'passed', remembered: true, log: ran.log });
  expect(box.read(`${box.runFolder()}/execution-events.md`)).toContain('remembered, and not run again');

  expect(await retry({ NODE_ENV: 'production' })).toBe(2);
  box.write({ '.env': 'A=22\n' });
  expect(await retry()).toBe(3);
  box.write({ 'planfold.config.json': { copy: ['.env'], rememberPasses: false } });
  expect(await retry()).toBe(4);
});

test('a pass does not count for the same files with another history', async () => {
  const box = sandbox();
  await box.run([{ id: 'A', run: 'touch a' }], '--verify', 'test -z "$(git log --format=%s --grep=WIP)"');
  const tip = box.git('rev-parse', '--branches=planfold');
  box.commit({}, 'WIP');
  expect(await box.planfold('sync', '-y')).toMatchObject({ code: 1 });
  expect(box.git('rev-parse', '--branches=planfold')).toBe(tip);
});

test('merge repeats no pass of the same result', async () => {
  const box = sandbox({ 'check.sh': counted('project') });
  await box.run([{ id: 'A', run: 'touch a' }], '--verify', 'sh check.sh');
  box.commit({ b: '' });
  // The remote refuses each push, after the check.
  box.git('init', '-q', '--bare', '../remote');
  box.write({ '../remote/hooks/pre-receive': '#!/bin/sh\nexit 1\n' });
  box.git('remote', 'add', 'origin', '../remote');
  const checksIn = async (...flags) => {
    const before = runsOf(box, 'project');
    await box.planfold('merge', '-y', ...flags);
    return runsOf(box, 'project') - before;
  };
  expect([await checksIn('--push'), await checksIn('--push')]).toEqual([1, 0]);
  expect(box.read('.git/planfold/merges.ndjson')).toContain('"remembered":true');
  expect(await checksIn('--push', '--no-remember-passes')).toBe(1);
  box.commit({}, 'chore: change no file');
  expect(await checksIn()).toBe(1);
  expect(box.exists('a')).toBe(true);
});

test('tasks start beside the check of a base that has passed before, and lose nothing when it fails', async () => {
  const box = sandbox();
  const isUp = 'test ! -e "$SCRATCH/down"';
  const flags = ['--verify', `${isUp} || { ${waitFor('go')}; false; }`, '--retries', '0', '--fresh'];
  await box.run([{ id: 'A', run: 'touch a' }], ...flags);
  box.commit({}, 'chore: change no file');

  box.signal('down');
  const tasks = [
    { id: 'A', run: 'touch a', verify: isUp },
    { id: 'B', run: `${isUp} && touch b` },
  ];
  const { done, output } = box.start(['run', box.plan(tasks, 'next.json'), '-y', '--json', ...flags]);
  const run = await until(() => /EXEC-next-[\w-]+/.exec(box.git('for-each-ref') + output())?.[0]);
  await until(() => box.events(run).filter(({ type }) => type === 'attempt.finished').length === 2);
  box.signal('go');
  const stopped = withTasks(await done);
  expect(stopped).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/Before any task has landed, the project check[^]*--continue/),
  });
  expect(box.git('branch', '--list', `planfold/${run}`)).toBe('');
  expect(box.git('ls-tree', '--name-only', stopped.task('A').ref, 'a')).toBe('a');

  rmSync(`${box.scratch}/down`);
  const { json } = await box.planfold('run', '--continue', '-y', '--json');
  // A's check failed before its work only because of what failed the base, which proves nothing.
  expect(json.tasks).toMatchObject([{ evidence: 'checked' }, { status: 'completed' }]);
});

test('a second run of a plan starts with what took longest, and says how long is left', async () => {
  const box = sandbox();
  const tasks = [
    { id: 'quick', run: 'touch quick' },
    { id: 'slow', run: `${signal('began')}; ${waitFor('go')}; touch slow` },
  ];
  const plan = box.plan(tasks);
  const first = box.start(['run', plan, '-y']);
  await box.signalled('began');
  expect((await box.planfold('status', '--json')).json).not.toHaveProperty('seconds_left');
  box.signal('go');
  await first.done;
  // As if it had taken ten minutes.
  const later = (ts) => new Date(Date.parse(ts) + 600_000).toISOString();
  const events = box
    .events()
    .map((event) =>
      event.type === 'attempt.finished' && event.task === 'slow' ? { ...event, ts: later(event.ts) } : event,
    );
  box.write({ [`${box.runFolder()}/executions.ndjson`]: events.map((event) => `${JSON.stringify(event)}\n`).join('') });

  for (const name of ['go', 'began']) rmSync(`${box.scratch}/${name}`);
  const second = box.start(['run', plan, '-y', '--fresh', '-c', '1']);
  await until(() => second.output().includes('attempt 1 started'));
  expect(second.output()).toMatch(/about 10 min left\n.*slow: attempt 1 started/);
  const [{ json }, { output }] = await Promise.all([box.planfold('status', '--json'), box.planfold('status')]);
  expect(json.seconds_left).toBeGreaterThan(500);
  expect(output).toMatch(/about \d+ min left/);
  box.signal('go');
  await second.done;
  expect(await box.planfold('replay', '--check')).toMatchObject({ code: 0 });
});
