import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTasks } from './samples.ts';

test.each([
  ['T1, T2', ['T1', 'T2']],
  ['t01 and T3 (for its types, mostly)', ['T1', 'T3']],
  ['T1-T3', ['T1', 'T2', 'T3']],
  ['T1、T2', ['T1', 'T2']],

  ['T1/T2', ['T1', 'T2']],
  ['None (can run beside T1)', []],
  [[{ id: 'T2', reason: 'T1 is not needed' }], ['T2']],
  [{ internal: ['T1'], external: ['react'] }, ['T1']],
  ['T1, T9', ['T1', 'T9']],
  ['other-plan/T1', ['other-plan/T1']],
])('the dependencies %j are %j', (depends_on, ids) => {
  expect(readTasks([{ id: 'T1' }, { id: 'T2' }, { id: 'T3' }, { id: 'X', depends_on }]).task('X').depends_on).toEqual(
    ids,
  );
});

test.each(['depends_on', 'dependsOn', 'dependencies', 'depends', 'deps', 'blocked_by', 'requires', 'Depends On'])(
  '%s is read',
  (key) => {
    for (const fields of [{ [key]: ['a'] }, { meta: { [key]: 'a' } }, { context: { [key]: ['a'] } }]) {
      expect(readTasks([{ id: 'a' }, { id: 'b', ...fields }]).shape).toBe('a | b');
    }
  },
);

test('what tasks state wins over their wave and over "blocks"', () => {
  expect(
    readTasks([
      { id: 'a', wave: 1, depends_on: ['b'] },
      { id: 'b', wave: 2 },
    ]),
  ).toMatchObject({ ok: true, shape: 'b | a' });
  expect(readTasks([{ id: 'a', blocks: ['b'], depends_on: ['b'] }, { id: 'b' }])).toMatchObject({
    shape: 'b | a',
    codes: ['contradictory_order'],
  });
});

test('a task without a wave, among tasks with one, is pointed out', () => {
  expect(
    readTasks([
      { id: 'a', wave: '１' },
      { id: 'b', wave: 'W2' },
      { id: 'c', wave: 'n/a' },
    ]),
  ).toMatchObject({ shape: 'a c | b', codes: ['missing_wave'] });
  const besideEdges = [{ id: 'a', wave: 1 }, { id: 'b', wave: 2, depends_on: ['a'] }, { id: 'c' }];
  expect(readTasks(besideEdges).codes).toEqual(['missing_wave']);
});

test('a prerequisite under a vague key is only a warning when it names no task', () => {
  expect(readTasks([{ id: 'a', requires: ['Node 20'] }])).toMatchObject({ ok: true, codes: ['ignored_dependency'] });
});

test('a bare number names a task when every id has the same prefix', () => {
  expect(readTasks([{ id: 'T01' }, { id: 'T02' }, { id: 'T03', depends_on: [1, '２'] }]).shape).toBe('T01 T02 | T03');
});

test('large waves are joined by a number of edges that grows with the tasks, not with their square', () => {
  const { plan, waves, criticalPath } = readTasks(Array.from({ length: 3000 }, (_, id) => ({ id, wave: id % 3 })));
  expect(waves.map((wave) => wave.length)).toEqual([1000, 1000, 1000]);
  expect(criticalPath).toHaveLength(3);
  expect(plan.tasks.flatMap((task) => task.depends_on)).toHaveLength(4000);
});

test('a pending task waits for every pending task of an earlier wave, and for none that is left out', () => {
  const task = fc.record({ wave: fc.nat(5), status: fc.constantFrom('pending', 'pending', 'done', 'cancelled') });
  const holds = (written) => {
    const { plan, task, ok } = readTasks(written.map((fields, id) => ({ id, ...fields })));
    const waitsFor = (id) => {
      const found = new Set([id]);
      for (const each of found)
        for (const other of task(each).depends_on) if (task(other).status !== 'completed') found.add(other);
      return [...found].slice(1).filter((other) => !task(other).barrier);
    };
    expect(ok).toBe(true);
    for (const { id } of plan.tasks.filter(({ status, barrier }) => status === 'pending' && !barrier)) {
      const earlier = written.flatMap(({ wave, status }, other) =>
        status === 'pending' && wave < written[id].wave ? [String(other)] : [],
      );
      expect(waitsFor(id).sort()).toEqual(earlier.sort());
    }
  };
  fc.assert(fc.property(fc.array(task, { minLength: 1, maxLength: 14 }), holds), { seed: 5, numRuns: 150 });
  fc.assert(fc.property(fc.array(task, { minLength: 330, maxLength: 360 }), holds), { seed: 5, numRuns: 1 });
});
