import { settingsSchema } from '@planfold/core';
import { expect, test } from 'vitest';
import { withheldRepos } from './atomic.ts';
import { forecast } from './batches.ts';
import { describeModel, modelFor } from './models.ts';

const concern = (key, files, { repo = 'api', ...fields } = {}) => ({
  key,
  status: 'open',
  priority: 'p1',
  parts: [{ repo, files, checks: [] }],
  missingRepos: [],
  atomicGroup: null,
  blockedBy: [],
  external: [],
  follows: [],
  landed: [],
  ...fields,
});

const batchesOf = (concerns, freed = []) =>
  forecast({ concerns, wanted: new Set(concerns.map(({ key }) => key)), freed: new Set(freed) }).map((jobs) =>
    jobs.map((job) => job.concerns.map(({ key }) => key).join('+')),
  );

test('two concerns that share a file take turns, the more urgent first, unless their repositories differ', () => {
  const concerns = [
    concern('a', ['src/x.js']),
    concern('b', ['src/'], { priority: 'p0' }),
    concern('c', ['src/x.js'], { repo: 'web' }),
  ];
  expect(batchesOf(concerns)).toEqual([['b', 'c'], ['a']]);
});

test('one agent gets all concerns of a crowded file in their order, and a blocked one does not hold them up', () => {
  const concerns = [
    concern('a', ['index.js'], { blockedBy: ['b'] }),
    concern('b', ['index.js', 'b.js']),
    concern('c', ['*.js']),
    concern('d', ['index.js'], { external: ['a licence'] }),
    concern('e', ['docs/e.md']),
  ];
  expect(batchesOf(concerns)).toEqual([['b+c+a', 'e']]);
  expect(batchesOf(concerns, ['d'])).toEqual([['b+c+d+a', 'e']]);
});

test('a batch has at most ten agents, over all repositories', () => {
  const concerns = Array.from({ length: 23 }, (_, at) => concern(`c${at}`, [`${at}.js`], { repo: `r${at % 3}` }));
  expect(batchesOf(concerns).map((jobs) => jobs.length)).toEqual([10, 10, 3]);
});

test('a concern waits for every part of its blocker, and for ever for a dismissed one or a circle', () => {
  const parts = ['api', 'web'].map((repo) => ({ repo, files: ['x'], checks: [] }));
  const concerns = [
    concern('both', [], { parts }),
    concern('first', ['x'], { repo: 'web', priority: 'p0' }),
    concern('last', ['y'], { blockedBy: ['both'] }),
    concern('gone', ['g'], { status: 'dismissed' }),
    concern('orphan', ['o'], { blockedBy: ['gone'] }),
    concern('egg', ['e'], { blockedBy: ['hen'] }),
    concern('hen', ['h'], { blockedBy: ['egg'] }),
  ];
  expect(batchesOf(concerns)).toEqual([['first', 'both'], ['both'], ['last']]);
});

test('an unfinished atomic group holds back its branches, and every group that shares one', () => {
  const done = (key, repo, atomicGroup) => concern(key, [], { repo, atomicGroup, status: 'done', landed: [{ repo }] });
  const concerns = [
    done('c', 'api', 'second'),
    done('d', 'app', 'second'),
    done('a', 'api', 'first'),
    concern('b', [], { repo: 'web', atomicGroup: 'first' }),
    done('e', 'docs', 'third'),
  ];
  const held = withheldRepos(concerns, ({ landed }) => landed.map(({ repo }) => repo), new Map());
  expect(Object.fromEntries(held)).toEqual({
    api: 'it holds part of the atomic group first, and b has not passed',
    app: 'it holds part of the atomic group second, and its part in api is held back',
  });
});

test.each([
  [{}, ['haiku', 'sonnet', 'opus']],
  [{ agent: 'claude' }, ['haiku', 'sonnet', 'opus']],
  [{ agents: { claude: { model: 'mine' } } }, ['mine', 'mine', 'mine']],
  [{ routing: [{ complexity: 'low', agent: 'codex', model: 'small' }] }, ['small', 'sonnet', 'opus']],
  [{ agent: 'codex' }, ['codex', 'codex', 'codex']],
])('with the settings %j, the three complexities get %j', (config, models) => {
  const settings = settingsSchema.parse({ available: ['claude', 'codex'], ...config });
  const levels = ['mechanical', 'architectural', 'research'];
  expect(levels.map((level) => describeModel(modelFor(level, settings), settings))).toEqual(models);
});
