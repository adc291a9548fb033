import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findPlans } from '../../packages/plans/src/find.ts';
import { jsonSchemas } from '../../packages/plans/src/json-schemas.ts';
import { projectRoot, sandbox } from '../support/sandbox.ts';
import { fixtures, scratch } from './samples.ts';

const folderWith = (files = {}) => sandbox(files, { git: false });

test('check shows which verification is a command and which is prose', async () => {
  const { code, stdout } = await folderWith().planfold('check', join(fixtures, 'flat'));
  expect(code).toBe(0);
  expect(stdout).toMatch(/check +npm test -- fines\n +prose +npx tsc --noEmit exits 0 with no type errors \(not run\)/);
  expect(stdout).toContain('Critical path (2 tasks): TASK-2 -> TASK-10\nNo check of their own: TASK-10');
});

test('a command cannot hide from the person who approves it', async () => {
  const box = folderWith();
  const { stdout } = await box.planfold(
    'check',
    box.plan([{ id: 'a', title: '\u001b[2Ja', run: 'rm x\r\u001b[2Kls' }]),
  );
  expect(stdout).not.toContain('\u001b');
  expect(stdout).toMatch(/rm x\n +\\u001b\[2Kls/);
});

test('check --json prints the contract, also on exit 2', async () => {
  const box = folderWith();
  const { code, json, stderr } = await box.planfold(
    'check',
    '--json',
    box.plan([{ id: 1, depends_on: [2], files: ['a.ts'], verify: 'true', manual: true }]),
  );
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^error: .*plan.json:3: Task 1 depends on "2"/)]);
  expect(json).toMatchObject({
    ok: false,
    format: 'task-list',
    tasks: [
      { id: '1', title: 'Do 1', status: 'pending', depends_on: ['2'], files: ['a.ts'], verify: ['true'], manual: true },
    ],
    waves: [['1']],
    problems: [{ severity: 'error', code: 'unknown_dependency' }],
  });
  expect(await box.planfold('check', '--json')).toMatchObject({
    code: 2,
    json: { ok: false, tasks: [], problems: [{ code: 'no_plan' }] },
  });
});

test('check --json lists only the tasks of the plan, however large its waves', async () => {
  const box = folderWith();
  const { json } = await box.planfold(
    'check',
    '--json',
    box.plan(Array.from({ length: 200 }, (_, id) => ({ id, wave: id % 2 }))),
  );
  expect([json.tasks.length, json.waves.map((wave) => wave.length)]).toEqual([200, [100, 100]]);
  expect(json.tasks[1]).toMatchObject({ depends_on: [], after: [json.barriers[0].id] });
});

test('check --graph keeps titles from becoming Mermaid', async () => {
  const box = folderWith();
  const { stdout } = await box.planfold(
    'check',
    '--graph',
    box.plan([
      { id: 'end', title: '"] <b>', wave: 1 },
      { id: 'b', wave: 2 },
    ]),
  );
  expect(stdout).toContain('flowchart TD\n  n1["end: #34;] #60;b#62;"]\n  n2["b: Do b"]\n  n1 -.-> n2\n');
});

test('with no plan named, check takes the newest and says so', async () => {
  const box = sandbox({
    'specs/001-a/tasks.md': '- [ ] T001 old',
    '.workflow/active/WFS-b/.task/B.json': { id: 'B', title: 'new' },
    'src/a.ts': '',
  });
  fs.utimesSync(join(box.repo, 'specs/001-a/tasks.md'), 1000, 1000);
  const { json, stderr } = await box.start(['check', '--json'], { cwd: join(box.repo, 'src') }).done;
  expect(json.waves).toEqual([['B']]);
  expect(stderr).toContain('WFS-b/.task, the newest of 2 plans');
});

test('plans are found in the usual places, once each, and not among archives or runs', () => {
  const task = { id: 'A', title: 'a' };
  const plans = {
    '.workflow/.csv-wave/a/tasks.csv': 'id,title\n1,a',
    '.workflow/.planning/a/plan-note.md': '### TASK-1: a',
    '.workflow/.analysis/a/conclusions.json': { recommendations: ['a'] },
    '.workflow/IMPL_PLAN.md': '### IMPL-1: a',
    '.taskmaster/tasks/tasks.json': '{ broken',
    '.kiro/specs/a/tasks.md': '- [ ] 1. a',
    'openspec/changes/a/tasks.md': '- [ ] 1.1 a',
    '.beads/issues.jsonl': { ...task, issue_type: 'task' },
    'scripts/ralph/prd.json': { userStories: [task] },
  };
  const root = scratch({
    ...plans,
    '.workflow/active/a/.task/A.json': task,
    '.workflow/active/a/IMPL_PLAN.md': '### IMPL-1: a',
    'plans/a/01-a.md': 'STATUS: open\nPRIORITY: p1',
    '.workflow/archives/a/.task/A.json': task,
    '.workflow/.execution/a/tasks.csv': 'id,title\n1,a',
    '.workflow/.brainstorm/a/synthesis.json': { topic: 'No ideas yet' },
  });
  const found = findPlans(root).map(({ path }) => path.slice(root.length + 1));
  expect(found.sort()).toEqual([...Object.keys(plans), '.workflow/active/a/.task', 'plans/a'].sort());
});

test('convert writes a folder that check reads as the same graph, and overwrites nothing', async () => {
  const box = folderWith();
  const convert = () => box.planfold('convert', join(fixtures, 'speckit/tasks.md'), '-o', 'out');
  expect((await convert()).code).toBe(0);
  expect((await box.planfold('check', 'out', '--json')).json).toMatchObject({
    waves: [['T001'], ['T002', 'T003'], ['T004'], ['T004a']],
    documents: ['overview.md', 'spec.md'],
  });
  expect(await convert()).toMatchObject({ code: 2, stderr: expect.stringContaining('already holds files') });
  expect(fs.readdirSync(join(box.repo, 'out'))).toEqual(['.task']);
});

test('the corpus checker names each difference from a manifest', () => {
  const path = join(fixtures, 'lines/tasks.jsonl');
  const right = {
    case: 'right',
    path,
    tasks: 3,
    done: 1,
    ids: ['1', '2', '3'],
    edges: [
      ['2', '1'],
      ['3', '1'],
      ['3', '2'],
    ],
  };
  const folder = scratch({
    'manifest.json': [right, { ...right, case: 'wrong', done: 2, edges: right.edges.slice(1) }],
  });
  const { status, stdout } = spawnSync(process.execPath, [join(projectRoot, 'tools/check-corpus.js'), folder], {
    encoding: 'utf8',
  });
  expect([status, stdout]).toEqual([
    1,
    'wrong\n  done: expected 2, read 1\n  edges not expected: 2 on 1\n1 of 2 cases match.\n',
  ]);
});

test.each(Object.entries(jsonSchemas()))('schemas/%s is current (node tools/write-schemas.js)', (name, schema) => {
  expect(JSON.parse(fs.readFileSync(join(projectRoot, 'schemas', name), 'utf8'))).toEqual(schema);
});
