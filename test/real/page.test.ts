// The page in Chromium, on real runs of the built binary.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isAlive } from '../../packages/agents/src/processes/testing/children.ts';
import { ask, servedPage } from '../support/page.ts';
import { projectRoot, sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { watching } from '../watch/support.ts';
import { breakableLink, openPage } from './support/browser.ts';

const SCRIPT = '<script>alert("title")</script>';
const IMAGE = '<img src=x onerror=alert(1)>';

async function startRun(box, tasks, ...flags) {
  const run = box.start(['run', box.plan(tasks), '-y', '--retries', '0', ...flags]);
  await until(() => box.events().length > 0);
  return { run, url: (await servedPage(box)).url };
}

test('it follows a run, opens a failed task, retries it and moves the slider, showing markup as text', async () => {
  const box = sandbox();
  const { run, url } = await startRun(box, [
    {
      id: 'first',
      title: SCRIPT,
      run: `echo '${IMAGE}'; ${waitFor('go')}; echo '${IMAGE}' > page.html
        echo '{"type":"convention","worker":"first","data":{"rule":"${IMAGE}"}}' >> "$PLANFOLD_DISCOVERIES"`,
    },
    {
      id: 'second',
      depends_on: ['first'],
      run: 'echo $PLANFOLD_ATTEMPT > attempt.txt',
      verify: 'grep -q 2 attempt.txt || { echo "expected" 2; exit 1; }',
    },
    { id: 'third', depends_on: ['second'], run: 'echo done > third.txt' },
  ]);
  const { page, panel, button, nodeIs, runIs } = await openPage(url);

  await nodeIs('first', 'running');
  await nodeIs('second', 'pending');
  await page.getByRole('region', { name: 'In progress' }).getByText(IMAGE).waitFor();
  await page.getByRole('option', { name: SCRIPT }).click();
  expect(await panel.getByRole('heading', { level: 2 }).textContent()).toBe(SCRIPT);
  await panel.getByRole('log').getByText(IMAGE).waitFor();
  box.signal('go');
  await nodeIs('first', 'completed');
  await button('Diff').click();
  await panel.locator('.line.added').getByText(IMAGE).waitFor();
  await page.keyboard.press('Escape');
  await page.getByRole('button', { name: 'Discoveries' }).click();
  await page.getByRole('definition').getByText(IMAGE).waitFor();
  expect(await page.locator('body script, img[src=x]').count()).toBe(0);

  await runIs('failed');
  await nodeIs('third', 'skipped');
  expect((await run.done).code).toBe(1);
  await page.locator('.node.failed').click();
  await panel.getByText('expected 2', { exact: true }).waitFor();
  await panel.getByRole('button', { name: 'Attempts' }).click();
  await panel.getByRole('button', { name: 'grep -q 2' }).last().click();
  await panel.getByRole('log').getByText('expected 2').waitFor();
  await panel.getByLabel('A note for the next attempt').fill('try once more');
  await page.keyboard.press('Enter');
  await runIs('completed');
  await button('Overview').click();
  await panel.getByText('proven: a check of its own failed before').waitFor();
  await until(async () => (await page.title()).startsWith('3/3 · '));
  const logged = (type) => box.events().find((event) => event.type === type);
  expect(logged('task.retried')).toMatchObject({ task: 'second', note: 'try once more' });
  const bars = await page.locator('.lane.critical .span.work').evaluateAll((all) => all.map(({ title }) => title));
  expect(bars.map((title) => title.split(' after ')[0])).toEqual([
    'first, attempt 1, work: passed',
    'second, attempt 1, work: failed',
    'second, attempt 2, work: passed',
    'third, attempt 1, work: passed',
  ]);

  await page.getByRole('slider').fill(String(logged('task.failed').seq));
  await nodeIs('second', 'failed');
  await nodeIs('third', 'skipped');
  await panel.getByText('expected 2', { exact: true }).waitFor();
  expect(await button('Retry').count()).toBe(0);
  await page.keyboard.press('Home');
  await nodeIs('first', 'pending');
  await button('Latest').click();
  await nodeIs('third', 'completed');
  await until(() => !isAlive(logged('run.resumed').writer.pid));
});

test('it catches up after a lost connection, asks even on a double-click, skips and stops', async () => {
  const box = sandbox();
  const { run, url } = await startRun(box, [
    { id: 'quick', run: `${waitFor('go')}; echo x > x.txt` },
    { id: 'slow', run: `echo before; ${waitFor('go')}; echo after; ${signal('printed')}; sleep 600` },
    { id: 'other', run: 'sleep 600' },
    { id: 'behind', depends_on: ['slow'], run: 'true' },
  ]);
  const link = await breakableLink(url);
  const { page, panel, button, nodeIs, runIs } = await openPage(link.url);
  await page.locator('.node.running', { hasText: 'slow' }).click();
  await panel.getByRole('log').getByText('before').waitFor();

  link.cut();
  await page.getByText('The connection to planfold is lost').waitFor();
  box.signal('go');
  await box.signalled('printed');
  await until(() => box.events().some(({ type }) => type === 'task.landed'));
  link.mend();
  await nodeIs('quick', 'completed');
  await panel.getByRole('log').getByText('after').waitFor();
  expect(await panel.getByRole('log').textContent()).toBe('before\nafter\n');
  expect(await page.getByRole('alert').textContent()).toBe('');

  await button('Skip').dblclick();
  await button('Skip it and its dependents?').click();
  await nodeIs('behind', 'skipped');
  await button('Overview').click();
  await panel.getByRole('button', { name: 'behind' }).click();
  await panel.getByRole('heading', { name: 'Do behind' }).waitFor();
  expect((await ask(url, 'api/actions?task=behind')).json.actions).toEqual([]);
  await button('Stop').click();
  await button('Stop the run?').click();
  await runIs('interrupted');
  expect((await run.done).code).toBe(130);
});

test('a task at work is told something, and a run that has halted says which button goes on', async () => {
  const box = sandbox();
  const agent = `grep -q 'use tabs' || { ${signal('working')}; sleep 600; }; echo tabs > told.txt`;
  const failing = ['A', 'B', 'C', 'D', 'E', 'F'].map((id) => ({ id, depends_on: ['told'], run: 'exit 7' }));
  const { url } = await startRun(box, [{ id: 'told' }, ...failing], '--agent-cmd', agent, '--concurrency', '1');
  const { page, panel, nodeIs } = await openPage(url);
  await box.signalled('working');
  await page.getByRole('option', { name: 'Do told' }).click();
  await panel.getByLabel('A note for its agent').pressSequentially('use tabs\n');
  await page.getByRole('dialog').getByRole('button', { name: 'Tell' }).click();
  await nodeIs('told', 'completed');
  expect(box.git('show', `${box.events()[0].branch}:told.txt`)).toBe('tabs');
  await page.getByRole('button', { name: 'Close the task' }).click();
  await page.getByText('Once it is fixed: press Retry failed.').waitFor();
});

test('under watch, the graph and its problems follow each save, with no run', async () => {
  const box = sandbox();
  const first = { id: 'first', run: 'echo x > x.txt' };
  const daemon = await watching(box, box.plan([first]));
  const { page, panel, nodeIs, runIs } = await openPage(/http:\S+/.exec(daemon.output())[0]);
  await runIs('not started');
  await page.locator('.node').click();
  await panel.getByText('echo x > x.txt').waitFor();

  box.plan([
    { ...first, run: 'echo y > y.txt', depends_on: ['second'] },
    { id: 'second', depends_on: ['first'] },
  ]);
  await page.getByRole('alert').getByText('depend on each other in a cycle').waitFor();
  await nodeIs('second', 'pending');
  await panel.getByText('echo y > y.txt').waitFor();
  box.plan([{ id: 'second' }]);
  await page.getByRole('alert').getByText('cycle').waitFor({ state: 'detached' });
  await until(async () => (await page.locator('.node').count()) === 1);
  expect(await panel.count()).toBe(0);
});

test("under watch --run, an edit changes the run's graph, and its new command is shown until approved", async () => {
  const box = sandbox();
  const first = { id: 'first', run: '[ $PLANFOLD_ATTEMPT = 2 ] && echo x > x.txt' };
  await box.run([first], '--retries', '0');
  const daemon = await watching(box, box.plan([first]), '--run');
  const { page, button, nodeIs, runIs } = await openPage(/http:\S+/.exec(daemon.output())[0]);
  await button('Retry failed').click();
  await runIs('completed');

  box.plan([first, { id: 'added', depends_on: ['first'], run: 'echo y > y.txt' }]);
  await nodeIs('added', 'waiting');
  await page.getByRole('alert').getByText('added (run): echo y > y.txt').waitFor();
  await button('Read and approve').click();
  await page.getByRole('dialog').getByText('echo y > y.txt').waitFor();
  await button('Approve').click();
  await nodeIs('added', 'completed');
  expect(await page.getByRole('alert').textContent()).toBe('');

  await page.getByRole('slider').fill('1');
  await nodeIs('first', 'pending');
  await until(async () => (await page.locator('.node').count()) === 1);
});

test("a built-in agent's events are shown as words, with their cost and worker", async () => {
  const box = sandbox();
  const recording = join(projectRoot, 'packages/agents/src/fixtures/claude/edit.ndjson');
  box.write({
    [join(box.bin, 'claude')]: `#!/bin/sh\ncat >/dev/null; echo x > x.txt\nsed "s|/sandbox/repo|$PWD|g" "$RECORDING"\n`,
  });
  box.env.RECORDING = recording;
  const { json } = await box.run([{ id: 'A' }], '--agent', 'claude');
  const { page, panel, button } = await openPage((await servedPage(box)).url);
  await page.getByRole('option').click();
  await panel.getByText(`${json.tokens} tokens, $`).waitFor();
  await button('Output').click();
  await panel.getByRole('log').getByText('Bash cat a.txt').waitFor();
  expect(await panel.getByRole('log').textContent()).toBe(
    'Write a.txt\nBash cat a.txt\nHandled 401 and 429: the rate limit is fixed.\n',
  );
  await button('Raw').click();
  await panel.getByRole('log').getByText('"session_id"').waitFor();

  // The line that a run on workers logs, written here so that this suite needs no Temporal server.
  const { v, seq, ts } = box.events().at(-1);
  const assigned = { v, seq: seq + 1, ts, type: 'attempt.assigned', task: 'A', attempt: 1, worker: 'builder-2' };
  appendFileSync(join(box.runFolder(), 'executions.ndjson'), `${JSON.stringify(assigned)}\n`);
  await page.getByRole('option', { name: 'on builder-2' }).waitFor();
  await panel.getByRole('button', { name: 'Attempts' }).click();
  await panel.getByText('claude · on builder-2').waitFor();
});

test('1,000 tasks can be searched and opened by keyboard, in light and dark', async () => {
  const box = sandbox();
  const tasks = Array.from({ length: 1000 }, (_, index) => ({
    id: `T${index}`,
    depends_on: index === 0 ? [] : [`T${Math.floor((index - 1) / 4)}`, `T${Math.floor((index - 1) / 7)}`],
    run: 'sleep 600',
  }));
  const { page, panel, button, nodeIs } = await openPage((await startRun(box, tasks)).url);
  await nodeIs('T0', 'running');
  expect(await page.locator('.node').count()).toBe(1000);
  expect(await page.getByRole('option').count()).toBeLessThan(40);
  const opened = (id) => panel.getByRole('heading', { name: `Do ${id}`, exact: true }).waitFor();

  await page.keyboard.press('/');
  await page.keyboard.type('t73');
  await page.keyboard.press('Enter');
  await opened('T73');
  await page.keyboard.press('ArrowDown');
  await opened('T730');
  await page.keyboard.press('/');
  await page.keyboard.press('Escape');
  await page.keyboard.press('End');
  await opened('T999');
  await page.getByRole('option', { name: 'Do T999', selected: true }).waitFor();
  await page.waitForURL(/#task=T999$/);
  await page.reload();
  await opened('T999');
  await page.evaluate(() => (location.hash = 'task=T5'));
  await opened('T5');

  const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)[0]));
  expect(await red()).toBeGreaterThan(200);
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await red()).toBeLessThan(50);
  await button('Switch between light and dark').press('Enter');
  await until(async () => (await red()) > 200);
});
