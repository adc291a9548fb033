import { execFileSync, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { changesBetween, differenceBetween } from '../diff.ts';
import { Repository } from '../repository.ts';
import { shimHooks } from '../shared-state/hook-shims.ts';
import { readBlobs } from '../trees.ts';

async function project() {
  const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'planfold-helpers-')));
  const env = { PATH: process.env.PATH, HOME: root, GIT_CONFIG_NOSYSTEM: '1' };
  const folder = join(root, 'repo');
  const git = (...args) => execFileSync('git', args, { cwd: folder, env, encoding: 'utf8' }).trim();
  const write = (path, text) => fs.writeFileSync(join(folder, path), text);
  const commit = (files) => {
    for (const [path, text] of Object.entries(files)) write(path, text);
    git('add', '-A');
    git('commit', '-qm', 'work');
    return git('rev-parse', 'HEAD');
  };
  fs.mkdirSync(join(folder, 'src'), { recursive: true });
  write('../.gitconfig', '[user]\nname = Test\nemail = test@example.com\n[include]\npath = more\n');
  git('init', '-q');
  const first = commit({ 'src/a.txt': 'one\n', 'old name': 'moves\n' });
  git('mv', 'old name', 'nëw\nname');
  const second = commit({ 'src/a.txt': 'two\n', image: '\0\x01' });
  const [repository, plain] = [await Repository.open(folder, env), await Repository.open(folder, env)];
  const [starts, asks] = [vi.spyOn(repository.git, 'startHelper'), vi.spyOn(repository.git, 'ask')];
  const release = repository.helpers.keep();
  onTestFinished(() => {
    release();
    fs.rmSync(root, { recursive: true, force: true });
  });
  const children = () => starts.mock.results.map(({ value }) => value);
  return { folder, git, write, commit, first, second, repository, plain, asks, children, release };
}

test('helpers answer as commands do, also about newer objects and after they die, and end when let go', async () => {
  const { commit, first, second, repository, plain, asks, children, release } = await project();
  const answers = ({ git }, to) =>
    Promise.all([
      changesBetween(git, first, to),
      differenceBetween(git, first, to),
      differenceBetween(git, to, to),
      readBlobs(git, [`${to}:src/a.txt`, `${to}:image`, `${to}:no such file`, `${to}:src`], 100),
    ]);
  expect(await answers(repository, second)).toEqual(await answers(plain, second));
  const third = commit({ 'src/a.txt': 'three\n'.repeat(50_000) });
  expect(await answers(repository, third)).toEqual(await answers(plain, third));
  expect([children().length, asks.mock.calls.map(([[name]]) => name)]).toEqual([3, ['config']]);

  for (const child of children()) child.kill('SIGKILL');
  expect(await answers(repository, second)).toEqual(await answers(plain, second));
  await expect(changesBetween(repository.git, first, 'f'.repeat(40))).rejects.toThrow('git diff-tree failed');
  release();
  await vi.waitFor(() =>
    expect(children().filter((child) => child.exitCode === null && !child.signalCode)).toEqual([]),
  );
});

test('a ref moves only from where it is, whoever has moved or packed it since', async () => {
  const { git, write, first, second, repository, asks, children } = await project();
  await repository.moveRef('refs/heads/run', first, null);
  git('update-ref', 'refs/heads/run', second);
  git('pack-refs', '--all');
  await repository.moveRef('refs/heads/run', first, second);
  expect(asks).toHaveBeenCalledTimes(1);
  await expect(repository.moveRef('refs/heads/run', first, second)).rejects.toThrow(`is at ${first} but expected`);
  await expect(repository.moveRef('refs/heads/run', first, null)).rejects.toThrow('already exists');
  write('.git/refs/heads/run.lock', '');
  await expect(repository.moveRef('refs/heads/run', second, first)).rejects.toThrow('run.lock');
  repository.clearRefLocks('refs/heads/run');
  await repository.moveRef('refs/heads/run', second, first);
  expect(git('log', '-g', '-1', '--format=%H %gs', 'run')).toBe(`${second} planfold`);

  // Git would date the next reflog entry as the last, so a later move of a branch takes a new process.
  const started = children().length;
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3000);
  onTestFinished(() => clock.mockRestore());
  await repository.moveRef('refs/planfold/work', first, null);
  expect(children()).toHaveLength(started);
  await repository.moveRef('refs/heads/run', first, second);
  expect(children()).toHaveLength(started + 1);
});

test.each(['prepare', 'commit'])('a ref moves once when its helper dies before "%s: ok" is read', async (stage) => {
  const { folder, git, first, second, repository } = await project();
  git('branch', 'run', first);
  const { env } = repository.git;
  // As a helper, it either never gets the request, or ends once it has carried it out.
  const script = `head -c 1 >/dev/null; ${stage === 'commit' ? `git update-ref refs/heads/run ${second}; echo 'prepare: ok'` : ''}`;
  vi.mocked(repository.git.startHelper).mockImplementation(() => spawn('sh', ['-c', script], { cwd: folder, env }));
  await repository.moveRef('refs/heads/run', second, first);
  expect(git('log', '-g', '--format=%H', 'run')).toBe(`${second}\n${first}`);
});

test('no answer outlives the settings, attributes or packs that it came from', async () => {
  const { folder, git, write, first, second, repository } = await project();
  const shown = async () => (await differenceBetween(repository.git, first, second)).lines.map(({ path }) => path);
  for (const [path, text] of [
    ['../more', '[core]\nbigFileThreshold = 1\n'],
    ['.git/info/attributes', '*.txt binary\n'],
    ['src/.gitattributes', '*.txt -diff\n'],
  ]) {
    expect(await shown()).toEqual(['src/a.txt']);
    write(path, text);
    expect(await shown(), path).toEqual([]);
    fs.rmSync(join(folder, path));
  }

  fs.mkdirSync(join(folder, 'hooks'));
  fs.writeFileSync(join(folder, 'hooks/pre-commit'), '#!/bin/sh\n', { mode: 0o755 });
  expect(await shimHooks(repository, repository.git, [])).toEqual([]);
  write('../more', '[core]\nhooksPath = hooks\n');
  expect(await shimHooks(repository, repository.git, [])).toHaveLength(2);

  const sizes = async () => (await readBlobs(repository.git, [`${second}:image`], 100)).size;
  git('repack', '-adq');
  expect(await sizes()).toBe(1);
  git('reset', '-q', '--hard', first);
  git('reflog', 'expire', '--expire=all', '--all');
  git('gc', '-q', '--prune=now');
  expect(spawnSync('git', ['cat-file', '-e', second], { cwd: folder }).status).not.toBe(0);
  expect(await sizes()).toBe(0);
});
