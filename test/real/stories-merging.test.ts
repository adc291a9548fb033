// The longer stories of merging, which would make `npm test` too slow. The main ones are in test/merge.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  afterRun,
  branches,
  exits,
  groupsView,
  headOf,
  statusesIn,
  twoGroupsInConflict,
  withGroups,
} from '../merge/support.ts';
import { sandbox, signal, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

test('squashed groups cascade, and one that others build on is not reverted under them', async () => {
  const { box, runGroup } = withGroups([
    { id: 'A', run: 'echo one > a.txt' },
    { id: 'B', depends_on: ['A'], run: 'echo two > a.txt' },
    { id: 'C', depends_on: ['B'], run: 'echo c > c.txt' },
  ]);
  await runGroup('A');
  await runGroup('B');
  const before = headOf(box);
  const dry = await exits(0, box, 'merge', '--cascade', '--squash', '--cleanup', '--dry-run');
  expect(dry.json.cleanup.removed).toHaveLength(2);
  expect([headOf(box), branches(box).length, box.git('status', '--porcelain')]).toEqual([before, 3, '']);

  const { output } = await exits(0, box, 'merge', '--cascade', '--squash', '--cleanup');
  expect(output).toContain('There is no project check');
  expect(box.git('log', '--format=%s', `${before}..main`)).toMatch(/^feat: complete B of .*\nfeat: complete A of .*$/);
  expect([box.read('a.txt'), branches(box)]).toEqual(['two\n', ['main']]);

  // The plan now calls B done, and C builds on it all the same.
  await runGroup('C');
  await exits(0, box, 'merge');
  const refused = await exits(2, box, 'merge', '--group', 'B', '--revert');
  expect(refused.json.error).toBe('main holds the work of C, which depends on B.');
  await exits(0, box, 'merge', '--group', 'B', '--revert', '--force');
  expect([box.read('a.txt'), box.read('c.txt')]).toEqual(['one\n', 'c\n']);
  expect(statusesIn(box)).toEqual(['completed', 'reopened', 'completed']);
  expect(groupsView(box).B.merge_status).toBe('not_merged');
});

test('--all skips what was merged by hand, and refuses what is unfinished or never ran', async () => {
  const { box, runGroup } = withGroups([
    { id: 'A', run: 'echo one > a.txt' },
    { id: 'B', depends_on: ['A'], run: 'echo two > a.txt' },
    { id: 'C', run: 'echo c > c.txt' },
    { id: 'C2', execution_group: 'C', run: 'echo draft > draft.txt; exit 1' },
    { id: 'D', run: 'true' },
  ]);
  const a = await runGroup('A');
  await runGroup('B');
  const c = await runGroup('C', 1, '--retries', '0');
  box.git('merge', '--squash', a.branch);
  box.commit({}, 'feat: by hand');

  const { json } = await exits(1, box, 'merge', '--all', '--cleanup-all');
  expect(Object.fromEntries(json.merges.map(({ group, how, error }) => [group, how ?? error]))).toEqual({
    A: 'already-merged',
    B: 'merge-commit',
    C: expect.stringContaining('C is unfinished (failed)'),
    D: 'D has no run.',
  });
  expect([json.ok, box.read('a.txt'), branches(box)]).toEqual([false, 'two\n', ['main', c.branch]]);
  expect(groupsView(box).A.merge_status).toBe('merged');

  await exits(2, box, 'merge', '--group', 'C');
  const forced = await exits(0, box, 'merge', '--group', 'C', '--force');
  expect(forced.stderr).toContain('Only the tasks that landed are merged');
  expect(statusesIn(box)).toEqual(['completed', 'completed', 'completed', 'failed', undefined]);
  await exits(0, box, 'merge', '--cleanup-all');
  expect(box.git('show', `refs/planfold/${c.run}/C2/1:draft.txt`)).toBe('draft');
  await exits(0, box, 'merge', '--cleanup-all', '--force');
  expect(box.git('for-each-ref', '--format=%(refname)')).toBe('refs/heads/main');
});

test("a group's later run takes over its branch, and the earlier run has no say over it", async () => {
  const { box, runGroup } = withGroups([{ id: 'A', run: 'echo line >> a.txt' }], {
    'execution-groups.json': { groups: [{ group_id: 'A', branch_name: 'feature/a' }] },
  });
  const first = await runGroup('A');
  const taken = await runGroup('A', 2, '--fresh');
  expect(taken.error).toBe("The group's branch feature/a exists, and holds commits that are not merged.");
  await exits(0, box, 'merge', '--no-write-back');
  await runGroup('A', 0, '--fresh');

  const { json } = await exits(0, box, 'merge', first.run, '--cleanup', '--force', '--no-write-back');
  expect([json.how, box.read('a.txt')]).toEqual(['already-merged', 'line\n']);
  expect(box.git('show', 'feature/a:a.txt')).toBe('line\nline');

  box.write({ 'execution-groups.json': { groups: [{ group_id: 'Z', task_ids: ['A'] }] } });
  const regrouped = await exits(0, box, 'run', 'plan.json', '--group', 'Z', '-y');
  expect(regrouped.stderr).toContain('The run of A has A too');
});

test('a conflict with no markers needs a decision, and an aborted one merges nothing', async () => {
  const { box } = await afterRun('rm old.txt; echo new > new.txt', { 'old.txt': 'old\n' });
  box.commit({ 'old.txt': 'still used\n' }, 'fix: use it');
  const { json } = await exits(1, box, 'merge', '--squash', '--resolve', 'agent');
  expect(json.error).toContain('no agent was found');
  expect(json.conflicts).toEqual([{ path: 'old.txt', ours: [expect.stringMatching(/fix: use it$/)], theirs: ['T'] }]);
  const there = (...args) => execFileSync('git', args, { cwd: json.worktree, env: box.env, stdio: 'pipe' });

  expect((await exits(1, box, 'merge', '--continue')).json.error).toBe('Nothing shows that old.txt has been resolved.');
  there('add', 'old.txt');
  there('commit', '-m', 'resolved');
  there('checkout', '--detach', 'HEAD^');
  box.write({ [join(json.worktree, 'note.txt')]: 'unrelated\n' });
  expect((await exits(1, box, 'merge', '--continue')).json.error).toContain('was aborted');
  there('checkout', '-');
  expect((await exits(0, box, 'merge', '--continue')).json.how).toBe('squash');
  expect(['old.txt', 'new.txt'].map(box.read)).toEqual(['still used\n', 'new\n']);
});

test.runIf(hasTerminal)('--auto-commit stops at a conflict, and a terminal offers an agent for it', async () => {
  const box = sandbox({ 'planfold.config.json': { agents: { mine: { command: 'echo both > a.txt' } } } });
  const meanwhile = `cd '${box.repo}'; echo mine > a.txt; git add a.txt; git commit -qm mine`;
  const { code, stderr } = await box.run([{ id: 'A', run: `echo run > a.txt; ${meanwhile}` }], '--auto-commit');
  expect([code, box.read('a.txt')]).toEqual([1, 'mine\n']);
  const [edited] = /\S+\/merge-\w+/.exec(stderr);
  box.write({ [join(edited, 'a.txt')]: 'half resolved\n' });

  const terminal = startOnTerminal(box, ['merge', '--cleanup']);
  await terminal.shows(/Who resolves it\?/);
  terminal.press(KEYS.down, KEYS.enter);
  expect(await terminal.done, terminal.screen()).toBe(0);
  expect([box.read('a.txt'), box.read(join(edited, 'a.txt'))]).toEqual(['both\n', 'half resolved\n']);
});

test('reverting a merge made by hand spares what the branch had taken from main', async () => {
  const { box, branch } = await afterRun('echo a > a.txt');
  box.commit({ 'b.txt': 'b\n' });
  box.git('switch', '-q', branch);
  box.git('merge', '-q', '--no-edit', 'main');
  box.git('switch', '-q', 'main');
  box.git('merge', '-q', '--no-ff', '--no-edit', branch);
  await exits(0, box, 'merge', '--revert');
  expect([box.exists('a.txt'), box.exists('b.txt')]).toEqual([false, true]);
});

test('a live run is neither merged nor cleaned up, and an interrupted one needs --force', async () => {
  const box = sandbox();
  const plan = box.plan([
    { id: 'A', run: 'echo a > a.txt' },
    { id: 'B', depends_on: ['A'], run: `${signal('b')}; ${waitFor('never')}` },
  ]);
  const run = box.start(['run', plan, '-y']);
  await box.signalled('b');
  expect((await exits(2, box, 'merge', '--force')).json.error).toContain('is already being run');
  expect((await exits(0, box, 'merge', '--cleanup-all', '--force')).json.cleanup.removed).toEqual([]);
  run.child.kill('SIGINT');
  await run.done;
  expect((await exits(2, box, 'merge')).json.error).toContain('is interrupted');
  await exits(0, box, 'merge', '--force');
  expect(box.read('a.txt')).toBe('a\n');
});

test("an agent's resolution must keep the run's work and pass the checks of both sides", async () => {
  const { box, b } = await twoGroupsInConflict();
  await exits(0, box, 'merge', '--group', 'A');
  const before = headOf(box);
  const resolve = async (code, command) => (await exits(code, box, 'merge', '-y', '--agent-cmd', command)).json;

  expect((await resolve(1, 'echo b > list.txt')).error).toContain('grep -qx a list.txt');
  const dropped = await resolve(1, 'git reset -q --hard');
  expect(dropped.error).toContain(`it dropped the work of ${b.branch} in b.txt, list.txt`);
  expect([headOf(box), box.exists(dropped.worktree)]).toEqual([before, true]);

  const earlier = branches(box);
  const merged = await resolve(0, `grep -q 'changed by A on one side, and by B' && printf 'a\\nb\\n' > list.txt`);
  expect(merged).toMatchObject({ how: 'merge-commit', check: 'passed', commit: headOf(box) });
  expect(box.git('log', '-1', '--format=%P')).toBe(`${before} ${headOf(box, b.branch)}`);
  expect([box.read('list.txt'), box.read('b.txt'), branches(box)]).toEqual(['a\nb\n', 'b\n', earlier]);
  expect(box.exists(dropped.worktree)).toBe(false);
});

test('reverting a run of two plans opens its tasks in both', async () => {
  const box = sandbox({
    'one.md': '- [ ] T001 Add the parser\n',
    'two.csv': 'id,title,status\n1,Write the manual,open\n',
  });
  await exits(0, box, 'run', 'one.md', 'two.csv', '-y', '--auto-commit', '--agent-cmd', 'touch "$PLANFOLD_TASK_ID"');
  expect([box.read('one.md'), box.read('two.csv')]).toEqual([
    expect.stringContaining('[x]'),
    expect.stringContaining('completed'),
  ]);
  box.write({ 'one.md': `# Edited\n\n${box.read('one.md')}` });
  await exits(0, box, 'merge', '--revert');
  expect(['one.md', 'two.csv'].map(box.read)).toEqual([
    '# Edited\n\n- [ ] T001 Add the parser\n',
    'id,title,status\n1,Write the manual,open\n',
  ]);
});

test('groups squashed by hand stay merged when their files are edited, so what depends on them can follow', async () => {
  const { box, runGroup } = withGroups([
    { id: 'A', run: 'echo a > a.txt; echo junk > junk.txt' },
    { id: 'B', run: 'echo b > "b é.txt"' },
    { id: 'C', depends_on: ['A', 'B'], run: 'echo c > c.txt' },
  ]);
  const [a, b] = [await runGroup('A'), await runGroup('B'), await runGroup('C')];
  box.git('merge', '--squash', a.branch);
  box.commit({});
  box.git('rm', '-q', 'junk.txt');
  box.commit({});
  expect((await exits(0, box, 'merge', '--group', 'A')).json.how).toBe('already-merged');
  box.commit({ 'a.txt': 'mended\n' });
  box.git('cherry-pick', b.branch);
  box.commit({ 'b é.txt': 'mended\n' });

  const { json } = await exits(0, box, 'merge', '--all', '--cleanup');
  expect(json.merges.map(({ how }) => how)).toEqual(['already-merged', 'already-merged', 'merge-commit']);
  expect(['a.txt', 'b é.txt', 'c.txt'].map(box.read)).toEqual(['mended\n', 'mended\n', 'c\n']);
  expect([box.exists('junk.txt'), branches(box)]).toEqual([false, ['main']]);
});

test.each([
  ['one of its commits is reverted', (box) => box.git('revert', '--no-edit', 'HEAD^')],
  ['all its files are deleted', (box) => box.git('rm', 'a.txt', 'b.txt') && box.commit({})],
])('a run that was cherry-picked is unmerged again once %s', async (_, takeOut) => {
  const box = sandbox();
  const { json } = await box.run([
    { id: 'A', run: 'echo a > a.txt' },
    { id: 'B', depends_on: ['A'], run: 'echo b > b.txt' },
  ]);
  box.commit({ 'other.txt': 'other\n' });
  box.git('cherry-pick', `main..${json.branch}`);
  takeOut(box);
  expect((await exits(0, box, 'merge', '--cleanup-all')).json.cleanup.removed).toEqual([]);
  expect((await exits(0, box, 'merge')).json.how).toBe('merge-commit');
  expect(['a.txt', 'b.txt'].map(box.read)).toEqual(['a\n', 'b\n']);
});

test('a checkout that git will not fast-forward is not pushed past, and not called merged', async () => {
  const { box } = await afterRun('echo a > a.txt');
  const remote = join(box.root, 'remote.git');
  box.git('clone', '-q', '--bare', box.repo, remote);
  box.git('remote', 'add', 'origin', remote);
  const before = headOf(box);
  box.git('switch', '-qc', 'side');
  box.commit({ 'side.txt': 'side\n' });
  box.git('switch', '-q', 'main');
  box.git('merge', '--no-ff', '--no-commit', 'side');
  expect((await exits(1, box, 'merge', '--push')).json.error).toContain('in the middle of a merge');
  expect(box.git('-C', remote, 'rev-parse', 'main')).toBe(before);
  box.git('merge', '--abort');

  box.write({ '.git/hooks/post-merge': '#!/bin/sh\ngit reset -q --hard ORIG_HEAD\n' });
  expect((await exits(1, box, 'merge')).json.error).toContain('left it elsewhere');
  expect([headOf(box), statusesIn(box)]).toEqual([before, [undefined]]);
});

test('the way on from a conflict keeps the flags of the merge', async () => {
  const { box } = await afterRun('echo run > a.txt');
  box.commit({ 'a.txt': 'mine\n' });
  box.git('remote', 'add', 'origin', join(box.root, 'remote.git'));
  const { json } = await exits(1, box, 'merge', '--push', '--cleanup', '--no-write-back');
  expect(json.hint).toContain('Then: planfold merge --continue --push --cleanup --no-write-back\n');
});

test.each([
  ['rewrites', 'echo two > a.txt', ['two\n', true]],
  ['takes back', 'rm b.txt', ['one\n', false]],
])('after a squash by hand, a revision that %s some of the work is merged', async (_, run, expected) => {
  const { box, branch } = await afterRun('echo one > a.txt; echo b > b.txt');
  box.git('merge', '--squash', branch);
  box.commit({});
  box.write({ 'plan.json': { tasks: [{ id: 'T', title: 'Change it', run }] } });
  await exits(0, box, 'run', '--continue', '-y', '--no-sync');
  expect((await exits(0, box, 'merge')).json.how).toBe('merge-commit');
  expect([box.read('a.txt'), box.exists('b.txt')]).toEqual(expected);
});

test('--continue finishes the conflict that was meant, on its own target', async () => {
  const { box } = await afterRun('echo run > a.txt');
  box.commit({ 'a.txt': 'mine\n' });
  box.git('branch', 'release');
  const conflict = async (...flags) => (await exits(1, box, 'merge', ...flags)).json;
  const { worktree } = await conflict();
  box.write({ [join(worktree, 'a.txt')]: 'for main\n' });
  const other = await conflict('--into', 'release');
  expect(other.worktree).not.toBe(worktree);
  expect(other.hint).toContain(`What you resolved earlier is still in ${worktree}`);
  box.write({ [join(other.worktree, 'a.txt')]: 'for release\n' });

  box.commit({ 'unrelated.txt': 'later\n' });
  expect((await conflict()).worktree).toBe(worktree);
  expect((await exits(0, box, 'merge', '--continue', '--dry-run')).json.into).toBe('main');
  const there = await box.start(['merge', '--continue'], { cwd: other.worktree }).done;
  expect(there.code, there.output).toBe(0);
  expect([box.git('show', 'release:a.txt'), box.read('a.txt')]).toEqual(['for release', 'mine\n']);
  await exits(0, box, 'merge', '--continue');
  expect(['a.txt', 'unrelated.txt'].map(box.read)).toEqual(['for main\n', 'later\n']);
});

test('a revert names the work that git had merged beforehand, which stays', async () => {
  const { box, branch } = await afterRun('echo a > a.txt');
  box.git('merge', branch);
  const { tasks } = JSON.parse(box.read('plan.json'));
  box.write({ 'plan.json': { tasks: [...tasks, { id: 'U', title: 'Add b', run: 'echo b > b.txt' }] } });
  await exits(0, box, 'run', '--continue', '-y');
  await exits(0, box, 'merge');
  expect((await exits(0, box, 'merge', '--revert')).stderr).toContain('The work of T stays');
  expect([box.exists('a.txt'), box.exists('b.txt')]).toEqual([true, false]);
});

test.each([
  ['a file that was moved', 'echo new > a.txt', (box) => box.git('mv', 'a.txt', 'moved.txt'), 'a.txt'],
  ['a folder where it adds a file', 'touch b', (box) => box.write({ 'b/mine.txt': 'mine' }), 'b/mine.txt'],
  ['a file where it adds a folder', 'mkdir b; touch b/c', (box) => box.write({ b: 'mine' }), 'b'],
])('a dry run foresees that %s stops the merge', async (_, run, change, named) => {
  const { box } = await afterRun(run, { 'a.txt': 'old\n' });
  change(box);
  expect((await exits(1, box, 'merge', '--dry-run')).json.error).toContain(`would change: ${named}.`);
});

test('a branch that is set to squash its merges is still fast-forwarded', async () => {
  const { box, branch } = await afterRun('echo a > a.txt');
  box.git('config', 'branch.main.mergeOptions', '--squash');
  await exits(0, box, 'merge');
  expect(headOf(box)).toBe(headOf(box, branch));
});
