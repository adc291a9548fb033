import { describe, expect, test } from 'vitest';
import { sandbox, signal } from '../support/sandbox.ts';
import { afterEvent, agent, eventsOf, expectExit, filesIn, inOrder, landed, tallied, tally } from './support.ts';

describe('a project check that fails on the base', () => {
  test('stops the run before any agent starts, and leaves no branch', async () => {
    const box = sandbox();
    const result = await box.run([{ id: 'A' }], '--verify', 'echo 3 tests broke; false', ...agent({ A: tally('ran') }));
    expectExit(result, 2);
    expect(result.stderr).toContain('3 tests broke');
    expect(result.stderr).toContain('--allow-red-base');
    expect(tallied(box, 'ran')).toEqual([]);
    expect(box.git('branch', '--list', 'planfold/*')).toBe('');
  });

  test('binds from its first pass under --allow-red-base', async () => {
    const tasks = inOrder([
      { id: 'early', run: 'touch early' },
      { id: 'mends', run: 'touch mended' },
      { id: 'breaks', run: 'rm mended' },
    ]);
    const { json } = await sandbox().run(tasks, '--verify', 'test -f mended', '--allow-red-base', '--retries', '0');
    expect(json.tasks).toMatchObject([
      { status: 'completed', evidence: 'unchecked' },
      { status: 'completed', evidence: 'project-only' },
      { status: 'failed', error: expect.stringContaining('test -f mended') },
    ]);
  });

  test('fails the run when it never passes', async () => {
    const result = await sandbox().run([{ id: 'A', run: 'touch a' }], '--verify', 'false', '--allow-red-base');
    expectExit(result, 1);
    expect(result.json).toMatchObject({ status: 'failed', tasks: [{ status: 'completed' }] });
    expect(result.json.warnings).toEqual([expect.stringContaining('has not passed since')]);
  });

  test('is no failure while there are no tests yet, but removing the tests later is one', async () => {
    const tasks = inOrder([
      { id: 'code', run: 'touch code.js' },
      { id: 'tests', run: 'touch code.test.js' },
      { id: 'untests', run: 'rm code.test.js' },
    ]);
    const { json } = await sandbox().run(tasks, '--verify', 'node --test code.test.js', '--retries', '0');
    expect(json.tasks.map(({ status, evidence }) => evidence ?? status)).toEqual([
      'unchecked',
      'project-only',
      'failed',
    ]);
  });
});

test('a flaky check runs again on the same tree at no cost, and only passes are cached', async () => {
  const box = sandbox();
  const failsOnce = `test -f a; test ! -e litter; touch litter; test -e "$SCRATCH/again" || { ${signal('again')}; false; }`;
  const tasks = [
    { id: 'flaky', run: 'touch a', verify: `${tally('flaky')}; ${failsOnce}` },
    { id: 'red', run: 'true', verify: `${tally('red')}; false`, depends_on: ['flaky'] },
  ];
  const { task } = await box.run(tasks, '--retries', '0');
  expect(task('flaky')).toMatchObject({ status: 'completed', attempts: 1, evidence: 'proven' });
  expect(task('flaky').warnings).toEqual([expect.stringContaining('flaky check')]);
  // Twice before the work and twice after it. The final check of the same commit comes from the cache.
  expect(tallied(box, 'flaky')).toHaveLength(4);
  // Its commit is the same before and after its work, and still the check runs again.
  expect(tallied(box, 'red')).toHaveLength(4);
  expect(task('red').status).toBe('failed');
});

test('slow project checks take turns and know their base, and verifyFinal runs once on the tip', async () => {
  // The first holds its turn until the last candidate is ready for one too.
  const verify = `mkdir "$SCRATCH/turn"; ${tally('bases', '$PLANFOLD_BASE $(git rev-parse HEAD)')}
    if [ -n "$PLANFOLD_TASK_ID" ]; then ${['A', 'B'].map((id) => afterEvent('candidate.built', id)).join('; ')}; fi
    rmdir "$SCRATCH/turn"`;
  const box = sandbox({ 'planfold.config.json': { verify, verifyFinal: tally('final', '$(git rev-parse HEAD)') } });
  const tasks = ['A', 'B'].map((id) => ({ id, run: `touch ${id}` }));
  const result = await box.run(tasks, '--check-concurrency', '1');
  expectExit(result, 0);
  expect(eventsOf(box, 'check.finished').filter(({ result }) => result !== 'passed')).toEqual([]);
  const parentAndCommit = box.git('log', '--reverse', '--format=%P %H', `main..${result.json.branch}`).split('\n');
  expect(tallied(box, 'bases').slice(1)).toEqual(parentAndCommit);
  expect(tallied(box, 'final')).toEqual([result.json.tip]);
});

test('a failure before a semicolon or a pipe fails the check', async () => {
  const checks = { semicolon: 'false; true', pipe: 'false | tail -1', sound: 'true; true | tail -1' };
  const tasks = Object.entries(checks).map(([id, verify]) => ({ id, run: 'true', verify }));
  const { json } = await sandbox().run(tasks, '--retries', '0', '-c', '1');
  expect(json.tasks.map(({ status }) => status)).toEqual(['failed', 'failed', 'completed']);
});

test('a check that fails only because a pipe was closed early says so', async () => {
  const { task } = await sandbox().run([{ id: 'A', run: 'touch a', verify: 'yes | grep -q y' }], '--retries', '0');
  expect(task('A').error).toContain('exit code 141 (a pipe was closed early');
});

test('what checks write or commit reaches neither the agent, another check nor the branch', async () => {
  const box = sandbox({ 'kept.txt': 'original\n', 'gone.txt': 'here\n', '.gitignore': '*.log\n' });
  const isPristine = 'grep -x original kept.txt; test -f gone.txt; test ! -e new.txt; test ! -e run.log';
  const litters = 'echo x > kept.txt; rm gone.txt; touch new.txt run.log; git add -A; git commit -qm litter';
  const verify = `${isPristine}; ${litters}`;
  const result = await box.run([{ id: 'A', verify }], '--verify', verify, ...agent({ A: `${isPristine}; touch a` }));
  expectExit(result, 0);
  expect(eventsOf(box, 'check.finished').map(({ result }) => result)).toEqual(Array(4).fill('passed'));
  expect(filesIn(box, result.json.branch)).toEqual(['.gitignore', 'a', 'gone.txt', 'kept.txt']);
  expect(landed(box, result, 'kept.txt')).toBe('original');
});
