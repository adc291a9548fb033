// The package as users get it: from a tarball and from a git URL, in a folder outside the checkout.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { projectRoot, sandbox, until } from '../support/sandbox.ts';
import { connectNpm } from './support/registry.ts';

// Installing from git installs the whole toolchain, to build with.
vi.setConfig({ testTimeout: 600_000 });

function project() {
  const box = sandbox({ 'package.json': { name: 'user', private: true }, '.gitignore': 'node_modules\n' });
  box.env.TMPDIR = box.scratch;
  return { box, npm: connectNpm(box) };
}

function tarball(box) {
  const args = ['pack', '--ignore-scripts', '--loglevel=error', '--pack-destination', box.root];
  return join(box.root, execFileSync('npm', args, { cwd: projectRoot, encoding: 'utf8' }).trim().split('\n').at(-1));
}

/** Runs the demo, serves its page, and has a workflow send one of its prompts. */
async function expectToWork(box, program) {
  const demo = (await box.start(['demo', '--json'], { program }).done).json;
  expect(demo).toMatchObject({ status: 'completed', tasks: { length: 7 } });

  const web = box.start(['status', '--web'], { program, cwd: demo.folder });
  const [url] = await until(() => /http:\S+/.exec(web.output()));
  const response = await fetch(url);
  const [, script] = /<script[^>]* src="([^"]+)"/.exec(await response.text());
  expect((await (await fetch(new URL(script, response.url))).text()).length).toBeGreaterThan(10_000);

  const agent = 'cat >> "$SCRATCH/prompt"';
  const asked = await box.start(['debug', 'It crashes', '-y', '--repro', 'false', '--agent-cmd', agent], { program })
    .done;
  expect(asked.code).toBe(1);
  expect(box.read(join(box.scratch, 'prompt'))).toMatch(/hypothes/i);
}

test('from a tarball, into a project: the command, the example program and its types', async () => {
  const { box, npm } = project();
  npm('install', tarball(box));
  const installed = join(box.repo, 'node_modules', 'planfold');
  await expectToWork(box, join(box.repo, 'node_modules', '.bin', 'planfold'));
  expect(fs.readdirSync(join(box.repo, 'node_modules'))).not.toContain('@temporalio');

  const example = fs.readFileSync(join(installed, 'examples', 'run-plan.mjs'), 'utf8');
  box.commit({ 'run-plan.mjs': example });
  const plan = box.plan([{ id: 'a', run: 'touch a.txt', verify: 'test -f a.txt' }]);
  const node = (...args) => execFileSync(process.execPath, args, { cwd: box.repo, env: box.env, encoding: 'utf8' });
  expect(node('run-plan.mjs', plan)).toMatch(/^a landed: proven\nplanfold\/EXEC-.* is completed/);

  const types = ['--typeRoots', join(projectRoot, 'node_modules/@types'), '--types', 'node'];
  const flags = ['--noEmit', '--strict', '--checkJs', '--skipLibCheck', '--module', 'nodenext', ...types];
  const typeCheck = () => node(join(projectRoot, 'node_modules/typescript/bin/tsc'), ...flags, 'run-plan.mjs');
  expect(typeCheck()).toBe('');
  box.write({ 'run-plan.mjs': example.replace('run.branch', 'run.brunch') });
  expect(typeCheck).toThrow();
});

test('from a tarball, globally', async () => {
  const { box, npm } = project();
  npm('install', '--global', '--prefix', join(box.root, 'global'), tarball(box));
  await expectToWork(box, join(box.root, 'global', 'bin', 'planfold'));
});

test('from a git URL, at the last commit', async () => {
  const { box, npm } = project();
  npm('install', `git+file://${projectRoot}`);
  await expectToWork(box, join(box.repo, 'node_modules', '.bin', 'planfold'));
});
