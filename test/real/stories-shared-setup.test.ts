// A stand-in for npm counts the installs. setups-node.test.ts holds the clones against the real one.
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { expectExit, inOrder, tallied, tally } from '../hard-cases/support.ts';
import { withBubblewrap } from './support/confinement.ts';

const NPM = `#!/bin/bash
case "$*" in
'config ls'*) ${tally('asked', '$PWD')}; echo "{\\"registry\\": \\"$npm_config_registry\\"}" ;;
'config get'*) echo "\${npm_config_ignore_scripts:-false}" ;;
ci*)
  [[ $* == *--ignore-scripts* ]] && kind=unpack || kind=whole
  echo "installing: $kind"; ${tally('installs', '$kind')}
  mkdir -p node_modules/left
  [ -z "$HANGS" ] || { ${signal('unpacking')}; ${waitFor('never')}; }
  [ -z "$OVERLAPS" ] || { ${waitFor('both')}; }
  cat package-lock.json > node_modules/left/index.js
  ln -s "\${LINK:-../lib}" node_modules/lib
  [ $kind = unpack ] || pwd > node_modules/left/built ;;
rebuild*) ${tally('rebuilt', '$PWD')}; [ -z "$CANNOT_BUILD" ] && pwd > node_modules/left/built ;;
'run prepare'*) ${tally('prepared', '$PWD')} || true ;;
esac
`;
const lockfile = (left = { version: '1.0.0' }) => ({
  packages: { '': {}, lib: {}, 'node_modules/left': left, 'node_modules/lib': { link: true, resolved: 'lib' } },
});
const IS_RIGHT = `cmp package-lock.json node_modules/left/index.js && test "$(cat node_modules/left/built)" = "$PWD"`;

function project(files = {}) {
  const box = sandbox({
    'package.json': { dependencies: { left: '1' }, scripts: { prepare: 'build' } },
    'package-lock.json': lockfile(),
    'lib/index.js': '',
    ...files,
  });
  fs.rmSync(join(box.bin, 'npm'));
  box.write({ [join(box.bin, 'npm')]: NPM });
  return box;
}

/** Each spoils its own packages, so every run needs its worktrees set up anew. */
const spoilers = (...ids) => ids.map((id) => ({ id, run: `${IS_RIGHT} && echo spoilt > node_modules/left/index.js` }));

/** The installs that one more run makes. */
async function installsOf(box, tasks, ...flags) {
  const before = tallied(box, 'installs').length;
  expectExit(await box.run(tasks, '--fresh', '--no-write-back', '--retries', '0', ...flags), 0);
  return tallied(box, 'installs').slice(before);
}

function stored(box) {
  const pools = join(box.env.XDG_STATE_HOME, 'planfold');
  const installs = fs.readdirSync(pools).map((name) => join(pools, name, 'installs'));
  return installs.filter(fs.existsSync).flatMap((folder) => fs.readdirSync(folder).map((key) => join(folder, key)));
}

test('worktrees are set up ahead from one install, and none can change another', async () => {
  const box = project();
  const later = ['a', 'b', 'c'].map((id) => ({
    id,
    depends_on: ['first'],
    run: [
      IS_RIGHT,
      `echo ${id} > node_modules/left/index.js && echo ${id} > node_modules/lib/${id}`,
      signal(id),
      ...['a', 'b', 'c'].map(waitFor),
      `test "$(cat node_modules/left/index.js lib/?)" = "${id}\n${id}"`,
    ].join(' && '),
  }));
  const running = installsOf(box, [{ id: 'first', run: waitFor('ready') }, ...later], '-c', '8');
  await until(() => tallied(box, 'prepared').length === 3);
  box.signal('ready');
  expect(await running).toEqual(['unpack']);
  expect(new Set(tallied(box, 'prepared')).size).toBe(3);

  const before = (await box.planfold('runs', '--json')).json.idle_bytes;
  fs.writeFileSync(join(stored(box)[0], 'weight'), Buffer.alloc(1e6, 1));
  expect((await box.planfold('runs', '--json')).json.idle_bytes).toBeGreaterThan(before + 1e6);
  expect((await box.planfold('clean', '-y', '--json')).json).toMatchObject({
    removed: expect.arrayContaining(['the packages that worktrees are cloned from']),
    drained: 3,
  });
  expect(stored(box)).toEqual([]);
});

test('a stored install serves only while it is whole, untouched, and of the same inputs', async () => {
  const box = project();
  const tasks = inOrder(spoilers('a', 'b'));
  const killed = box.start(['run', box.plan(tasks), '-y'], { env: { HANGS: '1' } });
  await box.signalled('unpacking');
  killed.child.kill('SIGKILL');
  await killed.done;
  expect(await installsOf(box, tasks)).toEqual(['unpack']);
  expect(await installsOf(box, tasks)).toEqual([]);

  // As a kill in the middle of the copy leaves it.
  for (const path of ['whole', 'files/node_modules/left/index.js']) fs.rmSync(join(stored(box)[0], path));
  expect(await installsOf(box, tasks)).toEqual(['unpack']);

  const file = join(stored(box)[0], 'files/node_modules/left/index.js');
  fs.writeFileSync(file, 'spoilt');
  fs.utimesSync(file, 0, 0);
  expect(await installsOf(box, tasks)).toEqual(['whole', 'unpack']);

  box.env.npm_config_registry = 'another';
  expect(await installsOf(box, tasks)).toEqual(['unpack']);
  box.commit({ 'lib/package.json': { name: 'lib' } });
  expect(await installsOf(box, tasks)).toEqual(['unpack']);
  expect(stored(box)).toHaveLength(2);
  // A chain never needs a second worktree.
  expect(box.git('worktree', 'list').split('\n')).toHaveLength(2);
});

test('two runs at once share one install, also of a project one folder down', async () => {
  const box = project({ 'web/package.json': { dependencies: { left: '1' } }, 'web/package-lock.json': lockfile() });
  box.git('rm', '-q', 'package.json', 'package-lock.json');
  box.commit({});
  const start = (id, other) => {
    const run = `cd web && ${IS_RIGHT} && ${signal(id)} && ${waitFor(other)}`;
    const tasks = inOrder([id, `${id}2`].map((each) => ({ id: each, run })));
    return box.planfold('run', box.plan(tasks, `${id}.json`), '-y');
  };
  box.env.OVERLAPS = '1';
  const runs = Promise.all([start('a', 'b'), start('b', 'a')]);
  await until(() => tallied(box, 'asked').length === 2);
  // Time for the second to begin an install of its own, were it not to wait.
  await sleep(500);
  box.signal('both');
  for (const result of await runs) expectExit(result, 0);
  expect(tallied(box, 'installs')).toEqual(['unpack']);
});

test('confined worktrees share an install that no task can write to', async () => {
  const box = withBubblewrap(project());
  const run = `${IS_RIGHT} && ! touch ../installs/*/whole`;
  expectExit(
    await box.run(
      ['a', 'b', 'c'].map((id) => ({ id, run })),
      '--sandbox',
      '--retries',
      '0',
    ),
    0,
  );
  const logs = fs.readdirSync(box.runFolder(), { recursive: true }).filter((path) => path.endsWith('setup.log'));
  const said = logs.map((path) => box.read(join(box.runFolder(), path))).join('');
  expect(said.match(/installing: \w+/g)).toEqual(['installing: unpack']);
  expect(stored(box)).toHaveLength(1);
});

test.for([
  ['a package from a file', { files: { 'package-lock.json': lockfile({ resolved: 'file:left.tgz' }) } }, 'whole whole'],
  ['a tracked file among the packages', { files: { 'node_modules/patched.js': '' } }, 'whole whole'],
  ['a link out of the worktree', { env: { LINK: '/' } }, 'unpack unpack'],
  ['a script that only npm ci forgives', { env: { CANNOT_BUILD: '1' } }, 'unpack whole whole'],
  ['a setup of your own', { flags: ['--setup', 'npm ci'] }, 'whole whole'],
  ['ignore-scripts', { env: { npm_config_ignore_scripts: 'true' } }, 'unpack'],
])('setup stays right with %s', async ([, { files, env = {}, flags = [] }, installs]) => {
  const box = project(files);
  Object.assign(box.env, env);
  expect((await installsOf(box, inOrder([...spoilers('a'), { id: 'b', run: IS_RIGHT }]), ...flags)).join(' ')).toBe(
    installs,
  );
  expect(tallied(box, 'prepared')).toHaveLength(env.LINK ? 2 : 0);
  if (env.CANNOT_BUILD) expect(tallied(box, 'rebuilt')).toHaveLength(1);
});
