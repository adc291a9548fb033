import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';

const STATUS = '.workflow/.execution/worktree-status.json';

test('two groups run at once, a third waits for both, and all land in order', async () => {
  const box = sandbox({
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
  const groups = () => JSON.parse(box.read(STATUS)).groups;

  const early = await start('EG-003').done;
  expect([early.code, early.json.error]).toEqual([2, 'EG-003 depends on EG-001, EG-002, which nobody has started.']);

  const first = [start('EG-001'), start('eg-002')];
  await Promise.all([box.signalled('a'), box.signalled('b')]);
  expect(groups()).toMatchObject({ 'EG-001': { status: 'in_progress' }, 'EG-002': { status: 'in_progress' } });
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
  expect(box.read('.workflow/.execution/execution-strategy.md')).toContain('--group EG-003');

  const continued = await box.planfold('run', '--continue', '--group', 'EG-001', '--json');
  expect([continued.code, continued.json.run]).toEqual([0, results[0].json.run]);
});
