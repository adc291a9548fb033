import { Graph, taskSchema } from '@planfold/core';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mergeTasks } from './merge-plans.ts';
import { likeness, titleOf } from './titles.ts';

const task = (id, title, paths = 'a.ts', rest = {}) =>
  taskSchema.parse({
    id,
    title,
    files: paths
      .split(' ')
      .filter(Boolean)
      .map((path) => ({ path })),
    ...rest,
  });
const merge = (lists, options) =>
  mergeTasks(
    lists.map((tasks) => ({ tasks })),
    options,
  );
const edges = ({ tasks }) => Object.fromEntries(tasks.map(({ id, depends_on }) => [id, depends_on]));
const codes = ({ problems }) => problems.map(({ code }) => code);

describe('which tasks are one', () => {
  test.each([
    ['case, quotes and a full stop', task('1', 'add the `Parser`.'), 1, []],
    ['a title over 90% alike', task('1', 'Add the parsers'), 1, ['merged_alike']],
    ['a title under 90% alike', task('1', 'Add the parsing'), 2, []],
    ['a folder that holds the file', task('1', 'Add the parser', 'src/'), 1, []],
    ['a glob that fits the file', task('1', 'Add the parser', '**/*.ts'), 1, []],
    ['another file', task('1', 'Add the parser', 'src/b.ts'), 2, []],
    ['the file named in the text', task('1', 'Add the parser', '', { description: 'See src/a.ts.' }), 1, []],
    ['no file, but the description', task('1', 'Add the parser', '', { description: 'By hand\n\nMore' }), 1, []],
    ['only the title', task('1', 'Add the parser', ''), 2, ['possible_duplicate']],
  ])('%s', (_name, other, count, problems) => {
    const files = other.files[0]?.path === 'a.ts' ? [{ path: 'src/a.ts' }] : other.files;
    const merged = merge([
      [task('1', 'Add the parser', 'src/a.ts', { description: 'By hand' })],
      [{ ...other, files }],
    ]);
    expect([merged.tasks.length, codes(merged)]).toEqual([count, problems]);
  });

  test('titles with other numbers, and tasks of one plan, stay apart; an equal title wins over a near one', () => {
    expect(
      merge([[task('1', 'Move the client to API v2')], [task('1', 'Move the client to API v3')]]).tasks,
    ).toHaveLength(2);
    const merged = merge([
      [task('A', 'Add the parser')],
      [task('near', 'Add the parsers'), task('same', 'Add the parser'), task('again', 'Add the parser')],
    ]);
    expect(merged.tasks.map(({ sources }) => sources.map(({ id }) => id))).toEqual([
      ['A', 'same'],
      ['near'],
      ['again'],
    ]);
  });

  test('the title index misses no pair that is 90% alike', () => {
    const crowd = Array.from({ length: 10 }, (_, index) => task(`c${index}`, `Other work ${index}`));
    const letter = fc.constantFrom(...'abc');
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.oneof(letter, fc.constant(''))), { maxLength: 4 });
    fc.assert(
      fc.property(fc.array(letter, { minLength: 7, maxLength: 40, size: 'max' }), edits, (letters, changes) => {
        const changed = changes.reduce((text, [at, cut, put]) => text.toSpliced(at % text.length, cut, put), letters);
        const [first, second] = [letters.join(''), changed.join('')];
        const merged = merge([[...crowd, task('x', first)], [task('y', second)]]);
        expect(merged.tasks.length).toBe(likeness(titleOf(first), titleOf(second)) > 0 ? 11 : 12);
      }),
      { seed: 1, numRuns: 150 },
    );
  });

  const word = (index) =>
    (Math.imul(index + 1, 2654435761) >>> 0).toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  test.each([
    ['one title on many files', (index) => ['Add tests', `src/${index}.ts`]],
    ['many titles on one folder', (index) => [`Implement ${word(index)} for ${word(index + 1e6)}`, 'src/']],
  ])('two plans of 5,000 tasks are not compared pair by pair: %s', (_name, shape) => {
    const base = task('', '');
    const plan = (from) =>
      Array.from({ length: 5000 }, (_, index) => {
        const [title, path] = shape(from + index);
        return { ...base, id: `T${index}`, title, files: [{ path }] };
      });
    const { tasks, compared, problems } = merge([plan(0), plan(4000)]);
    expect([tasks.length, problems]).toEqual([9000, []]);
    expect(compared).toBeLessThan(5000 * 5000 * 0.01);
  });
});

describe('dependencies', () => {
  const first = [task('A', 'Model', 'm.ts'), task('B', 'Parser', 'p.ts', { depends_on: ['A'] })];

  test('follow a task into its duplicate, and reach other plans by id or by global id', () => {
    const second = [
      task('A', 'Lexer', 'l.ts'),
      task('P', 'Parser', 'p.ts', { depends_on: ['A'], implied: ['A'] }),
      task('C', 'Command', 'c.ts', { depends_on: ['P', 'B', 'GTASK-1-A', 'nobody'], context_from: ['P'] }),
    ];
    const merged = merge([first, second]);
    expect(edges(merged)).toEqual({
      'GTASK-1-A': [],
      'GTASK-1-B': ['GTASK-1-A', 'GTASK-2-A'],
      'GTASK-2-A': [],
      'GTASK-2-C': ['GTASK-1-B', 'GTASK-1-A', 'nobody'],
    });
    expect([merged.tasks[1].implied, merged.tasks[3].context_from]).toEqual([['GTASK-2-A'], ['GTASK-1-B']]);
    expect(edges(merge([first, second], { keepIds: true }))).toEqual({
      A: [],
      B: ['A', 'GTASK-2-A'],
      'GTASK-2-A': [],
      C: ['B', 'A', 'nobody'],
    });
  });

  test('an id that two other plans have is an error', () => {
    const { problems } = merge([first, [task('A', 'Lexer')], [task('C', 'Command', '', { depends_on: ['A'] })]]);
    expect(problems).toMatchObject([{ severity: 'error', message: expect.stringContaining('GTASK-1-A, GTASK-2-A') }]);
  });

  test('duplicates in opposite orders stay apart, and the cycle is reported', () => {
    const merged = merge([first, [task('X', 'Parser', 'p.ts'), task('Y', 'Model', 'm.ts', { depends_on: ['X'] })]], {
      rule: 'priority',
    });
    expect(edges(merged)).toEqual({
      'GTASK-1-A': [],
      'GTASK-1-B': ['GTASK-1-A'],
      'GTASK-2-X': [],
      'GTASK-2-Y': ['GTASK-2-X'],
    });
    expect([codes(merged), merged.disagreements]).toMatchObject([['merge_cycle'], [{ kind: 'order', settled: false }]]);
  });

  test('no merge loses a task, a check or an edge, or makes a cycle', () => {
    const plan = fc.array(fc.tuple(fc.nat(5), fc.array(fc.nat(), { maxLength: 2 })), { maxLength: 7 });
    fc.assert(
      fc.property(fc.array(plan, { minLength: 2, maxLength: 4 }), fc.boolean(), (shapes, keepIds) => {
        const lists = shapes.map((shape, number) =>
          shape.map(([kind, after], index) =>
            task(`T${index}`, `Work ${kind}`, 'a.ts', {
              depends_on: index ? after.map((any) => `T${any % index}`) : [],
              verify: [`check ${number} ${index}`],
            }),
          ),
        );
        const { tasks } = merge(lists, { keepIds });
        expect(new Graph(tasks).order).toHaveLength(tasks.length);
        expect(tasks.flatMap(({ sources }) => sources)).toHaveLength(lists.flat().length);
        for (const [index, list] of lists.entries()) {
          const home = (id) =>
            tasks.find(({ sources }) => sources.some((from) => from.plan === index + 1 && from.id === id));
          for (const { id, depends_on, verify } of list) {
            expect(home(id).verify).toContain(verify[0]);
            for (const dependency of depends_on) expect(home(id).depends_on).toContain(home(dependency).id);
          }
        }
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});

describe('disagreements', () => {
  const plans = [
    [
      task('1', 'Parser', 'a.ts', {
        run: 'one',
        status: 'completed',
        extra: { effort: '2h', priority: 'low', risk: 'low', owner: 'x' },
      }),
    ],
    [
      task('1', 'Parser', 'a.ts b.ts', {
        run: 'two',
        extra: { estimated_hours: 4, priority: 'P0', risk_level: 'high', owner: 'y' },
      }),
    ],
    [task('1', 'Parser', 'a.ts', { extra: { estimate: '1-2 days', priority: 'medium' } })],
  ];
  const outcomes = (options) =>
    Object.fromEntries(
      merge(plans, options).disagreements.map(({ kind, outcome, settled }) => [
        kind,
        settled ? outcome : `${outcome}?`,
      ]),
    );

  test('each rule settles them in its own way, and no rule calls a task done', () => {
    const status = 'pending';
    expect(outcomes()).toEqual({
      effort: '4',
      priority: 'medium',
      risk: 'high',
      scope: 'a.ts, b.ts',
      approach: 'one?',
      status,
    });
    expect(outcomes({ rule: 'priority' })).toEqual({
      effort: '2h',
      priority: 'low',
      risk: 'low',
      scope: 'a.ts',
      approach: 'one',
      status,
    });
    expect(outcomes({ rule: 'hierarchy', ranking: [3, 2] })).toEqual({
      effort: '1-2 days',
      priority: 'medium',
      risk: 'high',
      scope: 'a.ts',
      approach: 'two',
      status,
    });
    const [merged] = merge(plans).tasks;
    expect(merged).toMatchObject({ id: 'GTASK-1-1', status, run: 'one' });
    expect(merged.extra).toEqual({ estimated_hours: 4, priority: 'medium', risk_level: 'high', owner: ['x', 'y'] });
  });

  test.each([
    ['2h', '3 hours', []],
    ['1h 30m', '1 day', [{ outcome: '4.75 h', settled: true }]],
    ['3', '8', [{ outcome: '5.5', settled: true }]],
    ['3 points', '3h', [{ outcome: '3 points', settled: false }]],
  ])('an effort of %s against %s', (mine, theirs, expected) => {
    const lists = [mine, theirs].map((effort) => [task('1', 'Parser', 'a.ts', { extra: { effort } })]);
    expect(merge(lists).disagreements).toMatchObject(expected);
  });

  test('deleting a file that another plan changes is left unsettled', () => {
    const lists = ['delete', 'modify'].map((action) => [
      task('1', 'Parser', '', { files: [{ path: 'a.ts', action }] }),
    ]);
    expect(merge(lists).disagreements).toMatchObject([{ kind: 'approach', outcome: 'delete a.ts', settled: false }]);
  });
});
