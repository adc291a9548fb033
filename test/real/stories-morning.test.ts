// A finished run is a draft: tasks are dropped, redone and told things, and the user's branch is merged in.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { answer, expectOutcome, make, project, red, testFor } from '../support/carried.ts';
import { signal, waitFor } from '../support/sandbox.ts';

const checked = (id, fields) => ({ id, verify: `test -e ${id.toLowerCase()}.txt`, ...fields });
const branchOf = (box) => box.events()[0].branch;
const tipOf = (box) => box.git('rev-parse', branchOf(box));
const filesOf = (box) =>
  box
    .git('ls-tree', '--name-only', branchOf(box))
    .split('\n')
    .filter((name) => name.endsWith('.txt'));
const errandsOf = ({ json }) => json.errands.map(({ id, status, attempts }) => `${id} ${status} ${attempts}`);

async function expectRefused(box, args, words) {
  const before = [box.events(), box.git('for-each-ref')];
  expect(await box.planfold(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(words) });
  expect([box.events(), box.git('for-each-ref')]).toEqual(before);
}

test('drop names the dependents that stop it, cascades by reverts, and retry brings all back with no agent', async () => {
  const box = project({ A: make('a'), B: make('b'), C: make('c') });
  const tasks = [checked('A'), checked('B', { depends_on: ['A'] }), checked('C')];
  await box.run(tasks, '-c', '1');
  const night = tipOf(box);

  await expectRefused(box, ['drop', 'A'], /B depends on A, and has landed[^]*--cascade A/);
  box.git('switch', '-q', branchOf(box));
  await expectRefused(box, ['drop', 'C'], /is checked out in[^]*git switch main/);
  box.git('switch', '-q', 'main');
  const { json: dry } = await box.json('drop', 'A', '--cascade', '--dry-run');
  expect([dry.would.map((line) => line.slice(0, 10)), tipOf(box)]).toEqual([['Take out B', 'Take out A'], night]);

  const dropped = await box.json('drop', 'A', '--cascade', '-y');
  expectOutcome(dropped, 0, { A: 'skipped', B: 'skipped', C: 'proven' });
  expect([dropped.json.status, filesOf(box)]).toEqual(['completed', ['c.txt']]);
  expect(box.git('log', '--format=%s', `${night}..${branchOf(box)}`)).toBe(
    'revert(a): take out A: Do A\nrevert(b): take out B: Do B',
  );
  expect((await box.planfold('drop', 'A')).stdout).toContain('A is dropped already');

  const back = await box.json('retry', 'A');
  expectOutcome(back, 0, { A: 'proven', B: 'proven', C: 'proven' });
  expect([filesOf(box), back.json.tasks.map(({ attempts }) => attempts)]).toEqual([
    ['a.txt', 'b.txt', 'c.txt'],
    [1, 1, 1],
  ]);
  expect((await box.planfold('replay', '--check')).code).toBe(0);
});

test('a revert that conflicts or breaks a check goes to an agent, which may not undo it or touch the tests', async () => {
  const scripts = {
    A: `echo a >> list.txt; ${make('helper')}`,
    B: `echo b >> list.txt; echo 'test -e helper.txt' > tests/b.test.sh`,
    'drop-A': ['git checkout HEAD -- .', 'exit 1'],
    'drop-A-2': [`printf 'top\\nb\\n' > list.txt`, 'git checkout HEAD -- helper.txt'],
  };
  const box = project(scripts, { 'list.txt': 'top\n' });
  await box.run([{ id: 'A' }, { id: 'B', verify: 'grep b list.txt' }], '-c', '1', '--retries', '1');
  const night = tipOf(box);

  const undone = await box.json('drop', 'A');
  expectOutcome(undone, 1, { A: 'project-only', B: 'proven' });
  expect([undone.json.status, tipOf(box)]).toEqual(['completed', night]);
  expect(undone.stderr).toContain('A was not dropped, and the branch stays where it was');
  expect(box.prompt('drop-A', 1)).toMatch(/is not wanted[^]*in conflict[^]*list\.txt/);
  expect(box.prompt('drop-A', 2)).toContain('list.txt still holds the work of A');

  const dropped = await box.json('drop', 'A');
  expectOutcome(dropped, 0, { A: 'skipped', B: 'proven' });
  expect(box.prompt('drop-A-2', 2)).toContain('FAILED tests/b.test.sh');
  expect([box.landed('list.txt'), dropped.json.errands[1].warnings]).toEqual([
    'top\nb',
    ['helper.txt still holds the work of A'],
  ]);
});

test('an agent that gets a drop through by deleting a test of another task is questioned', async () => {
  const box = project({ A: make('a'), B: testFor('a', 'b'), 'drop-A': 'rm tests/b.test.sh' });
  await box.run([{ id: 'A' }, { id: 'B' }], '-c', '1');
  const { json } = await box.json('drop', 'A');
  expect(json.needs).toMatchObject([
    { kind: 'questioned', task: 'drop-A', why: expect.stringContaining('tests/b.test.sh') },
  ]);
});

test('a detected project check goes with the task that brought it, and a cascade that stops says what went', async () => {
  const manifest = `echo '{"scripts":{"test":"sh run-tests.sh"}}' > package.json`;
  const box = project({}, { 'planfold.config.json': { setup: '' } });
  const tasks = [
    { id: 'A', run: manifest },
    checked('B', { run: make('b'), depends_on: ['A'] }),
    { id: 'C', run: make('c') },
  ];
  await box.planfold('run', box.plan(tasks), '-y', '-m', 'sequential');
  const stopped = await box.json('drop', 'A', '--cascade', '-y');
  expect([stopped.code, stopped.stderr]).toEqual([
    1,
    expect.stringContaining('A was not dropped, though B went first'),
  ]);
  await box.json('drop', 'C');
  expectOutcome(await box.json('drop', 'A'), 0, { A: 'skipped', B: 'skipped', C: 'skipped' });
});

test('dropping the task that brought carried tests carries them again', async () => {
  const box = project({ R: testFor('a'), I: make('a') });
  await box.run([red('R'), { id: 'I', depends_on: ['R'] }]);
  const dropped = await box.json('drop', 'I');
  expect([errandsOf(dropped), dropped.json.needs.map(({ kind }) => kind)]).toEqual([
    ['drop-I completed 0'],
    ['tests-failing'],
  ]);
  expectOutcome(await box.json('retry', 'I'), 0, { R: 'checked', I: 'proven' });
  expect(box.landed('tests/a.test.sh')).toBe('test -e a.txt');
});

test('redo builds on the landed work with the notes and their code, and one that fails can be given up', async () => {
  const scripts = {
    A: ['seq 10 20 > a.txt', 'echo more > more.txt', answer('already_done', 'it is fine'), answer('disputed', 'no')],
    B: make('b'),
  };
  const box = project(scripts);
  await box.run([checked('A'), checked('B', { depends_on: ['A'] }), { id: 'C', run: make('c') }], '-c', '1');
  await expectRefused(box, ['redo', 'A'], /needs to know what to change/);
  await expectRefused(box, ['redo', 'A', '--at', 'a.txt:12: why'], /a.txt has no line 12/);
  await expectRefused(box, ['redo', 'C', '--note', 'again'], /No agent works on C/);

  const redone = await box.json('redo', 'A', '--note', 'Say more', '--at', 'a.txt:5: Not `14`');
  expectOutcome(redone, 0, { A: 'proven', B: 'proven', C: 'project-only' });
  expect(box.prompt('A', 2)).toMatch(/What to change now[^]*Say more[^]*On a.txt, line 5[^]*> 5 \| 14\n[^]*Not `14`/);
  expect(redone.task('A')).toMatchObject({ files: ['a.txt', 'more.txt'], warnings: [] });
  expect((await box.json('show', 'A')).json.diff).toMatch(/\+14\n[^]*\+more/);

  const unmet = await box.json('redo', 'A', '--note', 'And more');
  expect([unmet.code, unmet.task('A').status]).toEqual([1, 'failed']);
  expect(unmet.stderr).toContain('planfold skip A  # give up the redo');
  expect(box.prompt('A', 3)).not.toContain('Say more');
  expectOutcome(await box.json('skip', 'A'), 0, { A: 'proven', B: 'proven', C: 'project-only' });

  await box.json('redo', 'A', '--note', 'Once more');
  expectOutcome(await box.json('redo', 'B', '--note', 'Too'), 1, { A: 'waiting', B: 'pending', C: 'project-only' });

  await box.json('drop', 'A', '--cascade', '-y');
  expect(filesOf(box)).toEqual(['c.txt']);
});

test('tell reaches a task at work and one still to start at no cost, and a live run takes a drop', async () => {
  const scripts = {
    Z: make('z'),
    A: [
      `${make('half')}; ${signal('working')}; ${waitFor('never')}`,
      `${signal('again')}; ${waitFor('go')}; ${make('a')}`,
    ],
    B: make('b'),
  };
  const box = project(scripts);
  const tasks = [{ id: 'Z', complexity: 'high' }, checked('A'), checked('B', { depends_on: ['A'] })];
  const { done } = box.start([
    'run',
    box.plan(tasks),
    '-y',
    '--json',
    '-m',
    'sequential',
    '--retries',
    '0',
    ...box.agentFlags,
  ]);
  await box.signalled('working');
  expect((await box.planfold('tell', 'B', 'Mind', 'the gap')).code).toBe(0);
  await box.planfold('tell', 'A', 'Use tabs');
  await box.signalled('again');
  expect((await box.planfold('drop', 'Z')).stdout).toContain('has taken the request to drop');
  box.signal('go');
  expectOutcome(await done, 0, { Z: 'skipped', A: 'proven', B: 'proven' });
  expect([box.prompt('A', 2), box.prompt('B', 1)]).toEqual([
    expect.stringContaining('Use tabs'),
    expect.stringContaining('Mind the gap'),
  ]);
  expect(filesOf(box)).toEqual(['a.txt', 'b.txt', 'half.txt']);
  await expectRefused(box, ['tell', 'A', 'late'], /planfold redo A/);
});

test('a stopped run stays stopped when its landed work is changed', async () => {
  const box = project({ A: make('a'), B: [`${signal('working')}; ${waitFor('never')}`, make('b')] });
  const { done } = box.start(['run', box.plan([checked('A'), checked('B')]), '-y', '-c', '1', ...box.agentFlags]);
  await box.signalled('working');
  await box.planfold('stop');
  await done;
  const dropped = await box.json('drop', 'A');
  expectOutcome(dropped, 0, { A: 'skipped', B: 'pending' });
  expect([dropped.json.status, dropped.task('B').attempts]).toEqual(['interrupted', 1]);
  expectOutcome(await box.json('run', '--continue', '-y'), 0, { A: 'skipped', B: 'proven' });
});

test('sync runs every landed check: red leaves the branch where it was, and an agent may not drop what main did', async () => {
  const scripts = { A: make('a'), sync: 'git checkout HEAD -- flag.txt', 'sync-3': 'echo on > other.txt' };
  const box = project({ ...scripts, 'sync-2': scripts.sync }, { 'flag.txt': 'on\n' });
  await box.run([{ id: 'A', verify: 'test -e a.txt && grep -q on *.txt' }], '--retries', '0');
  const night = tipOf(box);
  expect((await box.planfold('sync')).stdout).toContain('already holds all of main');
  box.commit({ 'flag.txt': 'off\n', 'planfold.config.json': { verify: 'sh run-tests.sh', retries: 0 } });

  expect(errandsOf(await box.json('sync', '--resolve', 'hand'))).toEqual(['sync skipped 0']);
  const cheated = await box.json('sync', '-y');
  expect([cheated.code, cheated.json.status, tipOf(box)]).toEqual([1, 'completed', night]);
  expect(cheated.stderr).toMatch(/main was not merged in[^]*flag.txt was put back without the changes of main/);

  expectOutcome(await box.json('sync', '-y'), 0, { A: 'proven' });
  expect(box.git('log', '-1', '--format=%P', branchOf(box))).toBe(`${night} ${box.git('rev-parse', 'main')}`);
  expect((await box.planfold('merge', '--json')).json.how).toBe('fast-forward');
});

test('a conflict of a sync waits for a person unless an agent is asked for', async () => {
  const token = (seed) => `ghp_${createHash('sha256').update(seed).digest('base64').replace(/\W/g, '').slice(0, 36)}`;
  const resolve = [`echo run main again > list.txt; echo ${token('agent')} > own.txt`, 'true', 'rm own.txt'];
  const box = project(
    { A: 'echo run > list.txt', 'sync-2': ['git show main:list.txt > list.txt', ...resolve] },
    { 'list.txt': 'top\n' },
  );
  await box.run([{ id: 'A', verify: 'grep run list.txt' }]);
  box.commit({ 'list.txt': 'main\n' });
  const stopped = await box.planfold('sync', '-y');
  const worktree = /^ *(\/.*merge-\w+)$/m.exec(stopped.stderr)?.[1];
  expect([stopped.code, stopped.stderr]).toEqual([1, expect.stringContaining('list.txt: A on planfold/')]);
  expect((await box.planfold('merge', '--continue')).stderr).toContain('No merge is waiting');
  expect((await box.planfold('sync', '--continue')).stderr).toMatch(/markers are left[^]*planfold sync --continue/);
  box.write({ [`${worktree}/list.txt`]: 'run main\n' });
  expect((await box.start(['sync', '--continue'], { cwd: worktree }).done).code).toBe(0);
  expect([box.landed('list.txt'), box.exists(worktree)]).toEqual(['run main', false]);

  // What looks like a secret in the person's commits is theirs to keep. The agent's own never lands.
  box.commit({ 'list.txt': 'main again\n', 'theirs.txt': token('person') });
  expectOutcome(await box.json('sync', '--resolve', 'agent', '--retries', '3'), 0, { A: 'proven' });
  expect(box.prompt('sync-2', 2)).toContain("list.txt was put back without the run's work");
  expect(filesOf(box)).toEqual(['list.txt', 'theirs.txt']);
  expect([box.landed('list.txt'), box.git('rev-list', '--count', `${branchOf(box)}..main`)]).toEqual([
    'run main again',
    '0',
  ]);
});

test('retry offers to sync, and then sees the fix on main; a rewritten or reverted main is refused', async () => {
  const box = project({ A: make('a'), B: `test -e fix.txt && ${make('b')}` });
  await box.run([checked('A'), checked('B')], '--retries', '0');
  box.commit({ 'fix.txt': '' });
  const unasked = await box.json('retry', 'B');
  expect([unasked.code, unasked.stderr]).toEqual([1, expect.stringContaining('"planfold sync" brings them in')]);
  expect((await box.json('retry', 'B', '-y', '--no-sync')).code).toBe(1);
  expectOutcome(await box.json('retry', 'B', '-y'), 0, { A: 'proven', B: 'proven' });

  box.git('merge', '-q', branchOf(box));
  box.git('revert', '--no-edit', 'HEAD');
  await expectRefused(box, ['sync'], /The work of B was reverted on main[^]*planfold drop B/);
  box.git('reset', '-q', '--hard', box.events()[0].base);
  box.git('commit', '-q', '--amend', '-m', 'chore: without the secret');
  await expectRefused(box, ['sync'], /no longer has the commit that the run started from/);
});
