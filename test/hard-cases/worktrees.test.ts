import { execFileSync, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { binary, sandbox, signal, waitFor } from '../support/sandbox.ts';
import { afterLanding, agent, expectExit, filesIn, inOrder, landed, tallied, tally, tasksFor } from './support.ts';

test('a reused worktree keeps only what setup made, and setup runs again when any manifest differs', async () => {
  const setup = `${tally('setups', '$(cat libs/a/package.json)')}; mkdir deps; cp libs/a/package.json deps/; touch made.txt`;
  const box = sandbox({ '.gitignore': 'deps/\n*.log\n', 'libs/a/package.json': '1\n' });
  const isCurrent = 'cmp libs/a/package.json deps/package.json';
  const tasks = inOrder([
    { id: 'litters', run: `${tally('folders', '$PWD')}; touch a stale.log` },
    { id: 'reuses', run: `${tally('folders', '$PWD')}; test ! -e stale.log && test -f made.txt && touch b` },
    { id: 'upgrades', run: 'echo 2 > libs/a/package.json' },
  ]);
  const result = await box.run(tasks, '--setup', setup, '--verify', isCurrent);
  expectExit(result, 0);
  expect(new Set(tallied(box, 'folders')).size).toBe(1);
  expect(tallied(box, 'setups')).toEqual(['1', '2']);
  expect(filesIn(box, result.json.branch)).toEqual(['.gitignore', 'a', 'b', 'libs/a/package.json']);
});

test('checks never see a package that no manifest names, and a deleted install is made again', async () => {
  const box = sandbox();
  const packages = '.venv/lib/python3.12/site-packages';
  const setup = `${tally('setups')}; mkdir -p node_modules/@scope/declared ${packages}`;
  const installs = (id, path) => ({ id, run: `mkdir ${path}; touch ${id}`, verify: `test -d ${path}` });
  const tasks = [
    installs('node', 'node_modules/@scope/undeclared'),
    installs('python', `${packages}/undeclared`),
    { id: 'wipes', run: 'git clean -fdxq; touch a', verify: 'test -d node_modules/@scope/declared' },
    { id: 'caches', run: `mkdir node_modules/.cache ${packages}/__pycache__; touch b` },
  ];
  const { json } = await box.run(tasks, '--setup', setup, '--retries', '0', '-c', '1');
  expect(json.tasks.map(({ status }) => status)).toEqual(['failed', 'failed', 'completed', 'completed']);
  expect(tallied(box, 'setups')).toEqual(['', 'node', 'python', 'wipes']);
});

test("setup runs again for another language's manifest, and checks never see an edit to what it made", async () => {
  const box = sandbox({ '.gitignore': 'vendor/\n', 'composer.json': '1\n', 'requirements/dev.txt': '1\n' });
  const setup = `${tally('setups')}; mkdir -p vendor/.cache; cat composer.json requirements/* > vendor/list; echo bug > vendor/lib`;
  const tasks = [
    { id: 'php', run: 'echo php > composer.json', verify: 'grep php vendor/list' },
    { id: 'pip', run: 'echo pip > requirements/dev.txt', verify: 'grep pip vendor/list' },
    { id: 'patches', run: 'echo fixed > vendor/lib; touch a', verify: 'grep fixed vendor/lib' },
    { id: 'caches', run: 'touch vendor/.cache/entry vendor/debug.log b' },
  ];
  const { json } = await box.run(tasks, '--setup', setup, '--retries', '0', '-m', 'sequential');
  expect(json.tasks.map(({ status }) => status)).toEqual(['completed', 'completed', 'failed', 'completed']);
  expect(tallied(box, 'setups')).toEqual(['', 'php', 'pip', 'patches']);
});

test('a tracked file that setup makes executable stays so, and that is no work', async () => {
  const box = sandbox({ 'bin/tool': 'true\n' });
  const tasks = inOrder([
    { id: 'A', run: 'bin/tool && touch a', verify: 'test -f bin || bin/tool' },
    { id: 'replaces', run: 'rm -r bin; touch bin' },
  ]);
  const result = await box.run(tasks, '--setup', 'test -f bin || { chmod +x bin/tool; touch bin/made; }');
  expectExit(result, 0);
  expect(result.task('A').files).toEqual(['a']);
});

test('a conflicting lockfile is regenerated without an agent', async () => {
  const manifest = (name) => ({ name, version: '1.0.0' });
  const box = sandbox({ 'package.json': { name: 'root', workspaces: ['libs/*'] }, 'package-lock.json': '{}\n' });
  const adds = (name) =>
    `mkdir -p libs/${name}; echo '${JSON.stringify(manifest(name))}' > libs/${name}/package.json
    echo '{"name": "${name}"}' > package-lock.json`;
  const scripts = { one: adds('one'), two: `${afterLanding('one')}; ${adds('two')}` };
  const result = await box.run(tasksFor(scripts), '--setup', '', ...agent(scripts));
  expectExit(result, 0);
  expect(result.task('two').attempts).toBe(1);
  expect(Object.keys(JSON.parse(landed(box, result, 'package-lock.json')).packages)).toEqual(
    expect.arrayContaining(['libs/one', 'libs/two']),
  );
});

test("no command sees the checkout's environment, and each worktree has its own", async () => {
  const box = sandbox();
  const show = tally('seen', '$PATH|$PYTHONPATH|$VIRTUAL_ENV|$PWD');
  const env = {
    PATH: `${box.repo}/.venv/bin:${box.repo}/node_modules/.bin:${box.bin}`,
    PYTHONPATH: `${box.repo}/src:${box.home}`,
    VIRTUAL_ENV: `${box.repo}/.venv`,
  };
  const plan = box.plan(['A', 'B'].map((id) => ({ id, verify: show })));
  const flags = ['--setup', 'mkdir .venv; touch .venv/pyvenv.cfg', ...agent({ A: `${show}; touch a`, B: 'touch b' })];
  expectExit(await box.start(['run', plan, '-y', ...flags], { env }).done, 0);
  const seen = tallied(box, 'seen').map((line) => line.split('|'));
  expect(new Set(seen.map((fields) => fields[3])).size).toBe(2);
  for (const [path, pythonPath, venv, folder] of seen) {
    expect([path, pythonPath, venv]).toEqual([`${folder}/.venv/bin:${box.bin}`, box.home, `${folder}/.venv`]);
  }
});

test('a nested repository and a declared file that git ignores are kept, and the summary says where', async () => {
  const box = sandbox({ '.gitignore': '*.secret\n' });
  const tasks = [
    { id: 'nests', run: 'git init -q inner; echo work > inner/file' },
    { id: 'ignored', run: 'echo work > a.secret; touch visible', files: ['a.secret', 'visible'] },
    { id: 'next', run: 'test ! -e inner && test ! -e a.secret && touch next' },
  ];
  const { task, json } = await box.run(tasks, '--retries', '0', '-c', '1');
  const keptIn = (id) => /is kept in (.*)$/.exec(task(id).warnings.join('\n'))[1];
  expect(task('nests').error).toContain('the nested repository inner');
  expect(box.read(`${keptIn('nests')}/inner/file`)).toBe('work\n');
  expect(box.read(`${keptIn('ignored')}/a.secret`)).toBe('work\n');
  expect(filesIn(box, json.branch)).toEqual(['.gitignore', 'next', 'visible']);
});

// Only root can play both parts: the user, and the container that writes into their worktree.
const canChangeUser = () =>
  process.getuid() === 0 && spawnSync(process.execPath, [binary, '--version'], { uid: 65534 }).status === 0;

test.runIf(canChangeUser())('files that a container left as root do not stop the run', async () => {
  const box = sandbox({ '.gitignore': 'out/\ndeps/\n' });
  const tasks = inOrder([
    { id: 'A', run: `${tally('folders', '$PWD')}; ${signal('working')}; ${waitFor('written')}; touch a` },
    { id: 'B', run: 'test ! -e out && test -f deps/lib && touch b' },
  ]);
  const args = [
    'run',
    box.plan(tasks),
    '-y',
    '--retries',
    '0',
    '--setup',
    `${tally('setups')}; mkdir deps; touch deps/lib`,
  ];
  execFileSync('chown', ['-R', '65534', box.root]);
  const run = box.start(args, { nodeArgs: ['--import', 'data:text/javascript,process.setuid(65534)'] });
  await box.signalled('working');
  box.write({ [`${tallied(box, 'folders')[0]}/out/report.xml`]: '' });
  box.signal('written');
  expectExit(await run.done, 0);
  expect(tallied(box, 'setups')).toHaveLength(1);
});
