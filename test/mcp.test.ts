import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isAlive } from '../packages/agents/src/processes/testing/children.ts';
import { connect } from './support/mcp.ts';
import { sandbox, signal, until, waitFor } from './support/sandbox.ts';

test('an agent checks, starts, reads and steers a run, and starts one only with --allow-run', async () => {
  const box = sandbox({ 'planfold.config.json': { retries: 0 } });
  const plan = box.plan([
    { id: 'flaky', run: '[ $PLANFOLD_ATTEMPT = 2 ] || { echo no database; exit 1; }; echo x > x.txt' },
    { id: '--failed', run: `${signal('working')}; ${waitFor('never')}` },
  ]);
  const broken = box.plan([{ id: 'A', depends_on: ['Z'] }], 'broken.json');
  const logged = (type) => box.events().filter((event) => event.type === type);

  const trusted = await connect(box, '--allow-run');
  expect((await trusted.call('start_run', { plan: broken })).refused).toContain('no task has that id');
  box.write({ '../TODO.md': '# Hall\n\n- [ ] Paint it\n\n## Out of scope\n\n- [ ] Gild it\n' });
  expect(await trusted.call('check_plan', { plan: '../TODO.md' })).toMatchObject({
    tasks: expect.arrayContaining([expect.objectContaining({ title: 'Paint it', line: 3 })]),
    left_out: [{ why: expect.any(String), end_line: 7 }],
  });
  expect(await trusted.call('infer_plan', { plan: broken })).toMatchObject({ ok: false });
  const started = await trusted.call('start_run', { plan, concurrency: 2 });
  expect(started.status).toBe('running');
  await box.signalled('working');
  await until(() => logged('task.failed').length === 1);
  expect(await trusted.call('stop_run')).toMatchObject({ run: started.run, status: 'interrupted' });

  const { client, call, called, names } = await connect(box);
  expect(trusted.names).toEqual([
    ...names,
    'infer_plan',
    'start_run',
    'stop_run',
    'pull_request',
    'take_feedback',
    'file_issues',
  ]);
  expect((await trusted.call('take_feedback')).refused).toContain('has no remote');
  expect((await trusted.call('pull_request')).refused).toContain('has landed nothing');
  expect((await trusted.call('file_issues')).refused).toContain('has no remote');
  await expect(call('start_run', { plan })).rejects.toThrow(/start_run.*not found/);
  expect(await call('check_plan', { plan: broken })).toMatchObject({
    ok: false,
    problems: [{ code: 'unknown_dependency' }],
  });
  expect((await call('status', { only: ['failed'] })).tasks.map(({ id }) => id)).toEqual(['flaky']);
  expect((await call('status', { runId: 'x' })).refused).toContain('runId');
  expect((await call('show_task', { task: 'flaky' })).failure.output).toBe('no database');

  await call('add_discovery', { type: 'blocker', data: '--worker=$(touch pwned)' });
  expect((await call('discoveries')).discoveries).toMatchObject([
    { type: 'blocker', worker: 'mcp', data: { issue: '--worker=$(touch pwned)' } },
  ]);

  expect((await call('tell', { task: 'flaky', note: 'Hurry' })).refused).toContain('No agent works on flaky');
  expect((await call('redo', { task: 'flaky', notes: [{ text: 'Why', path: 'x.txt' }] })).refused).toContain(
    'no file x.txt',
  );
  expect((await call('drop', { task: 'flaky' })).refused).toContain('flaky has not landed');
  expect((await call('sync', { dry_run: true })).would).toEqual([expect.stringContaining('already holds all of main')]);

  expect((await call('runs')).runs).toMatchObject([{ run: started.run, status: 'interrupted', merged: false }]);
  expect(await call('clean', { run: started.run })).toMatchObject({ removed: [], archived: [] });

  expect((await call('skip', { task: '--failed' })).tasks[1].status).toBe('skipped');
  expect((await call('retry', { tasks: ['nope'] })).refused).toMatch(
    /has no task "nope"\.\nIts tasks are flaky, --failed/,
  );
  await call('retry', { tasks: ['flaky'], note: '--yes, it is up now' });
  expect(logged('task.retried')).toMatchObject([{ task: 'flaky', note: '--yes, it is up now' }]);

  // The run outlives the server that set it going.
  await client.close();
  const { pid } = logged('run.resumed').at(-1).writer;
  await until(() => logged('task.landed').length === 1 && !isAlive(pid));
  expect(box.git('show', `${started.branch}:x.txt`)).toBe('x');
  expect(box.exists(join(box.repo, 'pwned'))).toBe(false);
  expect(new Set([...called, ...trusted.called])).toEqual(new Set(trusted.names));
});

test('retry approves no command that the plan has gained since the run began', async () => {
  const box = sandbox({ 'planfold.config.json': { retries: 0 } });
  await box.run([{ id: 'a', run: 'false' }]);
  const logged = box.events();
  box.plan([{ id: 'a', run: 'touch a.txt' }]);
  const { call } = await connect(box);
  expect((await call('retry', { failed: true })).refused).toContain('need your approval');
  expect(box.events()).toEqual(logged);
});
