// Notices, against a server on loopback and a stand-in for notify-send.
import fs from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { sandbox, until, waitFor } from '../support/sandbox.ts';

const SECRET = 'T0a9-b77Qz-x41';

/** It never answers on a path with `hang` in it, and sends `moved` elsewhere. */
async function listen() {
  const got = [];
  const server = createServer(async (request, response) => {
    const { url } = request;
    got.push({ url, ...JSON.parse(Buffer.concat(await request.toArray())) });
    if (url.includes('moved')) response.writeHead(307, { location: '/elsewhere' }).end(url);
    else if (!url.includes('hang')) response.end('ok');
  });
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  onTestFinished(() => void server.close().closeAllConnections());
  return { got, origin: `http://127.0.0.1:${server.address().port}` };
}

const ownFile = (box) => join(box.home, '.config/planfold/notify.json');
const textBelow = (folder) =>
  fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? fs.readFileSync(join(entry.parentPath, entry.name), 'utf8') : []))
    .join();

test('a need is told while the run goes on and never again, the end is told, and no file holds the address', async () => {
  const { got, origin } = await listen();
  const box = sandbox();
  box.write({ [join(box.bin, 'notify-send')]: '#!/bin/sh\nprintf "%s\\n" "$@" >> "$SCRATCH/shown"\n' });
  const hook = `${origin}/hook/${SECRET}`;
  box.write({ [join(box.scratch, 'leak')]: hook });
  const agent = `echo '{"status": "disputed", "reason": "<!channel> $(touch pwned) is wrong"}'`;
  const plan = box.plan([
    { id: 'A', verify: 'false' },
    { id: 'B', run: `cat "$SCRATCH/leak"; ${waitFor('go')}; touch b.txt` },
  ]);
  const flags = ['--notify', hook, ...(process.platform === 'linux' ? ['--notify', 'desktop'] : [])];
  const run = box.start(['run', plan, '-y', '--agent-cmd', agent, ...flags]);
  await until(() => got.length === 1);
  expect(got[0].text).toMatch(/^planfold: \S+ needs you\nA disputes a check: &lt;!channel&gt; \$\(touch pwned\)/);
  box.signal('go');
  const { output } = await run.done;
  expect(got.map(({ url }) => url)).toEqual([`/hook/${SECRET}`, `/hook/${SECRET}`]);
  expect(got[1].text).toMatch(/^planfold: \S+ has stopped, and needs you\n1 of 2 tasks done, 1 waiting/);
  if (process.platform === 'linux')
    expect(box.read(join(box.scratch, 'shown')).match(/^planfold: .*/gm)).toHaveLength(2);
  expect(output + textBelow(box.runFolder())).not.toContain(SECRET);

  await box.planfold('run', '--continue', '-y', '--notify', hook);
  expect(got).toHaveLength(2);
});

test("a watch takes the user's own settings, and a repository's or a bad flag is refused without being repeated", async () => {
  const { got, origin } = await listen();
  const box = sandbox({ 'planfold.config.json': { notify: `${origin}/${SECRET}` } });
  const plan = box.plan([{ id: 'A', run: 'touch a.txt' }]);
  const refusals = [await box.planfold('run', plan, '-y'), await box.planfold('run', plan, '-y', '--notify', SECRET)];
  expect(refusals).toMatchObject([
    { code: 2, stderr: expect.stringContaining('a file in the repository cannot say where notices go') },
    { code: 2, stderr: expect.stringContaining('--notify: the value is no place') },
  ]);
  expect(JSON.stringify(refusals)).not.toContain(SECRET);

  box.commit({ 'planfold.config.json': {} });
  box.write({ [ownFile(box)]: { notify: `ntfy:${origin}/${SECRET}` } });
  box.start(['watch', plan, '--run', '-y']);
  await until(() => got.length > 0);
  expect(got).toMatchObject([
    { url: '/', topic: SECRET, title: expect.stringMatching(/ has completed$/), priority: 3 },
  ]);
});

test('what cannot be sent is a warning that comes after the result, and names no address', async () => {
  const { got, origin } = await listen();
  const box = sandbox();
  const places = [`${origin}/hang/${SECRET}`, `${origin}/moved/${SECRET}`, 'desktop'];
  box.write({ [ownFile(box)]: { notify: places } });
  const run = box.start(['run', box.plan([{ id: 'A', run: 'touch a.txt' }]), '-y']);
  await until(() => run.output().includes('Next:'));
  expect(run.output()).not.toContain('no answer');
  const { code, stderr } = await run.done;
  expect([code, got.length]).toEqual([0, 2]);
  for (const why of [/no answer within 5 seconds/, /status 307/, /there is no \S+ on PATH/])
    expect(stderr).toMatch(why);
  expect(stderr).not.toContain(SECRET);

  box.write({ [ownFile(box)]: `{"notify": ${SECRET}}` });
  const unread = await box.run([{ id: 'B', run: 'touch b.txt' }], '--fresh');
  expect(unread).toMatchObject({ code: 0, stderr: expect.stringContaining('No notice will be sent') });
  expect(unread.output).not.toContain(SECRET.slice(0, 4));
});
