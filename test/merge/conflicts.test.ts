import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exits, headOf, statusesIn, twoGroupsInConflict, VIEWS } from './support.ts';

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
  const continued = await box.start(['merge', '--continue'], { cwd: json.worktree }).done;
  expect(continued.code, continued.output).toBe(0);
  expect(['list.txt', 'b.txt', 'later.txt'].map(box.read)).toEqual(['b\n', 'b\n', 'meanwhile\n']);
  expect([box.exists(json.worktree), statusesIn(box)]).toEqual([false, ['completed', 'completed']]);

  // What the resolution overwrote comes back, and not what the file held when the run began.
  await exits(0, box, 'merge', '--group', 'B', '--revert');
  expect([box.read('list.txt'), box.exists('b.txt')]).toEqual(['a\n', false]);
});
