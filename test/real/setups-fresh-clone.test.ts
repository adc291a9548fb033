// What a newcomer does first, on the last commit, with no agent, no API key and no git identity.
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { projectRoot, sandbox } from '../support/sandbox.ts';
import { connectNpm } from './support/registry.ts';

// Each test installs the whole toolchain.
vi.setConfig({ testTimeout: 600_000 });

function freshClone() {
  const box = sandbox({}, { git: false });
  box.write({ [join(box.home, '.gitconfig')]: '' });
  box.git('clone', '--quiet', projectRoot, '.');
  box.env.TMPDIR = box.scratch;
  return { box, npm: connectNpm(box) };
}

test('npm start installs, builds and lands the example plan, some of it in parallel', async () => {
  const { box, npm } = freshClone();
  const [, demo] = /The demo's repository is (.+?), /.exec(npm('start'));

  const { status, tasks } = (await box.start(['status', '--json'], { cwd: demo }).done).json;
  expect(status).toBe('completed');
  expect(tasks.filter(({ commit, evidence }) => commit && evidence !== 'unchecked').length).toBeGreaterThanOrEqual(6);
  const { stdout } = await box.start(['log'], { cwd: demo }).done;
  expect(stdout.slice(0, stdout.indexOf('task.landed')).match(/attempt\.started/g).length).toBeGreaterThan(1);
  expect(box.git('status', '--porcelain')).toBe('');
});

test('npm test installs and builds before it tests', () => {
  // One file that needs the built binary stands for the suite, which is too long to run twice.
  expect(freshClone().npm('test', '--', 'test/events.test.ts', '--no-color')).toMatch(/Test Files +1 passed/);
});
