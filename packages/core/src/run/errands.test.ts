import fc from 'fast-check';
import { expect, test } from 'vitest';
import { followersOf } from './carried.ts';
import { decide } from './decide.ts';
import { errandOf, isPlainUndo, openErrands } from './errands.ts';
import { given } from './given.ts';
import * as e from './given-events.ts';
import { stepOf } from './phase.ts';
import { allTasks, commitsOf, taskOf } from './tasks.ts';

const revert = (state, task) => ({
  task,
  commits: commitsOf(taskOf(state, task)),
  work: e.work(task),
  clashes: [],
  conflicts: [],
});
const drop = ({ state }, task, cascade = false) => ({
  ...{ action: 'drop', task, cascade },
  reverts: allTasks(state).map(({ id }) => revert(state, id)),
});
const SYNC = { action: 'sync', branch: 'main', commit: 'theirs', usesAgent: true, work: e.work('sync'), clashes: [] };
const redo = (task, text = 'again') => ({ action: 'redo', redos: [{ task, notes: [{ text }] }], added: [] });
const asked = (run, request) => run.when(run.steered(request));
const types = (run) =>
  run.decides().map(({ event, kind }) => (event ? `${event.type} ${event.task ?? ''}`.trim() : kind));

test('a drop starts before any other task, and stops work that builds on what it takes out', () => {
  const run = given({ A: {}, B: { depends_on: ['A'] }, C: {} }).when(e.lands('A'), e.isChecking('B'));
  const dropping = asked(run, drop(run, 'A'));
  expect(types(dropping)).toEqual(['task.offered drop-A', 'candidate.started drop-A', 'wait']);
  expect(dropping.steered(drop(run, 'A'))).toEqual([]);
  for (const request of [redo('A'), SYNC, { action: 'accept', task: 'B' }])
    expect(dropping.steered(request)).toContain('is not finished');
});

test('a task that only comes later in the plan does not stop a drop, and one that was found to need it does', () => {
  const next = { depends_on: ['A'], implied: ['A'] };
  const inferred = { depends_on: ['A'], files: [], verify: [] };
  const run = given({ A: {}, B: next, C: { ...next, inferred } }).when(e.lands('A'), e.lands('B'), e.lands('C'));
  expect(run.steered(drop(run, 'A'))).toMatch(/^C depends on A/);
  expect(openErrands(asked(run, drop(run, 'A', true)).state).map(({ id }) => id)).toEqual(['drop-C', 'drop-A']);
});

test('a drop that was worked out before the task landed again is refused', () => {
  const run = given({ A: {} }).when(e.lands('A'));
  const redone = asked(run, redo('A')).when(
    e.isChecking('A'),
    e.passed('A'),
    e.landing('A'),
    e.landed('A', { commit: 'a2' }),
  );
  expect(redone.steered(drop(run, 'A'))).toContain('has landed since');
});

test('with no agent, an errand that cannot land is given up, and the run is none the worse', () => {
  const run = given({ A: { run: 'true' } }, { available: [] }).when(e.lands('A'), e.closing('a'), e.closed());
  const offered = asked(run, SYNC).when({ type: 'task.offered', task: 'sync' }, e.building('sync'), e.rejected('sync'));
  expect(offered.decides()).toMatchObject([{ event: { type: 'task.failed' } }, e.finish('completed')]);
  expect(offered.when(e.failed('sync')).steered({ action: 'retry', tasks: ['sync'], failed: false })).toContain(
    'planfold sync',
  );
});

test('tasks that were added to a run outlast an edit of its plan, and hold no command', () => {
  const added = [0, 1].map(() => ({ id: 'A', title: 'Mend it', verify: ['rm -rf x'], run: 'rm -rf x' }));
  const run = asked(given({ A: {} }), { action: 'redo', redos: [], added }).edited({ A: {}, B: {} });
  expect(run.statuses).toEqual({ A: 'pending', B: 'pending', 'A-2': 'pending', 'A-3': 'pending' });
  expect(JSON.stringify(run.state.graph.tasks)).not.toContain('rm -rf');
});

test('a note that a task already has is not given again', () => {
  const run = asked(given({ A: {} }).when(e.lands('A')), redo('A'));
  expect([run.steered(redo('A')), run.steered(redo('A', 'more')).length]).toEqual([[], 1]);
});

test('a drop waits for the redo that it called off, whose work would replace what a retry brings back', () => {
  const run = asked(given({ A: {} }).when(e.lands('A')), redo('A')).when(e.started('A', { attempt: 2 }));
  const dropping = asked(run, drop(run, 'A'));
  expect(types(dropping)).not.toContain('task.offered drop-A');
  expect(types(dropping.when(e.finished('A', { attempt: 2, outcome: 'interrupted' })))[0]).toBe('task.offered drop-A');
});

test('a redo is refused behind a task whose own redo has failed, unless that is redone too', () => {
  const landed = given({ A: {}, B: { depends_on: ['A'] } }).when(e.lands('A'), e.lands('B'));
  const run = asked(landed, redo('A')).when(e.fails('A'));
  expect(run.steered(redo('B'))).toBe('B depends on A, which is not done. Retry A, or skip it to give up its redo.');
  const both = { ...redo('B'), redos: [...redo('B').redos, ...redo('A').redos] };
  expect(asked(run, both).statuses).toEqual({ A: 'pending', B: 'pending' });
});

test('a task whose redo is given up is checked again, since others have landed without its checks', () => {
  const run = asked(given({ A: { verify: ['a'] }, B: {} }).when(e.lands('A')), redo('A'));
  const closing = run.when(e.fails('A'), e.lands('B'), e.closing('b'));
  for (const each of [closing, closing.when(e.closed())])
    expect(types(asked(each, { action: 'skip', task: 'A' }))[0]).toBe('final.started');
});

test('tell is refused where no agent would read the note', () => {
  const disputed = [e.stumbles('B', e.failure('disputed')), e.waiting('B', { on: 'dispute' })];
  const run = given({ A: {}, B: {}, C: { run: 'true' } }).when(e.fails('A'), disputed);
  const told = (task) => asked(run, SYNC).steered({ action: 'tell', task, note: 'mind' });
  expect(['A', 'B', 'C', 'sync'].map(told)).toEqual([
    expect.stringMatching(/^A is failed.*retry A --note/),
    expect.stringMatching(/^B is disputed.*retry B --note/),
    expect.stringMatching(/^No agent works on C/),
    expect.stringMatching(/^sync is a sync/),
  ]);
});

test('a note stops the checks of the work that it came too late for', () => {
  const told = asked(given({ A: {} }).when(e.isChecking('A')), { action: 'tell', task: 'A', note: 'mind' });
  expect([types(told), taskOf(told.state, 'A').strikes]).toEqual([['attempt.started A', 'wait'], 0]);
});

test('only a drop that no agent has touched, and that no later work outlasts, may take the project check with it', () => {
  const run = given({ A: {}, B: {} }).when(e.lands('A'), e.lands('B'));
  const [first, last] = ['A', 'B'].map((id) => asked(run, drop(run, id)));
  expect(isPlainUndo(last.state, 'drop-B')).toBe(true);
  expect(isPlainUndo(first.state, 'drop-A')).toBe(false);
  expect(isPlainUndo(last.when(e.started('drop-B')).state, 'drop-B')).toBe(false);
});

const PLAN = {
  A: { verify: ['a'] },
  B: { depends_on: ['A'], verify: ['b'] },
  M: { depends_on: ['B'], milestone: true, verify: ['m'] },
  C: { depends_on: ['M'] },
  D: {},
};

/** What the effect in flight for a task comes to. */
function outcome({ id, phase, attempts, claim }, isGood, commit, state) {
  if (phase.name === 'working') {
    if (phase.step === null) return e.finished(id, { attempt: attempts, outcome: 'interrupted' });
    return e.finished(id, isGood ? {} : { outcome: 'failed', failure: e.failure('agent', { output: commit }) });
  }
  const isEmpty = claim === 'recheck' || state.graph.task(id).milestone;
  if (phase.name === 'building')
    return e.built(id, { commit: isEmpty ? phase.candidate.parent : commit, undo: e.work(id) });
  if (phase.name === 'checking') return isGood ? e.passed(id) : e.rejected(id);
  return e.landed(id, { commit: isEmpty ? null : phase.candidate.commit });
}

function requestOf(run, kind, task) {
  const plan = { ...run.state.plan, tasks: given({ ...PLAN, A: { ...PLAN.A, description: task } }).state.graph.tasks };
  return [
    drop(run, task, true),
    drop(run, task),
    redo(task, `note ${run.state.seq}`),
    SYNC,
    { action: 'tell', task, note: `note ${run.state.seq}` },
    { action: 'retry', tasks: [task], failed: false },
    { action: 'skip', task },
    { action: 'accept', task },
    { action: 'revise', plan, approved: true },
  ][kind];
}

test('whatever is asked and whenever, the run ends, and no work stays on top of a dropped task', () => {
  const move = fc.record({ turn: fc.nat(11), kind: fc.nat(9), pick: fc.nat(), isGood: fc.nat(4) });
  const property = fc.property(fc.array(move, { minLength: 120, maxLength: 120 }), (moves) => {
    let run = given(PLAN, { retries: 1, concurrency: 2 });
    /** By task, its commits whose work the branch holds. */
    const onBranch = new Map();
    const calm = Array(400).fill({ turn: 1, pick: 0, isGood: 1 });
    let hasEnded = false;
    for (const { turn, kind, pick, isGood } of [...moves, ...calm]) {
      const { state } = run;
      const tasks = allTasks(state);
      const isLanding = tasks.some(({ phase }) => phase.name === 'landing');
      const busy = tasks.filter((task) => stepOf(task) !== null || task.phase.name === 'working');
      const command = decide(state, 0);
      hasEnded = command.kind === 'finish' && busy.length === 0;
      if (turn === 0 && !isLanding) {
        const events =
          kind === 9 ? [e.resumed(state.settings)] : run.steered(requestOf(run, kind, tasks[pick % tasks.length].id));
        if (typeof events !== 'string') run = run.when(events);
      } else if (command.kind === 'begin' || command.kind === 'record') run = run.when(command.event);
      else if (state.step !== null) run = run.when(e.closed());
      else if (busy.length > 0) {
        const event = outcome(busy[pick % busy.length], isGood > 0, `commit-${state.seq}`, state);
        run = run.when(event);
        if (event.type !== 'task.landed' || event.commit === null) continue;
        const errand = errandOf(state, event.task);
        if (errand?.kind === 'drop') onBranch.delete(errand.of);
        if (!errand) onBranch.set(event.task, [...(onBranch.get(event.task) ?? []), event.commit]);
      } else expect(command.kind).toBe('finish');

      for (const task of allTasks(run.state).filter(({ id }) => id in PLAN)) {
        expect(commitsOf(task), task.id).toEqual(onBranch.get(task.id) ?? []);
        if (task.leftOut !== 'drop') continue;
        const above = [...followersOf(run.state, task.id)].filter(
          (id) => onBranch.has(id) || taskOf(run.state, id).status === 'completed',
        );
        expect(above, `above ${task.id}`).toEqual([]);
      }
      if (hasEnded && kind === undefined) break;
    }
    expect([hasEnded, run.state.halt ? [] : openErrands(run.state)]).toEqual([true, []]);
  });
  fc.assert(property, { seed: 20, numRuns: 100, endOnFailure: true });
});
