import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { binary, sandbox, signal, waitFor } from './support/sandbox.ts';

const api = await import(join(dirname(binary), 'api.js'));

test('the package exports just what its types declare', () => {
  const declared = fs
    .readFileSync(join(dirname(binary), 'api.d.ts'), 'utf8')
    .matchAll(/^export (?:function|class) (\w+)/gm);
  expect(Object.keys(api).sort()).toEqual([...declared].map(([, name]) => name).sort());
});

test('a program loads a plan, stops its run, continues it, and reads and replays its log', async () => {
  const box = sandbox();
  const place = { cwd: box.repo, env: box.env };
  const task = { id: 'a', run: `${signal('begun')}; ${waitFor('go')}; touch a.txt`, verify: 'test -f a.txt' };
  const broken = api.loadPlan(box.plan([{ ...task, depends_on: ['a'] }]), place);
  await expect(api.runPlan(broken, place)).rejects.toThrow(api.PlanfoldError);
  const plan = api.loadPlan(box.plan([task]), place);
  await expect(api.runPlan(plan, { ...place, settings: { retires: 1 } })).rejects.toThrow(/settings: .*retires/);

  const stop = new AbortController();
  void box.signalled('begun').then(() => stop.abort());
  const { run, status } = await api.runPlan(plan, { ...place, signal: stop.signal });
  expect(status).toBe('interrupted');

  box.signal('go');
  const seen = [];
  const finished = await api.continueRun(run, { ...place, onEvent: (event) => seen.push(event) });
  expect(finished).toMatchObject({ status: 'completed', tasks: [{ id: 'a', evidence: 'proven' }] });
  expect(api.readLog(run, place)).toEqual(box.events());
  expect(seen).toEqual(box.events().slice(-seen.length));
  expect(await api.readRun(undefined, place)).toEqual(finished);
  expect((await api.readRun(run, { ...place, until: 1 })).tasks[0].status).toBe('pending');

  const view = join(box.runFolder(), 'execution.md');
  const written = box.read(view);
  fs.rmSync(view);
  expect(await api.replayRun(run, place)).toContain(view);
  expect(box.read(view)).toBe(written);
});

test('a program retries with a note, skips and accepts, and a request that makes no sense is refused', async () => {
  const box = sandbox({ 'planfold.config.json': { retries: 0 } });
  const place = { cwd: box.repo, env: box.env };
  const tasks = [
    { id: 'a', run: 'touch a.txt', verify: 'false' },
    { id: 'b', run: 'false' },
  ];
  const { run } = await api.runPlan(api.loadPlan(box.plan(tasks), place), place);
  await expect(api.retryTasks(run, [], place)).rejects.toThrow('No task was named.');
  await expect(api.skipTask(run, 'z', place)).rejects.toThrow(api.PlanfoldError);

  await api.skipTask(run, 'b', place);
  const retried = await api.retryTasks(run, 'failed', { ...place, note: 'once more' });
  expect(retried.tasks).toMatchObject([{ status: 'failed', attempts: 2 }, { status: 'skipped' }]);
  expect(box.events().find(({ type }) => type === 'task.retried').note).toBe('once more');
  const accepted = await api.acceptTask(run, 'a', place);
  expect(accepted.tasks[0]).toMatchObject({ status: 'completed', evidence: 'overridden' });
  expect(await api.stopRun(run, place)).toEqual(accepted);
});

test('a program tells, redoes, syncs and drops', async () => {
  const agent = { command: 'grep -o "Use the [a-z]* key" > key.txt' };
  const box = sandbox({ 'planfold.config.json': { agent: 'mine', agents: { mine: agent } } });
  const place = { cwd: box.repo, env: box.env };
  const plan = api.loadPlan(box.plan([{ id: 'a' }]), place);
  const { run, branch } = await api.runPlan(plan, { ...place, signal: AbortSignal.abort() });
  await api.tellTask(run, 'a', 'Use the red key', place);
  await api.continueRun(run, place);
  await api.redoTask(run, 'a', [{ text: 'Use the blue key', path: 'key.txt', line: 1 }], place);
  expect(box.git('show', `${branch}:key.txt`)).toBe('Use the red key\nUse the blue key\nUse the red key');

  box.commit({ 'news.txt': '' });
  expect((await api.syncRun(run, { ...place, dryRun: true })).would[0]).toBe('main has 1 commit that the run lacks.');
  await api.syncRun(run, place);
  const { errands } = await api.dropTask(run, 'a', place);
  expect([errands.map(({ status }) => status), box.git('diff', 'main', branch)]).toEqual([
    ['completed', 'completed'],
    '',
  ]);
});
