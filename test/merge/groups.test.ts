import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { exits, groupsView, headOf, VIEWS } from './support.ts';

test('two groups run at once, a third waits for both, and all land in order', async () => {
  const box = sandbox({
    'planfold.config.json': { verify: 'test ! -e c.txt || test -e a.txt' },
    'plan/tasks.json': {
      tasks: [
        { id: 'A', title: 'Add a', domain: 'api', run: `${signal('a')}; ${waitFor('go')}; echo a > a.txt` },
        { id: 'B', title: 'Add b', domain: 'ui', run: `${signal('b')}; ${waitFor('go')}; echo b > b.txt` },
        { id: 'C', title: 'Join them', domain: 'qa', depends_on: ['A', 'B'], run: 'cat a.txt b.txt > c.txt' },
      ],
    },
    'plan/execution-groups.json': {
      groups: [
        { group_id: 'EG-003', domains: ['qa'], branch_name: 'feature/qa' },
        { group_id: 'EG-001', domains: ['api'], branch_name: 'feature/api' },
        { group_id: 'EG-002', domains: ['ui'] },
      ],
    },
  });
  const start = (id) => box.start(['run', 'plan/tasks.json', '--group', id, '-y', '--json']);

  const early = await start('EG-003').done;
  expect([early.code, early.json.error]).toEqual([2, 'EG-003 depends on EG-001, EG-002, which nobody has started.']);

  const first = [start('EG-001'), start('eg-002')];
  await Promise.all([box.signalled('a'), box.signalled('b')]);
  expect(groupsView(box)).toMatchObject({ 'EG-001': { status: 'in_progress' }, 'EG-002': { status: 'in_progress' } });
  const third = start('EG-003');
  await until(() => third.output().includes('Waiting for EG-001'));
  box.signal('go');
  const results = await Promise.all([...first, third].map(({ done }) => done));
  expect(results.map(({ code, json }) => [code, json.branch, json.tasks.map(({ id }) => id)])).toEqual([
    [0, 'feature/api', ['A']],
    [0, expect.stringMatching(/^planfold\/EXEC-.*eg-002/), ['B']],
    [0, 'feature/qa', ['C']],
  ]);
  expect(box.git('show', 'feature/qa:c.txt')).toBe('a\nb');
  expect(box.git('status', '--porcelain')).toBe('');
  expect(box.read(`${VIEWS}/execution-strategy.md`)).toContain('--group EG-003');

  const continued = await box.planfold('run', '--continue', '--group', 'EG-001', '--json');
  expect([continued.code, continued.json.run]).toEqual([0, results[0].json.run]);

  const dropped = await exits(2, box, 'drop', 'A', '--run', results[0].json.run);
  expect(dropped.json.error).toBe('EG-003 was built on A, and C may need it.');

  const before = headOf(box);
  const refused = await exits(2, box, 'merge', '--group', 'EG-003');
  expect(refused.json.error).toBe('EG-003 depends on EG-001, EG-002, which main does not hold.');
  expect(headOf(box)).toBe(before);

  const { json } = await exits(0, box, 'merge', '--all', '--cleanup');
  expect(json.merges.map(({ group, how, check }) => [group, how, check])).toEqual([
    ['EG-001', 'fast-forward', 'passed'],
    ['EG-002', 'merge-commit', 'passed'],
    ['EG-003', expect.stringMatching(/fast-forward|merge-commit/), 'passed'],
  ]);
  expect(json).toMatchObject({ ok: true, branch: 'feature/qa', into: 'main', commit: headOf(box) });
  expect(box.read('c.txt')).toBe('a\nb\n');
  expect(box.git('status', '--porcelain')).toBe(' M plan/tasks.json');
  expect(box.read('plan/tasks.json').match(/"status": "completed"/g)?.length).toBeGreaterThanOrEqual(3);
  expect(box.git('for-each-ref', '--format=%(refname)')).toBe('refs/heads/main');
  expect(box.git('worktree', 'list').split('\n')).toHaveLength(1);
  expect(groupsView(box)['EG-003']).toMatchObject({ merge_status: 'merged', merge_commit: headOf(box) });

  const views = ['worktree-status.json', 'merge-log.md', 'execution-strategy.md'].map((name) =>
    join(box.repo, VIEWS, name),
  );
  const texts = views.map(box.read);
  expect(texts[1].match(/^## EG-\d+/gm)).toEqual(['## EG-001', '## EG-002', '## EG-003']);
  for (const view of views) rmSync(view);
  await exits(0, box, 'replay');
  expect(views.map(box.read)).toEqual(texts);
});

test('check computes groups from domains, and reports shared files and cycles', async () => {
  const task = (id, domain, more) => ({ id, title: `Do ${id}`, domain, run: 'true', ...more });
  const tasks = [task('A', 'api', { files: ['x.txt'] }), task('B', 'ui', { files: ['x.txt'] }), task('C', 'docs')];
  const box = sandbox({ 'plan.json': { tasks } }, { git: false });
  const { json } = await exits(0, box, 'check', 'plan.json', '--group-strategy', 'balanced', '--max-groups', '2');
  expect(json.groups.map(({ id, tasks }) => [id, tasks])).toEqual([
    ['EG-001', ['A', 'C']],
    ['EG-002', ['B']],
  ]);
  expect(json.shared_files).toEqual([{ path: 'x.txt', groups: ['EG-001', 'EG-002'] }]);
  expect(box.read(`${VIEWS}/execution-strategy.md`)).toContain(
    '--group-strategy balanced --max-groups 2 --group EG-002',
  );

  const groups = [
    { group_id: 'X', domains: ['api', 'docs'], depends_on: ['Y'] },
    { group_id: 'Y', domains: ['ui'], depends_on: ['X'] },
  ];
  box.write({ 'execution-groups.json': { groups } });
  const cyclic = await box.planfold('check', 'plan.json', '--groups');
  expect([cyclic.code, cyclic.stderr]).toEqual([2, expect.stringContaining('in a cycle: X -> Y -> X')]);
});
