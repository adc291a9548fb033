import { expect, test } from 'vitest';
import { issuesAmong, nameOfIssues } from './issue-names.ts';

const file = import.meta.filename;

test.each([
  [['gh:15,12'], 'issues-12-15', []],
  [['gh:12', '15', 'gh:#12'], 'issues-12-15', []],
  [['gh:label=ready,label=bug'], 'issues-label-bug-label-ready', []],
  [[`${file}, gh:3`], 'issues-3', [file]],
  [['gh:3', file, '4'], 'issues-3', [file, '4']],
])('%j', (names, name, others) => {
  const found = issuesAmong(names);
  expect([nameOfIssues(found.query), found.others]).toEqual([name, others]);
});

test.each(['gh:', 'gh:12,', 'gh:ready', 'gh:12,x', 'gh:label=', 'gh:0'])('%s is refused', (name) => {
  expect(() => issuesAmong([name])).toThrow('names no issue');
});

test('no label leads out of the folder', () => {
  expect(nameOfIssues(issuesAmong(['gh:label=../../x']).query)).not.toMatch(/[./]/);
});
