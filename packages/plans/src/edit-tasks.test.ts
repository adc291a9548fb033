import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { taskSchema } from '@planfold/core';
import { expect, onTestFinished, test } from 'vitest';
import { editsToPlan, makeEdit } from './edit-tasks.ts';
import { loadPlan } from './load.ts';

function edit(name, text, values, added = []) {
  const folder = mkdtempSync(join(tmpdir(), 'planfold-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, name);
  writeFileSync(path, text);
  const { plan } = loadPlan(path);
  const changes = Object.entries(values).map(([field, to]) => ({ task: 'A', field, to }));
  const edits = editsToPlan(plan, { changes, added });
  for (const each of edits ?? []) {
    expect([makeEdit(each), makeEdit(each)]).toEqual([true, true]);
    expect(makeEdit({ ...each, after: 'stale' })).toBe(false);
  }
  return edits && { ...loadPlan(path), text: readFileSync(path, 'utf8') };
}

test('fields keep their spelling and place, and a new task joins the list', () => {
  const written = `{"tasks": [
    { "id": "A", "name": "Old", "owner": "kim", // why
      "files": [{"path": "a.js", "reviewer": "lee"}], "context": {"acceptance": ["One"]}, "verification": "npm test" },
  ]}`;
  const values = {
    title: 'New',
    verify: ['make unit'],
    files: [{ path: 'a.js' }, { path: 'b.js' }],
    status: 'skipped',
  };
  const { plan, problems, text } = edit('plan.json', written, values, [taskSchema.parse({ id: 'B', title: 'More' })]);
  expect([problems, plan.tasks]).toMatchObject([[], [{ ...values, criteria: ['One'] }, { id: 'B' }]]);
  expect(text).toMatch(/"name": "New", "owner": "kim", \/\/ why[^]*"reviewer": ?"lee"/);
});

test('a value that reading tidies can still be written', () => {
  const { plan } = edit('plan.json', '{"tasks": [{"id": "A", "title": "Old"}]}', { criteria: ['One', 'One'] });
  expect(plan.tasks[0].criteria).toEqual(['One']);
});

test.each([
  ['tasks.md', '- [ ] Old\n'],
  ['plan.json', '{"tasks": {"A": {"title": "Old"}}}'],
])('%s with %j is not edited', (name, text) => {
  expect(edit(name, text, { title: 'New' })).toBeUndefined();
});
