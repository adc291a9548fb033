import { Graph, taskSchema } from '@planfold/core';
import { expect, test } from 'vitest';
import { ProjectFiles } from '../project-files.ts';
import { amendmentSchema, differenceOf, differenceProblems } from './amendment.ts';
import { outcomeOf } from './trial-rules.ts';
import { judge } from './verdict.ts';

const project = new ProjectFiles(['src/a.js', 'test/a.test.js']);
const task = (id, more) => taskSchema.parse({ id, title: id, verify: ['npm test'], ...more });
const sheet = (...tasks) => ({ tasks, overview: {} });

test.each([
  ['node --test test/b.test.js', 1, "Could not find '/w/test/b.test.js'", ['test/b.test.js'], 'awaits'],
  ['node --test test/b.test.js', 1, "Could not find '/w/test/b.test.js'", ['tests/b.js', 'package.json'], 'broken'],
  ['node test/a.test.js', 1, "Error: Cannot find module '../src/b.js'", [], 'fails'],
  ['npm test', 1, 'AssertionError: test user not found in npm cache', [], 'fails'],
  ['npm run lint', 1, 'npm error Missing script: "lint"', [], 'broken'],
  ['npm run lint', 1, 'npm error Missing script: "lint"', ['package.json'], 'awaits'],
  ['npm test', 127, 'sh: 1: vitest: not found', ['package.json'], 'awaits'],
  ['npm test', 127, 'sh: 1: vitest: not found', [], 'broken'],
  ['jest', 127, 'bash: line 1: jest: command not found', ['package.json', 'jest.config.js'], 'broken'],
  ['./check.sh', 127, 'bash: line 1: ./check.sh: No such file or directory', ['check.sh'], 'awaits'],
  ['make unit', 2, "make: *** No rule to make target 'unit'.  Stop.", [], 'broken'],
  ['python3 -m pytest', 1, '/usr/bin/python3: No module named pytest', ['app.py'], 'broken'],
  ['python3 -m shop.cli', 1, '/usr/bin/python3: No module named shop.cli', ['src/shop/cli.py'], 'awaits'],
  ['pytest tests/test_b.py::one', 4, 'ERROR: file or directory not found: tests/test_b.py::one', [], 'broken'],
  ['cd web && node t/b.js', 1, 'bash: line 1: cd: web: No such file or directory', ['web/t/b.js'], 'fails'],
])('`%s`, ending with %d and "%s", after a task that writes %j: %s', (command, code, output, paths, outcome) => {
  const tasks = [task('A', { files: paths.map((path) => ({ path })) }), task('B', { depends_on: ['A'] })];
  const tried = { passed: false, ending: `failed with exit code ${code}`, output };
  expect(outcomeOf(tasks[1], command, tried, new Graph(tasks), project)).toBe(outcome);
});

test.each([
  ['npm test', { passed: true }, 'guards'],
  ['npm test || true', { passed: true }, 'passes'],
  ['npm test', { passed: false, ending: 'timed out after 9 s' }, 'endless'],
])("a refactoring's check `%s` that gives %j: %s", (command, tried, outcome) => {
  const own = task('A', { type: 'refactor' });
  expect(outcomeOf(own, command, tried, new Graph([own]), project)).toBe(outcome);
});

test.each([
  [{ drop: ['A'] }, 'B depends on A, which is dropped'],
  [{ drop: ['DONE'] }, 'DONE is finished'],
  [{ edit: [{ id: 'Z', title: 'z' }] }, 'no task "Z"'],
  [{ edit: [{ id: 'A', depends_on: ['B'] }] }, 'cycle'],
  [{ edit: [{ id: 'A', verify: ['git push'] }] }, 'acts outside'],
  [{ edit: [{ id: 'A', verify: [] }] }, 'has no check'],
  [
    { edit: [{ id: 'A', files: [{ path: '../x', action: 'create', conflict_risk: 'low' }] }] },
    'outside the repository',
  ],
])('the amendment %j is refused, for that fault alone', (given, message) => {
  const plan = sheet(task('A'), task('B', { depends_on: ['A'], verify: [] }), task('DONE'));
  const difference = differenceOf(plan, amendmentSchema.parse({ explanation: 'x', ...given }));
  expect(differenceProblems(plan, difference, ['DONE'], project)).toEqual([expect.stringContaining(message)]);
});

test.each([
  [['A'], ['low'], 'pass'],
  [['A'], ['low', 'medium'], 'warn'],
  [['A'], ['low', 'high', 'medium'], 'fail'],
  [['LEFT'], [], 'fail'],
])('a requirement covered by %j, with the findings %j: %s', (covered_by, severities, verdict) => {
  const report = { requirements: [{ covered_by }], findings: severities.map((severity) => ({ severity })) };
  expect(judge(report, [task('A'), task('LEFT', { status: 'skipped' })], []).verdict).toBe(verdict);
});
