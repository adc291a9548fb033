import { describe, expect, test } from 'vitest';
import { describeTimeLeft, timeLeft } from '../views/time-left.ts';
import * as e from './given-events.ts';
import { given, givenNew } from './given.ts';
import { paceFrom } from './pace.ts';
import { readyTasks, taskOf } from './tasks.ts';

const recalling = (pace = {}, hasBasePassed = false) => ({
  recalled: { pace: { own: [], alike: [], ...pace }, hasBasePassed },
});
const order = ({ state }) => [...readyTasks(state)].map(({ id }) => id);
const prepared = (task, failedBefore = null) => ({
  type: 'attempt.prepared',
  task,
  slot: 1,
  failedBefore,
  conflicts: [],
});
/** Each event takes a second, and a candidate two. */
const takes = (task, seconds) => {
  const [start, ...rest] = e.lands(task);
  return [start, prepared(task), ...Array(seconds - 3).fill({ type: 'workers.found' }), ...rest];
};

describe('the order of work', () => {
  test('goes by what the tasks on a chain took before', () => {
    const own = Object.entries({ A: 5, B: 1, C: 1, D: 9 });
    const tasks = { A: {}, B: {}, C: { depends_on: ['B'] }, D: {} };
    expect(order(given(tasks, {}, recalling({ own })))).toEqual(['D', 'A', 'B']);
    expect(order(given(tasks, {}, recalling()))).toEqual(['B', 'A', 'D']);
  });

  test("takes up what like tasks took in this run, unless the run is an older release's", () => {
    const tasks = { A: {}, B: {}, C: {}, D: { run: 'd' }, command: { run: 'x' }, agent: {} };
    const past = [takes('A', 30), takes('B', 30), takes('C', 30), takes('D', 3)];
    expect(order(given(tasks, {}, recalling()).when(past))).toEqual(['agent', 'command']);
    expect(order(given(tasks).when(past))).toEqual(['command', 'agent']);
  });

  test('an earlier run tells of the same task, and of agents, but not of other commands or of a pause', () => {
    const cutShort = [e.started('A'), prepared('A'), e.finished('A', { outcome: 'interrupted' })];
    const { state } = given({ A: {}, B: { run: 'b' }, C: { run: 'c' } }).when(
      cutShort,
      takes('A', 7),
      takes('B', 4),
      takes('C', 5),
    );
    const now = given({ A: {}, B: { run: 'b' }, C: { run: 'edited' } }).state.graph.tasks;
    expect(Object.fromEntries(paceFrom([state], 'plan', now).own)).toEqual({ A: 7000, B: 4000 });
    expect(paceFrom([state], 'other', now)).toEqual({
      own: [],
      alike: [{ by: 'agent', size: 'medium', count: 1, ms: 7000 }],
    });
  });
});

describe('the time left', () => {
  const history = recalling({ own: Object.entries({ A: 60_000, B: 30_000, C: 40_000 }) });
  const tasks = { A: {}, B: { depends_on: ['A'] }, C: {} };

  test.each([
    [{}, 90_000],
    [{ concurrency: 1 }, 130_000],
  ])('is the longer of the longest chain and the work for each slot, under %j', (settings, ms) => {
    expect(timeLeft(given(tasks, settings, history).state, 0)).toBe(ms);
  });

  test('adds in full each task that runs alone', () => {
    const alone = { ...tasks, C: { parallel_safe: false } };
    expect(timeLeft(given(alone, {}, history).state, 0)).toBe(130_000);
  });

  test('counts down, and is withdrawn when a task is far overdue', () => {
    const { state } = given(tasks, {}, history).when(e.started('A'), prepared('A'));
    const after = (ms) => timeLeft(state, Date.parse(state.updatedAt) + ms);
    expect([after(20_000), after(70_000), after(200_000)]).toEqual([70_000, 40_000, null]);
  });

  test('needs a basis for every task, and no person', () => {
    const run = given({ A: {}, B: {}, C: {}, D: { complexity: 'high' } }).when(takes('A', 10), takes('B', 10));
    expect(timeLeft(run.state, 0)).toBeNull();
    expect(timeLeft(run.when(takes('C', 10)).state, 0)).toBe(20_000);
    expect(timeLeft(given({ ...tasks, D: {} }, {}, history).state, 0)).toBeNull();
    expect(timeLeft(given({ ...tasks, C: { manual: true } }, {}, history).state, 0)).toBeNull();
  });

  test('is rounded', () => {
    expect([900, 34_000, 56_000, 9_100_000].map(describeTimeLeft)).toEqual([
      'about 10 s left',
      'about 30 s left',
      'about 1 min left',
      'about 2.5 h left',
    ]);
  });
});

describe('beside the check of a base that has passed before', () => {
  const base = { type: 'base.started', commit: 'base' };
  const early = (tasks, settings) => givenNew(tasks, settings, recalling({}, true)).when(base);

  test('first attempts start in the other slots, and nothing else does', () => {
    const run = early({ A: {}, B: {}, C: {} }, { concurrency: 3 });
    expect(run.decides()).toEqual([e.begin(e.started('A')), e.begin(e.started('B')), e.WAIT]);
    expect(run.when(e.works('A'), e.stumbles('B')).decides()).toEqual([e.WAIT]);
  });

  test.each([
    [{ parallel_safe: false }, {}],
    [{}, { concurrency: 1 }],
    [{}, { testFirst: true }],
  ])('a task %j under %j waits', (task, settings) => {
    expect(early({ A: task }, settings).decides()).toEqual([e.WAIT]);
  });

  test('what failed counts only if the base passes', () => {
    const run = early({ A: {}, B: {} }).when(e.stumbles('A'), e.started('B'), prepared('B', true), e.finished('B'));
    const after = (verdict) => {
      const { state } = run.when(verdict ? { type: 'base.checked', command: 'test', ...verdict } : [], e.resumed());
      return [taskOf(state, 'A').strikes, taskOf(state, 'B').failedBefore, taskOf(state, 'B').phase.name];
    };
    expect(after({ result: 'passed' })).toEqual([1, true, 'queued']);
    expect(after({ result: 'failed', failure: e.failure('check') })).toEqual([0, null, 'idle']);
    expect(after(null), 'killed before the verdict').toEqual([0, null, 'idle']);
  });
});
