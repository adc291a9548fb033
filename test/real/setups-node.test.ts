// Real npm, Husky, commitlint and lint-staged. Only the agent is scripted.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { afterLanding, agent, expectExit, filesIn, landed, promptOf, subjects } from '../hard-cases/support.ts';
import { sandbox } from '../support/sandbox.ts';
import { connectNpm } from './support/registry.ts';

/** A sandbox installed as its user would have it. */
function installedProject(files) {
  const box = sandbox({ '.gitignore': 'node_modules/\n', ...files });
  const npm = connectNpm(box);
  npm('install');
  box.commit({});
  return { box, npm };
}

test('a workspace with Husky, commitlint and lint-staged, where one task adds a dependency', async () => {
  const { box, npm } = installedProject({
    'package.json': {
      name: 'shop',
      private: true,
      workspaces: ['packages/*'],
      scripts: { prepare: 'husky', test: 'node check.js' },
      commitlint: { extends: ['@commitlint/config-conventional'], rules: { 'scope-enum': [2, 'always', ['clock']] } },
      'lint-staged': { '*.js': 'prettier --write' },
      devDependencies: {
        '@commitlint/cli': '19.8.1',
        '@commitlint/config-conventional': '19.8.1',
        husky: '9.1.7',
        'lint-staged': '15.5.2',
        prettier: '3.3.3',
      },
    },
    '.husky/pre-commit': 'lint-staged\n',
    '.husky/commit-msg': 'commitlint --edit "$1"\n',
    'check.js': 'require("clock");\n',
    'packages/clock/package.json': { name: 'clock', version: '1.0.0' },
    'packages/clock/index.js': 'exports.minute = 0;\n',
  });
  const tasks = [
    {
      id: 'depend',
      title: 'Read durations with MS.',
      verify: `node -e 'require("assert").equal(require("clock").minute, 60000)'`,
    },
    { id: 'typo', title: `API Reference: ${'Every Word Of It '.repeat(8)}`, depends_on: ['depend'] },
    { id: '任务 1', title: '修复时区。', depends_on: ['typo'] },
  ];
  const scripts = {
    depend: `npm install ms@2.1.3 -w clock; echo "exports.minute=require( 'ms' )('1m')" > packages/clock/index.js`,
    'typo#1': 'mkdir docs; echo "const = ;" > docs/api.js',
    typo: 'echo "const a=1" > docs/api.js',
    '任务 1': 'echo UTC > packages/clock/zone.txt',
  };
  const result = await box.run(tasks, ...agent(scripts));
  expectExit(result, 0);
  expect(result.json.tasks).toMatchObject([{ evidence: 'proven', attempts: 1 }, { attempts: 2 }, { attempts: 1 }]);
  expect(promptOf(box, 'typo', 2)).toMatch(/pre-commit hook refused[^]*SyntaxError/);
  expect(landed(box, result, 'packages/clock/index.js')).toBe('exports.minute = require("ms")("1m");');
  // The project allows only one scope, so the second subject does without.
  expect(subjects(box, result)).toEqual([
    'feat(clock): read durations with MS',
    expect.stringMatching(/^feat: api Reference.*…$/),
    'fix(clock): 修复时区',
  ]);
  expect(filesIn(box, result.json.branch).filter((file) => /node_modules|\.husky\/_/.test(file))).toEqual([]);
  expect(box.git('stash', 'list') + box.git('status', '--porcelain')).toBe('');

  expectExit(await box.planfold('merge'), 0);
  npm('ci');
  expect(npm('ls', 'ms', '-w', 'clock')).toContain('ms@2.1.3');
});

test('two tasks whose lockfile changes conflict both land, with no second attempt', async () => {
  const { box, npm } = installedProject({
    'package.json': { name: 'shop', workspaces: ['a', 'b'] },
    'a/package.json': { name: 'a', version: '1.0.0' },
    'b/package.json': { name: 'b', version: '1.0.0' },
  });
  const uses = (id, name) => ({ id, verify: `cd ${id}; node -e 'require("${name}")'` });
  const scripts = {
    a: 'npm install isarray@2.0.5 -w a',
    b: `npm install ms@2.1.3 -w b; ${afterLanding('a')}`,
  };
  const result = await box.run([uses('a', 'isarray'), uses('b', 'ms')], ...agent(scripts));
  expectExit(result, 0);
  expect(result.json.tasks).toMatchObject(Array(2).fill({ evidence: 'proven', attempts: 1 }));
  expect(() => box.git('merge-tree', '--write-tree', result.task('a').ref, result.task('b').ref)).toThrow(
    expect.objectContaining({ stdout: expect.stringContaining('Merge conflict in package-lock.json') }),
  );

  expectExit(await box.planfold('merge'), 0);
  npm('ci');
  expect(npm('ls', '--all')).toMatch(/isarray@2\.0\.5[^]*ms@2\.1\.3/);
});

test('cloned worktrees are as npm ci would have made them', async () => {
  const notes = (name) => `echo ${name} $PWD >> "$INIT_CWD/made.txt"`;
  const own = ['install', 'postinstall', 'prepublish', 'preprepare', 'prepare'];
  const { box, npm } = installedProject({
    '.gitignore': 'node_modules/\nmade.txt\nbuilt.js\n',
    'package.json': {
      name: 'shop',
      workspaces: ['packages/*'],
      scripts: Object.fromEntries(own.map((name) => [name, notes(name)])),
      // Its install script swaps a launcher for the program itself.
      dependencies: { ms: '2.1.3', esbuild: '0.28.2' },
    },
    'packages/clock/package.json': {
      name: 'clock',
      version: '1.0.0',
      bin: { tick: 'tick.js', built: 'built.js' },
      scripts: { prepare: `cp tick.js built.js && ${notes('clock')}` },
      dependencies: { ms: '2.0.0' },
    },
    'packages/clock/tick.js': '#!/usr/bin/env node\nconsole.log(require("ms/package.json").version, __dirname);\n',
  });
  fs.chmodSync(join(box.repo, 'packages/clock/tick.js'), 0o644);
  box.commit({});
  const survey = `{ sed "s|$PWD||" made.txt; node_modules/.bin/tick | sed "s|$PWD||"; node_modules/.bin/built | sed "s|$PWD||"
    find node_modules packages \\( -type d -printf '%p %m\\n' \\) -o -printf '%p %y %m %s %l\\n' | sort; }`;
  const tasks = ['a', 'b', 'c'].map((id) => ({ id, run: `${survey} > ${id}.txt; pwd > ${id}.place` }));
  const result = await box.run(tasks);
  expectExit(result, 0);
  expect(new Set(tasks.map(({ id }) => landed(box, result, `${id}.place`))).size).toBe(3);
  const logs = fs.readdirSync(box.runFolder(), { recursive: true }).filter((path) => path.endsWith('setup.log'));
  expect(logs.flatMap((path) => box.read(join(box.runFolder(), path)).match(/^added \d+/gm) ?? [])).toHaveLength(1);

  box.git('clean', '-qfdx', '-e', '.workflow');
  npm('ci');
  const byHand = npm('exec', '-c', survey).trimEnd();
  expect(byHand).toMatch(/^clock \/packages\/clock\ninstall \n[^]*\nprepare \n2\.0\.0 \/packages\/clock\n2\.0\.0/);
  for (const { id } of tasks) expect(landed(box, result, `${id}.txt`)).toBe(byHand);
});
