import { expect, test } from 'vitest';
import { Graph } from '../plan/graph.ts';
import { taskSchema } from '../plan/model.ts';
import { taskTable } from './task-table.ts';

test('the chain with the most effort left goes first, and a task with no complexity counts as medium', () => {
  const tasks = [
    { id: 'small', complexity: 'low' },
    { id: 'small too', complexity: 'low', depends_on: ['small'] },
    { id: 'small again', complexity: 'low', depends_on: ['small too'] },
    { id: 'plain' },
    { id: 'large', complexity: 'high' },
  ].map((task) => taskSchema.parse({ title: 'A task', ...task }));
  const [page] = taskTable(new Graph(tasks), 'parallel').pages;
  expect(page.tasks.map(({ id }) => id)).toEqual(['large', 'small', 'small too', 'plain', 'small again']);
});
