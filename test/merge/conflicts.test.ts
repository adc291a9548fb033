import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';
import { afterRun, branches, exits, headOf, statusesIn, VIEWS, withGroups } from './support.ts';

async function twoGroupsInConflict() {
  const { box, runGroup } = withGroups(
    [
      { id: 'A', run: 'echo a > list.txt', verify: 'grep -qx a list.txt' },
      { id: 'B', run: 'echo b > list.txt; echo b > b.txt' },
    ],
    { 'list.txt': 'none\n', 'planfold.config.json': { verify: '! grep -q bad list.txt', retries: 0 } },
  );
  await runGroup('A');
  return { box, b: await runGroup('B') };
}

test('a conflict is predicted, named, left for a person, and finished with --continue', async () => {
  const { box } = await twoGroupsInConflict();
  const conflicts = [{ path: 'list.txt', ours: ['A'], theirs: ['B'] }];
  const facts = () => [box.git('for-each-ref'), box.git('worktree', 'list'), box.git('status', '--porcelain')];
  const before = facts();
  expect((await exits(1, box, 'merge', '--all', '--dry-run')).json).toMatchObject({ conflicts, worktree: null });
  expect([facts(), box.exists(`${VIEWS}/merge-log.md`)]).toEqual([before, false]);

  const { json, stderr } = await exits(1, box, 'merge', '--all');
  expect(json).toMatchObject({ ok: false, group: 'B', conflicts, merges: [{ ok: true }, { ok: false }] });
  expect(stderr).toContain('list.txt: A on main, against B');
  const stoppedAt = headOf(box);
  const file = join(json.worktree, 'list.txt');
  expect((await exits(1, box, 'merge', '--continue')).json.error).toBe('Conflict markers are left in list.txt.');
  box.write({ [file]: 'bad\n' });
  expect((await exits(1, box, 'merge', '--continue')).json.error).toContain('the project check');
  expect([headOf(box), box.read('list.txt'), statusesIn(box)]).toEqual([stoppedAt, 'a\n', ['completed', undefined]]);

  box.write({ [file]: 'b\n' });
  box.commit({ 'later.txt': 'meanwhile\n' });
  await exits(0, box, 'merge', '--continue');
  expect(['list.txt', 'b.txt', 'later.txt'].map(box.read)).toEqual(['b\n', 'b\n', 'meanwhile\n']);
  expect([box.exists(json.worktree), statusesIn(box)]).toEqual([false, ['completed', 'completed']]);

  // What the resolution overwrote comes back, and not what the file held when the run began.
  await exits(0, box, 'merge', '--group', 'B', '--revert');
  expect([box.read('list.txt'), box.exists('b.txt')]).toEqual(['a\n', false]);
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
