// Putting a run right and merging it, in Chromium and with no terminal.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RAISE, says, shop } from '../evidence/saying-support.ts';
import { ask, servedPage } from '../support/page.ts';
import { sandbox, until } from '../support/sandbox.ts';
import { look, watching } from '../watch/support.ts';
import { openPage } from './support/browser.ts';

const plan = (check) => [
  { id: 'fee', title: 'Add the booking fee' },
  { id: 'label', title: 'Print the label', verify: check },
  { id: 'tax', title: 'Work out the tax', verify: 'grep -q 21 tax.txt' },
  { id: 'extra', title: 'Write the greeting', files: ['greeting.txt'] },
];

test('a run with a failure, a dispute and a questioned task is understood, put right and merged', async () => {
  const box = shop({
    fee: RAISE,
    label: 'grep -q shorter "$SCRATCH/prompt-label-$turn" && echo x > label.txt || echo long > label.txt',
    tax: `echo 19 > tax.txt; ${says({ status: 'disputed', reason: 'the rate is 19' })}`,
    extra: 'echo hello > greeting.txt; echo x > stray.txt',
  });
  await box.work(plan('test -f wrong.txt'), '--retries', '0');
  const { branch } = look(box);
  const { page, button, nodeIs, runIs } = await openPage((await servedPage(box)).url);
  const [verdict, dialog] = [page.getByRole('region', { name: 'Verdict' }), page.getByRole('dialog')];
  const confirm = async (text, label) => {
    await dialog.getByText(text).waitFor();
    await dialog.getByRole('button', { name: label, exact: true }).click();
  };
  const open = async (title) => {
    await dialog.waitFor({ state: 'detached' });
    // The first leaves the note field, if that has the focus.
    for (const key of ['Escape', 'Escape']) await page.keyboard.press(key);
    await verdict.getByRole('button', { name: title }).click();
  };

  await verdict.getByText('3 tasks need you').waitFor();
  expect(await verdict.getByRole('listitem').allTextContents()).toEqual([
    expect.stringMatching(/^questioned.*test\/price\.test\.sh/),
    expect.stringMatching(/^disputed.*the rate is 19.*tax\.txt/),
    expect.stringMatching(/^failed.*test -f wrong\.txt.*label\.txt/),
    expect.stringMatching(/^warning.*did not declare: stray\.txt/),
  ]);
  expect(await page.getByRole('option').getByRole('img', { name: 'with a warning' }).count()).toBe(2);
  await button('1 questioned').click();
  await until(async () => (await page.getByRole('option').count()) === 1);

  await page.setViewportSize({ width: 390, height: 720 });
  await page.reload();
  await verdict.getByText('Open fee, and settle it').waitFor();
  const { y, height } = await verdict.boundingBox();
  expect(y + height).toBeLessThanOrEqual(720);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await open('Work out the tax');
  await button('Accept').dblclick();
  await confirm('Land the work of tax as it stands', 'Accept');
  await nodeIs('tax', 'completed');
  await runIs('failed');
  await page.setViewportSize({ width: 1440, height: 860 });

  // What is approved is the text that was read, and not what the plan holds by then.
  box.plan(plan('test -s label.txt'));
  await open('Print the label');
  await button('Retry').click();
  await dialog.getByText('test -s label.txt').waitFor();
  box.plan(plan('test -f label.txt'));
  await confirm('test -s label.txt', 'Approve and retry');
  await dialog.getByText('This has changed since you read it').waitFor();
  expect(look(box).task('label').status).toBe('failed');
  await confirm('test -f label.txt', 'Approve and retry');
  await runIs('completed');

  await page.getByLabel('What should be changed').fill('make it shorter');
  await page.keyboard.press('Enter');
  await confirm('Redo label: make it shorter', 'Redo');
  await until(() => box.git('show', `${branch}:label.txt`) === 'x' && look(box).status === 'completed');

  // A refusal goes with the next action.
  box.git('switch', '-q', branch);
  await open('Write the greeting');
  await button('Drop').click();
  await confirm('Take out extra', 'Drop');
  await page.getByRole('alert').getByText('never moves a branch under someone').waitFor();
  box.git('switch', '-q', 'main');
  await button('Drop').click();
  await confirm('Take out extra', 'Drop');
  await nodeIs('extra', 'skipped');
  await runIs('completed');
  expect(await page.getByRole('alert').textContent()).toBe('');

  await open('Add the booking fee');
  await button('Accept').click();
  await confirm('Keep fee on the branch as it is', 'Accept');
  await dialog.waitFor({ state: 'detached' });
  await page.keyboard.press('Escape');
  await verdict.getByText('Read the changes, then merge them').waitFor();
  await button('Merge').click();
  await dialog.getByText('into main, as a fast-forward').waitFor();
  await dialog.getByLabel('Squash').check();
  const before = box.git('rev-parse', 'main');
  await confirm('into main, as a squash', 'Merge');
  await verdict.getByText('its work is merged').waitFor();
  await runIs('merged');
  expect(box.git('rev-parse', 'main^@')).toBe(before);
  // The drop is listed, and is no task.
  await page.getByText('3 of 4 tasks done').waitFor();
  expect(await button('Merge').count()).toBe(0);
  expect(['price.txt', 'tax.txt', 'label.txt'].map(box.read)).toEqual(['6\n', '19\n', 'x\n']);
  expect(box.exists('greeting.txt')).toBe(false);
});

/** Makes a request as the page does. `agree` makes it again, with the answer to its question. */
async function order(box, url, request) {
  const post = async (agreed) =>
    (await ask(url, 'api/steer', { method: 'POST', body: { run: look(box).run, request, agreed } })).json;
  const answer = await post();
  return { ...answer, agree: () => post(answer.question.digest) };
}

const settings = { agent: 'resolver', agents: { resolver: { command: 'echo both > kept.txt' } } };

test('under watch --run a skip leaves a stopped run stopped, and nothing is merged or pushed unseen', async () => {
  const box = sandbox({ 'planfold.config.json': settings });
  const remote = join(box.root, 'remote.git');
  box.git('init', '-q', '--bare', remote);
  box.git('remote', 'add', 'origin', remote);
  const held = (id) => ({ id, depends_on: ['first'], run: `test -e "$SCRATCH/go" || sleep 600; echo run > ${id}.txt` });
  const tasks = [{ id: 'first', run: 'touch first.txt' }, held('kept'), held('skipped')];
  const daemon = await watching(box, box.plan(tasks), '--run', '-y');
  const [url] = /http:\S+/.exec(daemon.output());
  const offers = async () => (await ask(url, 'api/offers')).json.actions;
  await until(() => look(box).task('skipped').status === 'running');
  expect((await ask(url, 'api/view', { headers: { host: 'phone.test' } })).status).toBe(403);

  await daemon.rests(() => order(box, url, { action: 'stop' }));
  const starts = () => box.events().filter(({ type }) => type === 'attempt.started').length;
  const before = starts();
  box.signal('go');
  const stopped = await daemon.rests(() => order(box, url, { action: 'skip', task: 'skipped' }));
  expect([stopped.status, stopped.task('skipped').status, starts()]).toEqual(['interrupted', 'skipped', before]);
  expect(await offers()).toEqual(['continue', 'merge', 'pr']);
  expect((await order(box, url, { action: 'merge' })).question).toMatchObject({
    needsForce: true,
    warnings: [expect.stringContaining('is interrupted')],
  });

  const early = await order(box, url, { action: 'pr' });
  expect(early.question.lines[0]).toBe(`Push ${stopped.branch} to origin?`);
  await daemon.rests((await order(box, url, { action: 'continue' })).agree);
  expect((await early.agree()).error).toBe('This has changed since you read it.');
  expect(box.git('ls-remote', 'origin')).toBe('');

  box.commit({ 'mine.txt': 'x' });
  expect(await offers()).toEqual(['sync', 'merge', 'pr']);
  const { branch, tip } = await daemon.rests((await order(box, url, { action: 'sync' })).agree);
  expect(box.git('show', `${branch}:mine.txt`)).toBe('x');
  expect((await (await order(box, url, { action: 'pr' })).agree()).told).toEqual([`Pushed ${branch}.`]);
  expect(box.git('ls-remote', 'origin', branch)).toContain(tip);

  box.commit({ 'kept.txt': 'mine\n', 'planfold.config.json': { ...settings, verify: 'test -f kept.txt' } });
  const merging = await order(box, url, { action: 'merge' });
  expect(merging.question.commands).toEqual([[expect.any(String), 'test -f kept.txt']]);
  expect(merging.question.warnings).toContainEqual(expect.stringMatching(/conflicts with main[^]*kept\.txt/));
  expect((await merging.agree()).told[0]).toBe(`Merged ${branch} into main.`);
  expect(box.read('kept.txt')).toBe('both\n');
});

test("an earlier run is opened from the list, with its closing check's output, and is steered by itself", async () => {
  const box = sandbox({ 'planfold.config.json': { verifyFinal: 'echo the sum is $((1 + 2)); test -e "$SCRATCH/go"' } });
  const { json } = await box.run([{ id: 'old', run: 'touch old.txt' }]);
  box.signal('go');
  await box.run([{ id: 'new', run: 'touch new.txt' }], '--fresh');
  const { page, button, runIs } = await openPage((await servedPage(box)).url);
  await button('Runs').click();
  await page.getByRole('link', { name: 'failed' }).click();
  await page.getByRole('region', { name: 'Verdict' }).getByText('the sum is 3').waitFor();
  await button('Merge').click();
  await page
    .getByRole('dialog')
    .getByText(/^At the end, .*the sum is/)
    .waitFor();
  await button('Merge anyway').click();
  await runIs('merged');
  expect(['old.txt', 'new.txt'].map(box.exists)).toEqual([true, false]);
  await button('Continue').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Continue' }).click();
  await runIs('completed');
  expect(box.events(json.run).map(({ type }) => type)).toContain('run.resumed');
});
