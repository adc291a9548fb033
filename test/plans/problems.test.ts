import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LIMITS } from '../../packages/core/src/limits.ts';
import { loadPlan } from '../../packages/plans/src/load.ts';
import { previewPlan } from '../../packages/plans/src/preview.ts';
import { read, readFile, readTasks, scratch } from './samples.ts';

test.each(
  [
    ['plan.json', '', 'no_tasks', 'plan.json: The file is empty'],
    ['plan.json', '{"tasks": []}', 'no_tasks', 'holds no tasks'],
    ['package.json', '{"name": "x"}', 'no_tasks', 'No tasks were found'],
    ['notes.md', '# Notes\n\n- milk\n', 'no_tasks', 'No tasks were found'],
    ['synthesis.json', '{"solutions": [{"id": "a"}]}', 'no_tasks', 'alternatives'],
    [
      'plan.json',
      '{"tasks": [\n{"id": "a"\n"title": "b"}]}',
      'invalid_json',
      'plan.json:3: Not valid JSON at column 1: a comma',
    ],
    ['plan.json', '{"id": "a",\n"title": "C:\\dir"}', 'invalid_json', 'plan.json:2'],
    ['plan.json', '['.repeat(200_000), 'too_deep', '64 levels'],
    ['plan.json', '{"tasks": 3}', 'invalid_task', 'not a list'],
    ['plan.json', '{"tasks": [{"id": "a", "title": "a"}, "b"]}', 'invalid_task', 'Entry 2'],
    ['plan.json', '{"tasks": [{"id": "a", "title": "a"}],\n"tasks": []}', 'repeated_key', 'plan.json:2'],
    ['plan.json', '{"task_ids": ["a"]}', 'missing_task_file', '.task'],
    ['tasks.jsonl', '{"id": "a", "title": "a"}\n{"id": \n', 'invalid_json', 'tasks.jsonl:2'],
    ['tasks.csv', 'id,title,deps\n1,a,\n2,b, and c,1\n', 'ragged_row', 'tasks.csv:3'],
    ['tasks.csv', 'id,title,deps,status\n1,a,completed\n', 'ragged_row', 'tasks.csv:2'],
    ['tasks.csv', 'id,title\n1,"a\nb"\n2,"c\n3,d\n', 'invalid_csv', 'tasks.csv:4'],
    ['tasks.csv', 'id,title\n1,"a\n"2","b"\n', 'invalid_csv', 'tasks.csv:2'],
    ['tasks.csv', 'id,title,Title\n1,a,b\n', 'invalid_csv', 'two "Title" columns'],
    ['tasks.csv', 'PK\u0003\u0004\0\0', 'not_text', 'save it as CSV'],
    ['tasks.md', '- [ ] a\n```\n- [ ] b\n', 'unclosed_code_block', 'tasks.md:2'],
    ['tasks.md', '- [ ] T001 a\n- [ ] T002 b (depends on T009)\n', 'unknown_dependency', 'tasks.md:2'],
    ['tasks.md', '- [ ] a\n\u001b[1m- [ ] b', 'not_text', 'tasks.md:2'],
    ['IMPL_PLAN.md', '### IMPL-1: a\n### IMPL-1: b\n', 'duplicate_id', 'IMPL_PLAN.md:2'],
  ].map(([name, text, code, words]) => ({ name, text, code, words })),
)('$name is refused with $code: $words', ({ name, text, code, words }) => {
  expect(readFile(name, text).problems).toEqual([{ severity: 'error', code, message: expect.stringContaining(words) }]);
});

test('every problem is reported at once, across files', () => {
  const folder = scratch({
    '.task/a.json': { id: 'a', title: 'a', depends_on: ['b'] },
    '.task/b.json': { id: 'b', title: 'b', depends_on: ['a', 'ghost'] },
    '.task/c.json': '{',
    '.task/d.json': { id: 'd', title: 'd', verify: 3, manual: 'perhaps' },
    '.task/e.json': { id: 'd', title: 'e' },
    '.task/f.json': { id: 'f' },
    '.task/g.json': { id: 'g', title: 'g', depends_on: ['g'] },
  });
  const { codes, problems } = read(folder);
  expect(codes.join(' ')).toBe(
    'invalid_json invalid_field invalid_field missing_title unknown_dependency duplicate_id cycle cycle',
  );
  expect(problems.at(-2).message).toContain('a -> b -> a');
});

test('a cycle behind a sound task is reported, and the rest is still planned', () => {
  const tasks = [{ id: 'a' }, { id: 'b', depends_on: ['a', 'c'] }, { id: 'c', depends_on: ['b'] }];
  expect(readTasks(tasks)).toMatchObject({ codes: ['cycle'], criticalPath: ['a'] });
});

test('odd ids work as they are written', () => {
  const ids = ['a/b', '../x', '-rf', '__proto__', 'constructor', '任务 1', 'a, b', 'none'];
  const { ok, waves } = readTasks(
    ids
      .map((id, index) => ({ id, depends_on: ids.slice(Math.max(0, index - 1), index) }))
      .concat({ id: 'z', depends_on: ['none'] }),
  );
  expect([ok, waves.flat()]).toEqual([true, [...ids, 'z']]);
});

test.each([
  [' ', 'missing_id'],
  [{}, 'missing_id'],
  ['a\u001b[2J', 'invalid_id'],
  ['a\nb', 'invalid_id'],
  ['x'.repeat(201), 'invalid_id'],
])('a bad id is refused (%#)', (id, code) => {
  expect(readTasks([{ id }])).toMatchObject({ ok: false, codes: [code] });
});

test('a field named __proto__ stays data', () => {
  const { extra, run } = readFile('a.json', '{"id": "a", "title": "a", "__proto__": {"run": "false"}}').task('a');
  expect([JSON.stringify(extra), run]).toEqual(['{"__proto__":{"run":"false"}}', undefined]);
});

test('paths outside the repository are named and claim nothing', () => {
  const { task, codes } = readTasks([
    { id: 'a', files: ['../x.ts', '/etc/hosts', 'C:\\x.ts', 'src/../../y', '.\\src\\a.ts'] },
  ]);
  expect([task('a').files, codes]).toEqual([[{ path: 'src/a.ts' }], Array(4).fill('path_outside_repository')]);
});

test('run, analysis and review tasks need not change a file, unless they say so', () => {
  const tasks = [
    { run: 'true' },
    { type: 'analysis' },
    { type: 'Review' },
    { run: 'true', expect_changes: true },
    { type: 'fix' },
  ];
  const { plan } = readTasks(tasks.map((task, id) => ({ id, ...task })));
  expect(plan.tasks.map((task) => task.expect_changes)).toEqual([false, false, false, true, true]);
});

test('a shared file is reported only for tasks that could run at once', () => {
  const { problems } = readTasks([
    { id: 'a', files: ['src/x.ts'] },
    { id: 'between', depends_on: ['a'] },
    { id: 'b', files: ['src/x.ts', 'docs/x.md'], depends_on: ['between'] },
    { id: 'c', files: ['docs/*.md'] },
    { id: 'd', files: ['src/'], status: 'done' },
  ]);
  expect(problems.map(({ message }) => message)).toEqual([expect.stringContaining('Tasks c, b share docs/x.md')]);
});

test('a file to modify must exist, unless another task creates it', () => {
  const files = (action, ...paths) => paths.map((path) => ({ path, action }));
  const tasks = [
    { id: 'a', title: 'a', files: files('create', 'new.ts') },
    { id: 'b', title: 'b', depends_on: ['a'], files: files('modify', 'new.ts', 'there.ts', 'gone.ts') },
  ];
  const { problems } = previewPlan(loadPlan(scratch({ 'plan.json': { tasks } })), {
    exists: (path) => path === 'there.ts',
  });
  expect(problems).toEqual([
    { severity: 'warning', code: 'missing_file', message: expect.stringContaining('gone.ts') },
  ]);
});

test.each([
  [{ title: 'Commit and push to main' }, 'a push'],
  [{ title: 'Sign, commit, push' }, 'a push'],
  [{ title: 'Deploy to staging' }, 'a deploy'],
  [{ title: 'Release', run: 'npm publish' }, 'a deploy'],
  [{ title: '手动验证登录' }, 'a manual step'],
  [{ title: 'Deploy to staging', manual: true }, undefined],
  [{ title: 'Add a deploy script' }, undefined],
  [{ title: 'Push notifications for the user manual' }, undefined],
])('%j reads as %s', (task, kind) => {
  const { problems } = readTasks([{ id: 'a', ...task }]);
  expect(problems.map(({ message }) => /reads as (.+?),/.exec(message)[1])).toEqual(kind ? [kind] : []);
});

test('a plan past a limit is refused', () => {
  const folder = scratch({ 'big.json': '{', 'many.json': `[${'{},'.repeat(LIMITS.tasks + 1)}]` });
  fs.truncateSync(join(folder, 'big.json'), LIMITS.planBytes + 1);
  expect(read(join(folder, 'big.json')).codes).toEqual(['too_large']);
  expect(read(join(folder, 'many.json')).codes).toEqual(['too_many_tasks']);
  expect(read(join(folder, 'missing.json')).codes).toEqual(['not_found']);
});

test('a chain of the most tasks allowed, all on one file, fits', () => {
  const chain = Array.from({ length: LIMITS.tasks }, (_, id) => ({
    id,
    depends_on: id ? [id - 1] : [],
    files: ['a.ts'],
  }));
  const { waves, criticalPath, codes } = readTasks(chain);
  expect([waves.length, criticalPath.length, codes]).toEqual([LIMITS.tasks, LIMITS.tasks, []]);
});
