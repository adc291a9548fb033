// The shortcuts that save time must never change a result. Times themselves belong to tools/bench.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { binary, sandbox } from './support/sandbox.ts';

test('a long run gets a snapshot that hides no edit of the log, and a deleted view is written again', async () => {
  const box = sandbox();
  const run = `until [ -e "$VIEW" ]; do sleep 0.03; done; rm "$VIEW"`;
  const view = 'VIEW="${PLANFOLD_DISCOVERIES%/board/*}/execution-events.md"';
  const { json } = await box.run([{ id: 'A', description: 'Long. '.repeat(25_000), run: `${view}; ${run}` }]);
  expect(box.exists(join(box.runFolder(), '.snapshot'))).toBe(true);
  expect((await box.planfold('status', '--json')).json).toEqual({ ...json, status: 'completed' });
  expect(await box.planfold('replay', '--check')).toMatchObject({ code: 0 });

  const log = join(box.runFolder(), 'executions.ndjson');
  box.write({ [log]: box.read(log).replace('"seq":1,', '"seq":7,') });
  expect((await box.planfold('status')).stderr).toContain('line 1: the log is damaged');
});

test('bytecode is kept beside the program, and replaced when it is of no use', async () => {
  const box = sandbox({ 'package.json': { type: 'module' } }, { git: false });
  const filter = (path) => !/\.cache|\/(page|chunks\/(?!program-).*)$/.test(path.slice(dirname(binary).length));
  fs.cpSync(dirname(binary), box.repo, { recursive: true, filter });
  const check = () => box.start(['check', box.plan([{ id: 'A' }])], { program: 'planfold.cjs' }).done;

  const first = await check();
  const caches = fs.readdirSync(join(box.repo, 'chunks')).filter((name) => name.endsWith('.cache'));
  expect([first.code, caches.length]).toEqual([0, 1]);
  box.write({ [`chunks/${caches[0]}`]: 'not bytecode' });
  expect(await check()).toEqual(first);
  expect(box.read(`chunks/${caches[0]}`)).not.toBe('not bytecode');
});
