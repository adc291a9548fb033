import { taskSchema } from '@planfold/core';
import { expect, test } from 'vitest';
import { applied, withHandEdits, withoutEchoes } from './difference.ts';

const task = (id, more) => taskSchema.parse({ id, title: id, ...more });
const sheet = (...tasks) => ({ tasks, overview: {} });

test('hand edits outlast one revision after another', () => {
  let unedited = sheet(task('A', { criteria: ['old', 'unwanted'] }));
  let edited = sheet(task('A', { title: 'Mine', criteria: ['old', 'mine'] }), task('OWN'));
  const revise = (...changes) => {
    const kept = changes.map((change) => ({ ...change, to: withHandEdits(change, edited, unedited) }));
    unedited = applied(unedited, withoutEchoes({ changes, added: [] }, edited, unedited));
    edited = applied(edited, { changes: kept, added: [] });
  };
  const change = (field, to, id = 'A') => ({ task: id, field, to });
  revise(
    change('criteria', ['new', 'mine', 'unwanted']),
    change('title', 'Theirs'),
    change('status', 'skipped', 'OWN'),
  );
  revise(change('criteria', ['newer']), change('title', 'Theirs again'));
  expect(edited.tasks).toMatchObject([{ title: 'Mine', criteria: ['newer', 'mine'] }, { status: 'pending' }]);
});
