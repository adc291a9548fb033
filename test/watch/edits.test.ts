import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor, withTasks } from '../support/sandbox.ts';
import { agent, doing, look, promptOf, watching } from './support.ts';

test('each kind of edit reaches a live run', async () => {
  const box = sandbox();
  const plan = {
    slow: doing('slow', `echo begun > begun.txt; ${signal('slow')}; ${waitFor('never')}`),
    doomed: doing('doomed', `echo half > doomed.txt; ${signal('doomed')}; ${waitFor('never')}`),
    later: doing('later', 'echo old > later.txt', { depends_on: ['slow'] }),
    broken: doing('broken', 'exit 1'),
  };
  const save = () => box.plan(Object.values(plan));
  const daemon = await watching(box, save(), '--run', '-y', '--retries', '0', '--agent-cmd', agent);
  await Promise.all([box.signalled('slow'), box.signalled('doomed')]);

  plan.fresh = doing('fresh', 'echo fresh > fresh.txt');
  await daemon.says('fresh: landed', save);
  await until(() => look(box).task('broken').status === 'failed');

  plan.slow = doing('slow', 'cat begun.txt > slow.txt');
  plan.later.description = 'Do: echo new > later.txt';
  plan.broken = doing('broken', 'echo mended > broken.txt');
  delete plan.doomed;
  delete plan.fresh;
  const run = await daemon.rests(save);

  expect(run.status).toBe('completed');
  const landed = (name) => box.git('show', `${run.branch}:${name}.txt`);
  expect(['slow', 'later', 'broken', 'fresh'].map(landed)).toEqual(['begun', 'new', 'mended', 'fresh']);
  expect(['slow', 'later', 'broken', 'fresh'].map((id) => run.task(id).attempts)).toEqual([2, 1, 2, 1]);
  expect(promptOf(box, 'slow', 2)).toMatch(/description changed from .*begun.* to .*slow\.txt/);
  expect(run.task('doomed')).toMatchObject({ status: 'skipped', error: 'removed from the plan' });
  expect(box.git('show', `${run.task('doomed').ref}:doomed.txt`)).toBe('half');
  expect(run.task('fresh')).toMatchObject({ status: 'completed', warnings: [expect.stringContaining('removed')] });
  expect((await box.planfold('replay', '--check')).code).toBe(0);
});

test('run --continue redoes an edited task, and of its dependents only the one whose check now fails', async () => {
  const box = sandbox();
  const plan = [
    doing('name', 'echo one > name.txt'),
    { id: 'copy', run: 'cp name.txt copy.txt', verify: 'cmp name.txt copy.txt', depends_on: ['name'] },
    { id: 'other', run: 'touch other.txt', verify: 'test -f other.txt', depends_on: ['copy'] },
  ];
  const first = await box.run(plan, '--agent-cmd', agent);
  const goOn = async (...flags) => withTasks(await box.planfold('run', '--continue', '--json', ...flags));

  plan[0].description = 'Do: echo two > name.txt';
  box.plan([...plan, { id: 'added', run: 'cp copy.txt added.txt', depends_on: ['other'] }]);
  const events = box.events().length;
  const refused = await goOn();
  expect([refused.code, box.events().length]).toEqual([2, events]);
  expect(refused.stderr).toContain('cp copy.txt added.txt');

  const second = await goOn('-y');
  expect(second.code).toBe(0);
  expect(second.json.tasks.map(({ attempts }) => attempts)).toEqual([2, 2, 1, 1]);
  expect(promptOf(box, 'name', 2)).toMatch(/finished once[^]*from "Do: echo one.* to "Do: echo two/);
  expect(second.task('other')).toMatchObject({ commit: first.task('other').commit, evidence: 'proven' });
  expect(box.events().filter(({ type }) => type === 'task.rechecking')).toMatchObject([
    { task: 'copy' },
    { task: 'other' },
  ]);
  const trailers = box.git(
    'log',
    '--reverse',
    '--format=%(trailers:key=Task-ID,valueonly,separator=)',
    `main..${first.json.branch}`,
  );
  expect(trailers.split('\n')).toEqual(['name', 'copy', 'other', 'name', 'copy', 'added']);
  expect(box.git('show', `${first.json.branch}:added.txt`)).toBe('two');
});

test('saves as they really come redo nothing: broken, renamed, recreated, switched, in bursts and our own', async () => {
  const file = (id) => `work/.task/${id}.json`;
  const task = (id) => ({ id, title: `Write ${id}`, run: `cat *.md > ${id}.txt` });
  const box = sandbox({ 'README.md': 'A project\n', [file('a')]: task('a') });
  box.git('switch', '-qc', 'other');
  box.commit({ [file('a')]: { ...task('a'), run: 'touch wrong' }, [file('x')]: task('x') });
  box.git('switch', '-q', 'main');
  const daemon = await watching(box, 'work/.task', '--run', '-y');
  await until(() => daemon.count('for edits.') === 1);

  await daemon.says('is not the one on main', () => box.git('switch', '-q', 'other'));
  box.git('switch', '-q', 'main');
  await daemon.says('The last good plan stays in force', () => box.write({ [file('a')]: '{"id": "a", "ti' }));
  const { run, id, title } = task('a');
  await daemon.says('valid again', () =>
    box.write({ [file('a')]: JSON.stringify({ run, title, id, status: 'done' }) }),
  );

  await daemon.rests(() => {
    box.write({ 'work/.task/b.json.tmp': task('b') });
    fs.renameSync(join(box.repo, 'work/.task/b.json.tmp'), join(box.repo, file('b')));
  });
  await daemon.rests(() => {
    fs.rmSync(join(box.repo, 'work'), { recursive: true });
    box.write(Object.fromEntries(['a', 'b', 'c'].map((name) => [file(name), task(name)])));
  });

  // Merging writes the results back, and what the user commits after that reaches the next task.
  expect((await box.planfold('merge')).output).toContain('Recorded the results');
  box.commit({ 'README.md': 'Edited by hand\n' });
  const last = await daemon.rests(() => {
    for (let count = 1; count <= 20; count += 1) box.write({ [file('d')]: { ...task('d'), title: `Save ${count}` } });
  });
  expect(last.tasks.map(({ id, status, attempts }) => [id, status, attempts])).toEqual(
    ['a', 'b', 'c', 'd'].map((name) => [name, 'completed', 1]),
  );
  expect(last.task('d').title).toBe('Save 20');
  expect(box.git('show', `${last.branch}:d.txt`)).toBe('Edited by hand');
});
