// Reviewing a run's branch in Chromium, and what the page makes of a killed run.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { duration } from '../../packages/page/src/browser/format.ts';
import { project } from '../support/carried.ts';
import { ask, servedPage } from '../support/page.ts';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { plantSecrets } from '../support/secrets.ts';
import { openPage } from './support/browser.ts';

const MARKUP = '<img src=x onerror=alert(1)>';
const PRICE = `export function price(cents) {\n  return "${MARKUP}" + cents;\n}\n`;

test('a branch is read by file and by task, with its evidence, and comments on lines become one redo', async () => {
  const box = project(
    {
      A: [
        'cp "$SCRATCH/key" key.pem; echo "token = $(cat "$SCRATCH/token")" > settings.py',
        `rm key.pem settings.py; cp "$SCRATCH/price.js" .; echo '# one more' >> check.sh
       echo 'test -e price.js' > tests/price.test.sh`,
        'echo "// rounded" >> price.js',
      ],
      B: `{ echo '// from B'; cat price.js; } > new; mv new price.js`,
    },
    { 'check.sh': 'true\n' },
  );
  const secrets = plantSecrets(box);
  box.write({ [join(box.scratch, 'price.js')]: PRICE });
  const verify = 'test -e price.js && echo "it is" there || { echo "no such" price; exit 1; }';
  await box.run([
    { id: 'A', verify },
    { id: 'B', depends_on: ['A'], verify: 'sh check.sh' },
  ]);
  box.commit({ 'mine.txt': 'my own\n' });
  expect((await box.planfold('sync', '-y')).code).toBe(0);
  const { page, panel, button } = await openPage((await servedPage(box)).url);
  const file = (name) => page.getByRole('article', { name, exact: true });
  const filesShown = () =>
    page.locator('.diff').evaluateAll((all) => all.map((card) => `${card.parentNode.ariaLabel} ${card.ariaLabel}`));
  const isSeen = (name) => file(name).getByRole('button', { name: 'Seen' }).getAttribute('aria-pressed');
  const comment = async (line, text) => {
    await file('price.js')
      .getByRole('button', { name: `Comment on added line ${line}` })
      .press('Enter');
    await page
      .locator('.comment footer')
      .getByText(/^For A$/)
      .waitFor({ state: 'attached' });
    await page.getByLabel('Comment', { exact: true }).pressSequentially(`${text}\n`);
  };

  await button('Review').click();
  await file('price.js').locator('.hljs-string').getByText(MARKUP).waitFor();
  expect(await filesShown()).toEqual(['Harness check.sh', 'Tests tests/price.test.sh', 'Code price.js']);
  expect(await page.locator('img[src=x]').count()).toBe(0);
  await comment(3, 'round it');
  for (const key of 'ps') await page.keyboard.press(key);
  await file('check.sh').getByRole('button', { name: 'Seen' }).click();
  await file('tests/price.test.sh').getByRole('button', { name: 'Seen' }).click();
  await file('price.js').getByRole('button', { name: 'Seen' }).click();
  await page.getByText('2 of 3 files seen').waitFor();

  await page.keyboard.press('j');
  const evidence = page.getByRole('region', { name: 'Evidence' });
  for (const title of [
    'Its own check before the work',
    'Its own check after the work',
    'with the old tests on the new code',
  ])
    await evidence.getByText(title).first().click();
  for (const output of ['no such price', 'it is there']) await evidence.getByText(output).first().waitFor();
  await comment(1, 'name it');
  await page.getByRole('button', { name: /^Merge|sync/ }).click();
  await page.getByText('changes nothing').waitFor();

  await page.reload();
  await button('Review').click();
  await page.getByText('2 of 3 files seen').waitFor();
  await button('Redo A').click();
  await page.getByRole('dialog').getByRole('button', { name: 'Redo' }).click();
  await page.getByText('1 of 3 files seen').waitFor();
  expect([await isSeen('price.js'), await isSeen('check.sh')]).toEqual(['false', 'true']);
  // B has moved A's lines down, so the number from A's own diff would be wrong on the tip.
  expect(box.events().find(({ type }) => type === 'redo.asked').redos[0].notes).toEqual([
    { text: 'round it', path: 'price.js', line: 3, code: expect.stringContaining('> +   return') },
    { text: 'name it', path: 'price.js', code: expect.stringContaining('> + export function') },
  ]);
  expect(box.prompt('A', 3)).toContain('> + export function');
  expect(await page.getByRole('region', { name: 'Comments to send' }).count()).toBe(0);

  await page.keyboard.press('j');
  await until(async () => (await page.getByRole('heading', { name: /^Commit / }).count()) === 2);
  await button('Open the task').click();
  await button('Diff').click();
  await page.setViewportSize({ width: 390, height: 720 });
  await panel.getByLabel('Diff of').selectOption('Attempt 1');
  for (const name of ['key.pem', 'settings.py']) {
    await file(name).scrollIntoViewIfNeeded();
    await file(name).getByText('masked').first().waitFor();
  }
  const shown = await panel.textContent();
  expect(secrets.filter((secret) => shown.includes(secret))).toEqual([]);
  expect(await panel.locator('.line').evaluateAll((all) => all.filter((line) => line.scrollWidth > 390).length)).toBe(
    0,
  );
  await until(() => box.events().at(-1).type === 'run.finished');
});

test('odd files, known secrets, a drop and commits by hand are shown as they are', async () => {
  const agents = { mine: { command: 'true', envFile: '../agent.env' }, gone: { command: 'true', envFile: 'gone.env' } };
  const box = sandbox({
    'planfold.config.json': { copy: ['.env'], agents },
    '.gitignore': '.env\n',
    'old.js': PRICE,
    'menu.txt': Buffer.from('caf\xe9\n', 'latin1'),
  });
  const secrets = ['from-the-shell', 'from-dot-env', 'from-env-file'];
  box.env.API_TOKEN = secrets[0];
  box.write({
    '.env': `DB_PASSWORD=${secrets[1]}\n`,
    '../agent.env': `API_KEY=${secrets[2]}\n`,
    '../scratch/new/known.txt': `${secrets.join(' ')}\n`,
    '../scratch/new/logo.png': Buffer.from([137, 0, 1]),
    '../scratch/new/menu.txt': Buffer.from('caf\xe8\n', 'latin1'),
    [`../scratch/new/${MARKUP}\n\u202egnp.js`]: 'x\n',
  });
  await box.run([
    { id: 'odd', title: `Use ${secrets[1]}`, run: 'cp "$SCRATCH"/new/* .; mv old.js new.js' },
    { id: 'dropped', run: 'echo x > dropped.txt' },
  ]);
  await box.planfold('drop', 'dropped', '-y');
  expect((await box.planfold('show', 'odd')).stdout).toContain('+[masked] [masked] [masked]');
  const { title, body } = (await box.planfold('pr', '--dry-run', '--json')).json;
  expect([title, body.includes(secrets[1])]).toEqual(['Use [masked]', false]);

  const { branch } = box.events()[0];
  const byHand = async (change) => {
    box.git('switch', '-q', branch);
    change();
    box.git('switch', '-q', 'main');
    await page.evaluate(() => dispatchEvent(new Event('focus')));
  };
  const { page, panel, button } = await openPage((await servedPage(box)).url);
  const cards = async (count) => {
    await until(async () => (await page.locator('.diff > :is(.lines, p)').count()) === count);
    return page.locator('.diff').allTextContents();
  };
  await page.getByText('unchecked: nothing shows that it works').waitFor();
  await button('Review').click();
  expect(await cards(5)).toEqual([
    expect.stringContaining(`${MARKUP}\\n\\u202egnp.js new`),
    expect.stringContaining('[masked] [masked] [masked]'),
    expect.stringMatching(/^logo\.png.*Binary/),
    expect.stringMatching(/^menu\.txt.*café.*cafè/),
    expect.stringMatching(/^old\.js → new\.js.*No line has changed/),
  ]);
  await page.getByRole('button', { name: 'dropped · dropped' }).click();
  await page.getByText('no longer on the branch').waitFor();
  expect(await cards(1)).toEqual([expect.stringMatching(/^dropped\.txt new/)]);

  // No log holds this commit. A merge would bring it, so it is shown, and a yes from before it does not count.
  await button('Tasks').click();
  await button('Merge').click();
  await page.getByRole('dialog').waitFor();
  await byHand(() => box.commit({ 'mine.txt': 'x\n' }));
  await page.getByRole('dialog').getByRole('button', { name: 'Merge' }).click();
  await page.getByRole('dialog').getByText('This has changed since you read it').waitFor();
  await button('Cancel').click();
  await button('Review').click();
  await page.getByRole('button', { name: 'Added by hand' }).click();
  await page.getByText('outside the run').waitFor();
  expect(await cards(1)).toEqual([expect.stringMatching(/^mine\.txt new/)]);

  await button('Tasks').click();
  await byHand(() => box.git('revert', '--no-edit', box.git('log', '-1', '--format=%H', '--', 'logo.png')));
  await page.getByText('Open odd, and drop it').waitFor();
  await page.getByRole('button', { name: /^reverted/ }).click();
  await panel.getByText(`odd was reverted by hand on ${branch}`).waitFor();
});

test('the bars of a killed run end at its last sign of life, and the time worked leaves out the pause', async () => {
  const box = sandbox();
  const plan = box.plan([{ id: 'A', run: `${signal('a')}; ${waitFor('go')}; echo x > x.txt` }]);
  const writer = box.start(['run', plan, '-y']);
  await box.signalled('a');
  const pulses = () => fs.readdirSync(box.runFolder()).filter((name) => name.startsWith('.alive-'));
  const pulse = () => Date.parse(pulses().map((name) => box.read(join(box.runFolder(), name)))[0]);
  await until(() => pulse() > Date.parse(box.events().at(-1).ts));
  writer.child.kill('SIGKILL');
  box.signal('go');
  await writer.done;
  const [diedAt, startedAt] = [pulse(), Date.parse(box.events()[0].ts)];
  const { url } = await servedPage(box);
  expect((await ask(url, 'api/view')).json.run).toMatchObject({ updatedAt: diedAt, workedMs: diedAt - startedAt });
  const { page } = await openPage(url);
  const began = Date.parse(box.events().find(({ type }) => type === 'attempt.started').ts);
  expect(await page.locator('.lane .span.work').first().getAttribute('title')).toBe(
    `A, attempt 1, work: stopped after ${duration(diedAt - began)}`,
  );

  await box.planfold('run', plan, '--continue', '-y');
  const timeOf = (wanted) => Date.parse(box.events().findLast(({ type }) => type === wanted).ts);
  const { run, spans } = (await ask(url, 'api/view')).json;
  expect(spans[0]).toMatchObject({ to: diedAt, outcome: 'stopped' });
  expect(run.workedMs).toBe(diedAt - startedAt + timeOf('run.finished') - timeOf('run.resumed'));
  expect(pulses()).toHaveLength(1);
});
