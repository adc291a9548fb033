// The page's server, as its page and as strangers meet it. test/real/page.test.ts has the page in a browser.
import { appendFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ask, listen, servedPage } from './support/page.ts';
import { sandbox, signal, until, waitFor } from './support/sandbox.ts';

test('every route refuses a missing token, a foreign Host and a foreign Origin', async () => {
  const box = sandbox();
  const { json } = await box.run([{ id: 'A', run: 'echo broke; exit 1' }], '--retries', '0');
  const { url, child, done } = await servedPage(box);
  const { host, port, pathname } = new URL(url);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{32}\/$/);
  const eventCount = box.events().length;
  const retry = { run: json.run, request: { action: 'retry', tasks: ['A'] } };
  const output = 'api/output?task=A&attempt=1&file=';
  const routes = [
    '',
    'main.js',
    'api/events',
    'api/view',
    'api/task?task=A',
    'api/diff?task=A',
    `${output}transcript.log`,
  ];

  for (const route of [...routes, 'api/steer']) {
    const options = route === 'api/steer' ? { method: 'POST', body: retry } : {};
    const strangers = [
      [`/${route}`, {}],
      [`/${'0'.repeat(32)}/${route}`, {}],
      [`${pathname.slice(0, -2)}/${route}`, {}],
      [route, { host: `example.invalid:${port}` }],
      [route, { host: `localhost.example.invalid:${port}` }],
      [route, { origin: 'http://example.invalid' }],
      [route, { origin: 'http://127.0.0.1:1' }],
      [route, { origin: 'null' }],
    ];
    for (const [path, headers] of strangers) {
      const { status, text } = await ask(url, path, { ...options, headers });
      expect([path, headers, status]).toEqual([path, headers, 403]);
      expect(text).not.toContain(pathname);
    }
  }

  const page = await ask(url, '', { headers: { origin: `http://${host}` } });
  expect(page.text).toContain('main.js');
  expect(page.headers['content-security-policy']).toContain("default-src 'none'; script-src 'self';");
  expect((await ask(url, 'main.js', { headers: { host: 'localhost:8080' } })).status).toBe(200);
  expect((await ask(url, pathname.slice(0, -1))).headers.location).toBe(pathname);

  // With the token, nothing outside the page and the attempt's folder can be named.
  expect((await ask(url, '..%2Fplanfold.js')).status).toBe(404);
  expect((await ask(url, `${output}../../../execution.md`)).status).toBe(400);
  expect((await ask(url, 'api/output?task=../..&attempt=1&file=execution.md')).json.error).toContain('has no task');
  symlinkSync(join(box.repo, 'README.md'), join(box.runFolder(), 'attempts/A/1/link.log'));
  expect((await ask(url, 'api/task?task=A')).json.attempts[0].files).toEqual(['transcript.log']);

  const post = (body) => ask(url, 'api/steer', { method: 'POST', body });
  expect((await post('{')).status).toBe(400);
  expect((await post('x'.repeat(70_000))).status).toBe(413);
  expect((await post({ run: json.run, request: { action: 'accept', task: 'A' } })).status).toBe(400);
  expect((await post({ ...retry, run: 'EXEC-other' })).json.error).toBe(`This page now follows ${json.run}.`);
  expect(box.events()).toHaveLength(eventCount);

  const taken = await box.planfold('status', '--port', port);
  expect(taken).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(`port ${port}: another program is using it`),
  });

  const patches = listen(url, 'api/events');
  await until(() => patches.length > 0);
  appendFileSync(join(box.runFolder(), 'executions.ndjson'), 'not an event\n');
  const { fault } = await until(() => patches.find(({ parts }) => parts.fault).parts);
  expect(fault.error).toContain(`line ${eventCount + 1}: the log is damaged`);
  child.kill('SIGINT');
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

test('it streams changes and output, shows any earlier event, and notices a killed writer', async () => {
  const box = sandbox();
  const plan = box.plan([
    { id: 'A', run: `printf '\\033[31mfirst\\n'; ${signal('a')}; ${waitFor('go')}; echo second; echo x > a.txt` },
    { id: 'B', depends_on: ['A'], run: `${signal('b')}; ${waitFor('end')}; ${signal('ended')}` },
  ]);
  const writer = box.start(['run', plan, '-y']);
  await box.signalled('a');
  const { url } = await servedPage(box);
  const patches = listen(url, 'api/events');
  const chunks = listen(url, 'api/output?task=A&attempt=1&file=transcript.log');
  const rowsSent = () => patches.flatMap(({ tasks }) => tasks.changed.map(([, row]) => row));
  await until(() => rowsSent().some(({ latestLine }) => latestLine === 'first') && chunks.length > 0);
  expect(rowsSent().filter(({ id }) => id === 'B')).toHaveLength(1);

  box.signal('go');
  await box.signalled('b');
  await until(() => chunks.length > 1 && rowsSent().some(({ id, status }) => id === 'B' && status === 'running'));
  expect(chunks.map(({ text, restart }) => [text, restart])).toEqual([
    ['first\n', true],
    ['second\n', false],
  ]);
  expect(patches.filter(({ parts }) => parts.graph)).toHaveLength(1);
  expect((await ask(url, 'api/diff?task=A')).json.diff).toContain('+++ b/a.txt');

  const landed = box.events().find(({ type }) => type === 'task.landed').seq;
  const statusesAt = async (seq) => (await ask(url, `api/view?seq=${seq}`)).json.tasks.map(({ status }) => status);
  expect(await statusesAt(landed - 1)).toEqual(['running', 'pending']);
  expect(await statusesAt(landed)).toEqual(['completed', 'pending']);

  writer.child.kill('SIGKILL');
  await until(() => patches.at(-1).parts.run.status === 'interrupted');
  box.signal('end');
  await box.signalled('ended');
  const { spans, criticalPath } = (await ask(url, 'api/view')).json;
  expect(spans.map(({ task, kind, slot, outcome }) => [task, kind, slot, outcome])).toEqual([
    ['A', 'work', 1, 'passed'],
    ['A', 'checks', 1, 'passed'],
    ['B', 'work', 1, null],
  ]);
  expect(criticalPath).toEqual(['A', 'B']);
});
