// What can be seen of workers without Temporal. The rest is in test/real/temporal-*.test.ts.
import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';

test("without Temporal's SDK, each command says what to install and starts nothing", async () => {
  const box = sandbox();
  const [run, worker] = await Promise.all([
    box.run([{ id: 'A', run: 'touch a' }], '--temporal', '127.0.0.1:1'),
    box.planfold('worker', '--temporal', '127.0.0.1:1', '--repo', box.repo),
  ]);

  expect([run.code, worker.code]).toEqual([2, 2]);
  expect(run.json.hint).toContain('npm install @temporalio/client @temporalio/envconfig');
  expect(worker.stderr).toContain('npm install @temporalio/worker @temporalio/envconfig');
  expect([box.exists('.workflow'), box.exists(box.env.XDG_STATE_HOME)]).toEqual([false, false]);
});

test('only a flag sends a run to workers, and --remote alone is a mistake', async () => {
  const tasks = [{ id: 'A', run: 'touch a' }];
  const [fromFile, alone] = await Promise.all([
    sandbox({ 'planfold.config.json': { temporal: '127.0.0.1:1' } }).run(tasks),
    sandbox().run(tasks, '--remote', 'origin'),
  ]);

  expect([fromFile.code, alone.code]).toEqual([2, 2]);
  expect(fromFile.json.error).toMatch(/planfold\.config\.json.*temporal/);
  expect(alone.json.hint).toContain('Add --temporal');
});
