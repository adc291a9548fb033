// The shortcuts that save time must never change a result. Times themselves belong to tools/bench.
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { isAlive } from '../packages/agents/src/processes/testing/children.ts';
import { faultAt } from './support/faults.ts';
import { sandbox } from './support/sandbox.ts';

test('a long run gets a snapshot that hides no edit of the log, and a deleted view is written again', async () => {
  const box = sandbox();
  const run = `until [ -e "$VIEW" ]; do sleep 0.03; done; rm "$VIEW"`;
  const view = 'VIEW="${PLANFOLD_DISCOVERIES%/board/*}/execution-events.md"';
  const { json } = await box.run([{ id: 'A', description: 'Long. '.repeat(25_000), run: `${view}; ${run}` }]);
  expect(box.exists(join(box.runFolder(), '.snapshot'))).toBe(true);
  expect((await box.planfold('status', '--json')).json).toEqual({ ...json, status: 'completed' });
  expect(await box.planfold('replay', '--check')).toMatchObject({ code: 0 });

  const log = join(box.runFolder(), 'executions.ndjson');
  box.write({ [log]: box.read(log).replace('"seq":1,', '"seq":7,') });
  expect((await box.planfold('status')).stderr).toContain('line 1: the log is damaged');
});

test('a task starts at most nine git processes, and the helpers that serve all tasks end with a kill', async () => {
  const box = sandbox();
  const file = join(box.scratch, 'git-starts');
  const tasks = ['A', 'B', 'C', 'D'].map((id) => ({
    id,
    files: [id, 'README.md'],
    run: `echo > ${id}; echo '{"task":"${id}"}' >> "${file}"`,
  }));
  const fault = faultAt('kill after', { type: 'task.landed', task: 'D' });
  const { signal } = await box.start(['run', box.plan(tasks), '-y', '-c', '1'], {
    nodeArgs: [...fault.nodeArgs, '--require', join(import.meta.dirname, 'support/count-git.cjs')],
    env: { ...fault.env, GIT_STARTS: file },
  }).done;
  expect(signal).toBe('SIGKILL');

  const starts = box
    .read(file)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const [from, to] = ['B', 'C'].map((id) => starts.findIndex(({ task }) => task === id));
  // The helper for refs is renewed by the clock.
  const ofTask = starts.slice(from + 1, to).filter(({ name, isHelper }) => !(isHelper && name === 'update-ref'));
  expect(ofTask.map(({ name }) => name)).toContain('commit');
  expect(ofTask.length, ofTask.map(({ name }) => name).join()).toBeLessThanOrEqual(9);
  const helpers = starts.filter(({ isHelper }) => isHelper).map(({ pid }) => pid);
  expect(helpers).not.toEqual([]);
  await vi.waitFor(() => expect(helpers.filter(isAlive)).toEqual([]), 5000);
});
