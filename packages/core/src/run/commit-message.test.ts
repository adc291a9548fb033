import { expect, test } from 'vitest';
import { taskSchema } from '../plan/model.ts';
import { settingsSchema } from '../settings.ts';
import { commitMessages } from './commit-message.ts';

const headers = (task, files, settings = {}) =>
  commitMessages(taskSchema.parse({ id: 'T-1', ...task }), files, 'plan', settingsSchema.parse(settings)).map(
    (message) => message.split('\n')[0],
  );

test.each([
  [{ title: 'Add the parser.' }, ['src/parser/a.ts', 'src/parser/b.ts', 'README.md'], 'feat(parser): add the parser'],
  [{ title: 'API limits', type: 'bugfix' }, ['a/x', 'b/x'], 'fix: api limits'],
  [{ title: 'Build the page' }, ['packages/Web/src/a.ts'], 'feat(web): build the page'],
  [{ title: 'Explain it', type: 'docs' }, ['docs/a.md'], 'docs: explain it'],
  [{ title: 'fix(ui): Mend it' }, [], 'fix: mend it'],
  [{ title: '修复登录。' }, ['登录/a.ts'], 'fix: 修复登录'],
  [{ title: 'Two\nlines\u001b[31m' }, [], 'feat: two lines'],
])('%j on %j gives %s', (task, files, expected) => {
  expect(headers(task, files)[0]).toBe(expected);
});

test('a header is never over 100 characters', () => {
  expect(headers({ title: 'word '.repeat(50) }, ['src/a.ts']).map(({ length }) => length)).toEqual([100, 100, 100]);
});

test('a template is the only message, and drops the brackets of an empty scope', () => {
  const settings = { commitTemplate: '[{id}] {type}({scope}): {title} {unknown}' };
  expect(headers({ title: 'Pay $& {id}' }, [], settings)).toEqual(['[T-1] feat: Pay $& {id} {unknown}']);
});
