// What git says has become of a run, and freeing its room.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { make, project } from '../support/carried.ts';
import { binary, sandbox, signal, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

const api = await import(join(dirname(binary), 'api.js'));

const writes = (id, text = id) => ({ id, run: `echo ${text} > ${id}.txt` });
const fails = (id) => ({ id, run: `echo half > ${id}.txt; exit 1` });
const json = async (box, ...args) => (await box.planfold(...args, '--json')).json;
const start = (box, name, tasks, ...flags) =>
  json(box, 'run', box.plan(tasks, `${name}.json`), '-y', '--retries', '0', ...flags);
const refsOf = (box) => box.git('for-each-ref', '--format=%(refname)', 'refs/heads/planfold', 'refs/planfold');
const revertedIn = ({ needs }) => needs.filter(({ kind }) => kind === 'reverted').map(({ why }) => why.split(',')[0]);

function squash(box, { branch }) {
  box.git('merge', '--squash', branch);
  box.git('commit', '-qm', 'feat: all of it');
}

test('clean -y frees what is merged, and keeps the logs, unmerged and unlanded work, and a live run', async () => {
  const box = sandbox({ 'planfold.config.json': { setup: 'mkdir -p node_modules; seq 200000 > node_modules/x' } });
  const merged = await start(box, 'merged', [writes('a'), writes('dropped'), fails('failed')], '-c', '1');
  await box.planfold('drop', 'dropped', '-y');
  const unmerged = await start(box, 'unmerged', [writes('b')]);
  expect([merged.merged, unmerged.merged]).toEqual([false, false]);
  squash(box, merged);
  box.write({ [join(box.runFolder('EXEC-damaged'), 'executions.ndjson')]: '{"ts":"2001-01-01","v":\n' });

  const { runs, idle_bytes: idle } = await json(box, 'runs');
  expect(runs.map(({ status, branch, merged: is }) => [status, branch, is])).toEqual([
    ['completed', unmerged.branch, false],
    ['failed', merged.branch, true],
    ['damaged', null, false],
  ]);
  expect([runs[0].bytes > 0, idle > 1e6]).toEqual([true, true]);

  const before = refsOf(box);
  expect(await box.planfold('clean')).toMatchObject({ code: 2, stderr: expect.stringContaining('Pass -y') });
  const dry = await json(box, 'clean', '--dry-run');
  expect([dry.removed, dry.bytes, refsOf(box)]).toEqual([[merged.branch], idle, before]);

  const waits = { id: 'c', run: `${signal('live')}; ${waitFor('go')}; touch c.txt` };
  const live = box.start(['run', box.plan([waits], 'live.json'), '-y', '--auto-commit', '--json']);
  await box.signalled('live');
  const { stdout } = await box.planfold('clean', '-y', '--archive');
  expect(stdout).toMatch(
    /still going[^]*is not merged[^]*dropped, failed in [^]*EXEC-damaged, whose log cannot be read/,
  );
  expect(stdout).not.toContain('Archived');
  box.signal('go');
  const delivered = (await live.done).json;
  expect(delivered).toMatchObject({ status: 'completed', merged: true });

  const place = { cwd: box.repo, env: box.env };
  const cleaned = await api.cleanRuns({ ...place, archive: true });
  expect(cleaned).toMatchObject({ removed: [delivered.branch], archived: [delivered.run], drained: 1 });
  expect(cleaned.bytes).toBeGreaterThan(1e6);
  expect(refsOf(box).split('\n')).toEqual(
    before.split('\n').filter((ref) => !/\/(a|drop-dropped)\//.test(ref) && !ref.endsWith(merged.branch)),
  );
  expect((await api.listRuns(place)).runs).toHaveLength(3);
  expect(await json(box, 'status', delivered.run.slice(-7))).toEqual(delivered);
  for (const command of ['drop', 'retry'])
    expect((await box.planfold(command, 'c', '--run', delivered.run)).stderr).toContain('is archived');
  expect(box.git('status', '--porcelain', '--', ':!*EXEC-damaged*')).toBe('');
});

test('a squashed run is still merged once its commits are pruned, and one that was thrown away is not', async () => {
  const box = sandbox();
  const [squashed, discarded] = [await start(box, 'one', [writes('a')]), await start(box, 'two', [writes('b')])];
  squash(box, squashed);
  await box.planfold('clean', '-y');
  box.git('branch', '-D', discarded.branch);
  box.git('reflog', 'expire', '--expire=now', '--all');
  box.git('gc', '-q', '--prune=now');
  expect(() => box.git('cat-file', '-e', discarded.tip)).toThrow();
  expect((await json(box, 'runs')).runs.map(({ merged }) => merged)).toEqual([false, true]);
  expect((await json(box, 'clean', '-y')).removed).toEqual([]);
  expect(box.git('show', `${discarded.tasks[0].ref}:b.txt`)).toBe('b');

  box.git('switch', '-qc', squashed.branch);
  box.commit({ 'more.txt': 'mine\n' });
  box.git('switch', '-q', 'main');
  expect((await json(box, 'clean', '-y')).removed).toEqual([]);
});

test('a commit that a person added to the branch of a merged run keeps that branch', async () => {
  const box = sandbox();
  const run = await start(box, 'merged', [writes('a')]);
  squash(box, run);
  box.git('switch', '-q', run.branch);
  box.commit({ 'mine.txt': 'mine\n' });
  box.git('switch', '-q', 'main');
  expect(await json(box, 'clean', '-y')).toMatchObject({ removed: [], kept: [`${run.branch}, which is not merged`] });
});

test.runIf(hasTerminal)('only a person deletes unmerged work, and a conflict that they are resolving', async () => {
  const box = sandbox();
  const { branch } = await start(box, 'one', [writes('a')]);
  box.commit({ 'a.txt': 'mine\n' });
  const { worktree } = await json(box, 'merge');
  box.write({ [join(worktree, 'a.txt')]: 'resolved\n' });
  box.git('reset', '-q', '--hard', 'HEAD^');
  squash(box, { branch });
  expect(await startOnTerminal(box, ['clean', '-y']).done).toBe(0);
  expect([refsOf(box), box.read(join(worktree, 'a.txt'))]).toEqual(['', 'resolved\n']);

  const other = await start(box, 'two', [writes('b')]);
  const terminal = startOnTerminal(box, ['clean']);
  await terminal.shows(/loses no work\. Go ahead\?[^]*Yes/);
  terminal.press(KEYS.enter);
  await terminal.shows(/which is not merged[^]*for good\?[^]*Yes/);
  terminal.press(KEYS.enter);
  await terminal.shows(/only copy of some work[^]*for good\?[^]*Yes/);
  terminal.press('y');
  expect(await terminal.done).toBe(0);
  expect([box.exists(worktree), box.git('rev-parse', other.branch)]).toEqual([false, other.tip]);
});

test('killed before each removal or rename in turn, clean loses nothing and then finishes', async () => {
  const box = sandbox();
  const run = await start(box, 'one', [writes('a')]);
  box.commit({ 'a.txt': 'mine\n' });
  await box.planfold('merge');
  box.git('reset', '-q', '--hard', 'HEAD^');
  squash(box, run);
  const log = box.events();
  const preload = join(box.root, 'kill.cjs');
  box.write({
    [preload]: `const fs = require('fs');
      let left = Number(process.env.STEPS);
      for (const name of ['rmSync', 'renameSync']) {
        const real = fs[name];
        fs[name] = (...args) => (left-- === 0 && process.kill(process.pid, 'SIGKILL'), real(...args));
      }`,
  });
  let steps = 0;
  const attempt = () => box.start(['clean', '-y', '--archive'], { nodeArgs: ['-r', preload], env: { STEPS: steps } });
  while ((await attempt().done).signal) steps += 1;
  expect(steps).toBeGreaterThan(2);
  const state = join(box.env.XDG_STATE_HOME, 'planfold');
  const left = fs.readdirSync(state).flatMap((name) => fs.readdirSync(join(state, name)));
  expect([refsOf(box), left, box.git('worktree', 'list').split('\n').length]).toEqual(['', [], 1]);
  expect(api.readLog(run.run, { cwd: box.repo })).toEqual(log);
  expect((await json(box, 'runs', '--archived')).runs).toMatchObject([{ merged: true, archived: true }]);
});

test('status and report notice what a person has reverted, until they put it back or drop it', async () => {
  const box = project({ A: [make('a'), make('more')], B: make('b'), C: make('c') });
  await box.run([{ id: 'A' }, { id: 'B' }, { id: 'C' }], '-c', '1');
  // Nothing has moved, so git is not even asked.
  expect(await box.start(['status', '--json'], { env: { PATH: '' } }).done).toMatchObject({
    json: { merged: false },
    stderr: '',
  });
  const first = box.git('rev-parse', `${box.events()[0].branch}~2`);
  const { branch } = await json(box, 'redo', 'A', '--note', 'more');
  const revert = (commit) => box.git('revert', '--no-edit', commit);

  box.git('switch', '-q', branch);
  revert(first);
  box.git('switch', '-q', 'main');
  const { stdout } = await box.planfold('status');
  expect(stdout).toMatch(/Needs you:\n {2}A was partly reverted by hand on planfold\/[^]*Next:\n {2}planfold drop A /);
  expect((await json(box, 'pr', '--dry-run')).draft).toBe(true);
  const dropped = await json(box, 'drop', 'A');
  expect([dropped.needs, dropped.tasks[0].status]).toEqual([[], 'skipped']);

  // As a forge does it for "rebase and merge".
  box.commit({ 'other.txt': '' });
  box.git('cherry-pick', `main..${branch}`);
  revert(box.git('log', '-1', '--format=%H', '--', 'b.txt'));
  const report = await json(box, 'report');
  expect(revertedIn(report)).toEqual(['B was reverted by hand on main']);
  expect(report.body).toMatch(/Needs a person[^]*planfold drop --run \S+ B/);
  box.commit({ 'b.txt': 'made\n' });
  expect(await json(box, 'status')).toMatchObject({ merged: true, needs: [] });
});
