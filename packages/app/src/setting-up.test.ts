import { expect, it } from 'vitest';
import { scratchFolder } from '@planfold/agents/scratch';
import { examineSetup, initProject } from './setting-up.ts';

function asker(files, person = {}) {
  const home = scratchFolder();
  const cwd = scratchFolder({ Makefile: 'test:\n', ...files });
  return { cwd, env: { HOME: home, PATH: '/usr/bin:/bin' }, person };
}

it.each([
  ['says yes to all', { saysYes: true }, 'mypy . && flake8 && make test', 0],
  ['picks one', { isPresent: true, confirm: async (text) => text.includes('flake8') }, 'flake8 && make test', 0],
  ['is not there', { confirm: async () => true }, 'make test', 2],
])("adds CI's checks with consent only, for a person who %s", async (_, person, verify, warnings) => {
  const told = [];
  const ci = { '.travis.yml': 'script: [mypy ., flake8]' };
  const { config } = await initProject(asker(ci, { ...person, tell: (notice) => told.push(notice) }), {});
  expect([config.verify, told.length]).toEqual([verify, warnings]);
});

it.each([
  ['script: flake8', 'warning', 'lacks the linter'],
  ['script: [a', 'warning', 'could not be read'],
  ['script: make test', 'ok', 'no known linter'],
])('compares the project check with a CI file that says %j', async (text, status, words) => {
  const { checks } = await examineSetup({
    ...asker({ '.travis.yml': text }),
    env: { HOME: scratchFolder(), PATH: '' },
  });
  expect(checks.find(({ name }) => name === 'CI')).toMatchObject({ status, message: expect.stringContaining(words) });
});
