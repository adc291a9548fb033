// What the page's server refuses. test/real/page.test.ts has the page in a browser.
import { appendFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ask, listen, servedPage } from '../support/page.ts';
import { sandbox, until } from '../support/sandbox.ts';

test('every route refuses a missing token, a foreign Host and a foreign Origin', async () => {
  const box = sandbox();
  const { json } = await box.run([{ id: 'A', run: 'echo broke; exit 1' }], '--retries', '0');
  const { url, child, done } = await servedPage(box, '--tunnel-host', 'Phone.test');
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
    'api/offers',
    'api/runs',
    `runs/${json.run}/api/view`,
    'api/actions?task=A',
    'api/task?task=A',
    'api/diff?task=A',
    ...['parts', 'files', 'hunks', 'place', 'exhibits'].map((name) => `api/review/${name}`),
    `${output}transcript.log`,
  ];

  for (const route of [...routes, 'api/review/seen', 'api/steer', `runs/${json.run}/api/steer`]) {
    const options = /(steer|seen)$/.test(route) ? { method: 'POST', body: retry } : {};
    const strangers = [
      [`/${route}`, {}],
      [`/${'0'.repeat(32)}/${route}`, {}],
      [`${pathname.slice(0, -2)}/${route}`, {}],
      [route, { host: `example.invalid:${port}` }],
      [route, { host: `localhost.example.invalid:${port}` }],
      [route, { origin: 'http://example.invalid' }],
      [route, { origin: 'http://127.0.0.1:1' }],
      [route, { origin: 'null' }],
      [route, { host: 'phone.test.example.invalid' }],
      [route, { host: 'phone.test', origin: 'https://example.invalid' }],
      [`/${route}`, { host: 'phone.test', origin: 'https://phone.test' }],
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
  for (const name of ['phone.test', host])
    expect((await ask(url, 'main.js', { headers: { host: name, origin: 'https://phone.test' } })).status).toBe(200);
  expect((await ask(url, pathname.slice(0, -1))).headers.location).toBe(pathname);

  // With the token, nothing outside the page and the attempt's folder can be named.
  expect((await ask(url, '..%2Fplanfold.cjs')).status).toBe(404);
  for (const run of ['EXEC-other', '..%2F..']) expect((await ask(url, `runs/${run}/api/view`)).status).toBe(404);
  expect((await ask(url, `${output}../../../execution.md`)).status).toBe(400);
  expect((await ask(url, 'api/output?task=../..&attempt=1&file=execution.md')).json.error).toContain('has no task');
  symlinkSync(join(box.repo, 'README.md'), join(box.runFolder(), 'attempts/A/1/link.log'));
  expect((await ask(url, 'api/task?task=A')).json.attempts[0].files).toEqual(['transcript.log']);

  const post = (body) => ask(url, 'api/steer', { method: 'POST', body });
  expect((await post('{')).status).toBe(400);
  expect((await post('x'.repeat(70_000))).status).toBe(413);
  for (const agreed of [undefined, 'another question']) {
    const answer = await post({ run: json.run, request: { action: 'accept', task: 'A' }, agreed });
    expect([answer.status, answer.json.question.lines[0]]).toEqual([
      400,
      expect.stringMatching(/as it stands \(\w{8}\)/),
    ]);
  }
  expect((await post({ ...retry, run: 'EXEC-other' })).json.error).toBe(`This page now follows ${json.run}.`);
  expect((await post({ run: json.run, request: { action: 'stop' } })).json).toEqual({ ok: true });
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
