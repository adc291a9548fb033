import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeBack } from '../../packages/plans/src/write-back.ts';
import { copyOf, filesIn, read, readFile, scratch } from './samples.ts';

const lines = (...texts) => `${texts.join('\n')}\n`;
const account = ({ leftOut }) => leftOut.map(({ line, what, why }) => `${line} ${what}: ${why}`);
const titles = ({ plan }) => plan.tasks.map(({ title }) => title);
const finish = (path, id) =>
  writeBack(read(path).plan, [{ id, status: 'completed', finishedAt: '2026-03-04T05:06:07Z' }]);

test.each([
  ['cursor/seed_swap_0a1b2c3d.plan.md', 'inbox', 'status: in_progress', 'status: completed'],
  ['gsd/.planning/phases/03-frost', '03-01.1', '<task type="auto">', '<task type="auto" status="done">'],
  ['bmad/docs/stories', '1.10-2', 'Name a path', 'Name a path ✅'],
  ['backlog/backlog', 'task-3', 'status: Ideas', 'status: Harvested'],
  ['yaml/tasks.yaml', '2', 'completed: false', 'completed: true'],
  ['yaml/tasks.yaml', '3', 'millimetres\n', 'millimetres\n    completed: true\n'],
  ['jira/export.csv', 'GRO-4', 'Up next', 'Closed'],
  ['linear/export.csv', 'GRO-2', 'bill,Todo', 'bill,Done'],
  ['asana/project.csv', '72', '72,,', '72,2026-03-04,'],
  ['github/issues.json', '5', '"", "state": "OPEN"', '"", "state": "CLOSED"'],
])('write-back to %s changes only the status of %s', (sample, id, before, after) => {
  const { folder, path } = copyOf(sample);
  const texts = () =>
    filesIn(folder)
      .map((file) => fs.readFileSync(file, 'utf8'))
      .join('\0');
  const expected = texts().replace(before, after);
  expect(finish(path, id).files).toHaveLength(1);
  expect(texts()).toBe(expected);
});

test.each(['cursor/seed_swap_0a1b2c3d.plan.md', 'backlog/backlog'])('%s may end its lines with CR', (sample) => {
  expect(read(copyOf(sample, (text) => text.replaceAll('\n', '\r')).path).shape).toBe(read(copyOf(sample).path).shape);
});

describe('YAML', () => {
  const yaml = (...texts) => readFile('tasks.yaml', lines(...texts));

  test.each([
    ['a bare list', ['- Dig', '- "Sow: peas"'], '1 | 2'],
    [
      'a map',
      ['tasks:', '  dig: {title: Dig}', '  sow: {title: Sow, needs: dig}', '  weed: {title: Weed}'],
      'dig weed | sow',
    ],
    ['ids that look like numbers', ['tasks:', '- {id: 1.1, title: A}', '- {id: 1.10, title: B}'], '1.1 | 1.10'],
    ['a board', ['done: [Dig]', 'todo: [Sow]', 'deferred: [Weed]'], '1* | 2 | 3~'],
    ['phases', ['phases:', '- {name: A, status: done, tasks: [Dig]}', '- {name: B, tasks: [Sow]}'], '1* | 2'],
    ['phases that are the work', ['phases:', '- {name: Dig, status: done}', '- {name: Sow}'], '1* | 2'],
    ['titles as dependencies', ['tasks:', '- {title: "Sow, thinly", depends_on: [Dig]}', '- title: Dig'], '2 | 1'],
    ['marks in titles', ['- "[DONE] Dig"', '- Sow (cancelled)', '- Mark a bed as done'], '1* | 2~ 3'],
    ['any name above the tasks', ['garden:', '  north:', '    tasks: [Dig, Sow]'], '1 | 2'],
    [
      'any name for a list with statuses',
      ['chores:', '- {name: Dig, status: done}', '- {name: Sow, status: todo}'],
      '1* | 2',
    ],
    ['a document for each phase', ['epic: {tasks: [Dig]}', '---', 'epic: {tasks: [Sow]}', '---'], '1 | 2'],
    ['a document for each task', ['title: Dig', '---', 'title: Sow'], '1 | 2'],
    ['copied from a chat', ['```yaml', 'tasks:', '-\u00A0title:\u00A0Dig', '  done:\u00A0true', '```'], '1*'],
  ])('%s', (_, texts, shape) => {
    const plan = yaml(...texts);
    expect([plan.shape, plan.codes]).toEqual([shape, []]);
  });

  test('a sign without a space after it is a part of the text', () => {
    const plan = yaml('tasks:', '- Fix #12 today', '- title: Add #include <map>', '  id: b #old', '- Sow # thinly');
    expect([titles(plan), plan.shape]).toEqual([['Fix #12 today', 'Add #include <map>', 'Sow'], '1 | b | 3']);
  });

  test('"done" may say when a task is done, and is then neither read nor written as a status', () => {
    const text = lines('- title: Dig', '  done: The bed is loose', '- title: Sow', '  done: Verified by a sprout');
    const path = join(scratch({ 'tasks.yaml': text }), 'tasks.yaml');
    const plan = read(path);
    expect([plan.shape, plan.codes, plan.task('2').definition_of_done]).toEqual(['1 | 2', [], 'Verified by a sprout']);
    finish(path, '1');
    expect(fs.readFileSync(path, 'utf8')).toBe(text.replace('Dig\n', 'Dig\n  status: completed\n'));
  });

  test('all that is not read has a line and a reason', () => {
    const plan = yaml(
      'phases:',
      '  - name: Spring',
      '    tasks:',
      '      # - title: Dig',
      '      - {title: Sow, depends_on: [Dig]}',
      '  - name: Summer',
      '    deliverables: [Peas]',
      'ideas:',
      '  next:',
      '    - name: A pond',
    );
    expect([plan.shape, plan.codes]).toEqual(['1', []]);
    expect(account(plan)).toEqual([
      '4 "Dig": it is commented out',
      '6 "Summer": it has no list of tasks, as the others beside it do',
      '10 1 under "next": it is not the list of tasks',
    ]);
  });

  test('only what should succeed is a check', () => {
    const { task, ok } = yaml(
      'tasks:',
      '  - title: Sow',
      '    owns: [src/sow.ts]',
      '    verify:',
      '      - garden-lint --strict',
      '      - The rows are straight',
      '      - {command: npm test, expect: all green}',
      '      - {command: grep -r weed src, expect: No matches}',
    );
    expect([ok, task('1').verify, task('1').files[0].path]).toEqual([
      true,
      ['garden-lint --strict', 'npm test'],
      'src/sow.ts',
    ]);
    expect(task('1').criteria).toContain('The rows are straight');
  });

  test.each([
    ...['auto', 'manual', 'yes', 'code-review', 'test:unit', 'docs/testing.md', 'n/a'].map((word) => [word, []]),
    ...['pytest', 'make', './soil', 'bin/soil', 'ci/soil.sh'].map((word) => [word, [word]]),
  ])('"verify: %s" gives the checks %j', (word, checks) => {
    expect(yaml('- title: Sow', `  verify: ${word}`).task('1').verify).toEqual(checks);
  });

  test.each(['npm run db:reset && npm test', 'npm run dev', 'soil migrate --all'])('%s is told, not run', (command) => {
    const { verify, prose_checks } = yaml('- title: Sow', `  verify: ${command}`).task('1');
    expect([verify, prose_checks]).toEqual([[], [command]]);
  });

  test('missing quotes are forgiven with a warning, and other faults have a line', () => {
    const loose = yaml('tasks:', '  - title: Sow: peas and beans', '  - title: `dig` twice');
    expect([titles(loose), loose.codes]).toEqual([
      ['Sow: peas and beans', '`dig` twice'],
      ['read_as_text', 'read_as_text'],
    ]);
    expect(yaml('tasks:', '  - title: A', ' - title: B').problems).toMatchObject([
      { code: 'invalid_yaml', message: expect.stringContaining('tasks.yaml:3') },
    ]);
  });

  test.each([
    [['tasks:', '  build: {desc: Build it, cmds: [make]}']],
    [['- name: Install git', '  apt: {name: git}']],
    [['steps:', '- {name: Test, run: make test}']],
  ])("another tool's settings are refused: %j", (texts) => expect(yaml(...texts).codes).toEqual(['no_tasks']));

  test('aliases cannot blow a file up', () => {
    expect(yaml('tasks: &a', '  - title: A', '    steps: *a').codes).toEqual(['too_deep']);
  });
});

describe('Cursor', () => {
  test('the body is for every task, and its boxes are none', () => {
    const plan = read(copyOf('cursor/seed_swap_0a1b2c3d.plan.md').path);
    expect(plan.plan.documents[0].text).toContain('lapses after ten days');
    expect(account(plan)).toContain('26 1 box under "To look at": a Cursor plan\'s tasks are its todos');
  });

  test.each([
    ['no todos', lines('---', 'name: Pond', 'todos: []', '---', '- [ ] Dig', '- [ ] Fill')],
    ['closing boxes', lines('# Pond', '- [ ] It holds water', '### To-dos', '- [ ] Dig', '- [ ] Fill')],
  ])('with %s, the body has the tasks', (_, text) =>
    expect(titles(readFile('pond.plan.md', text))).toEqual(['Dig', 'Fill']),
  );
});

describe.each([
  ['an id', '<!-- 7f3a -->\n'],
  ['a licence and a note', '<!--\nFree to copy\n---\n-->\n\n<!-- second draft -->\n'],
])('front matter below %s', (_, comments) => {
  test("holds Cursor's todos, and takes their status", () => {
    const todo = (id, status) => `  - id: ${id}\n    content: Go and ${id}\n    status: ${status}`;
    const text = comments + lines('---', 'todos:', todo('dig', 'pending'), todo('pave', 'cancelled'), '---', '# Pond');
    const path = join(scratch({ 'pond.plan.md': text }), 'pond.plan.md');
    expect(read(path).shape).toBe('dig | pave~');
    finish(path, 'dig');
    expect(fs.readFileSync(path, 'utf8')).toBe(text.replace('pending', 'completed'));
  });

  test('holds a Backlog.md task, and takes its status', () => {
    const text = comments + lines('---', 'id: task-1', 'title: Dig', 'status: To Do', '---', 'By the fence');
    const folder = scratch({ 'task-1 - Dig.md': text });
    expect(read(folder).task('task-1')).toMatchObject({ title: 'Dig', description: 'By the fence' });
    finish(folder, 'task-1');
    expect(fs.readFileSync(join(folder, 'task-1 - Dig.md'), 'utf8')).toBe(text.replace('To Do', 'Done'));
  });

  test("holds GSD's order", () => {
    const planOf = (front) => comments + lines('---', 'phase: 01', front, '---', '<task><name>Dig</name></task>');
    const folder = scratch({ '01-01-PLAN.md': planOf('depends_on: ["01-02"]'), '01-02-PLAN.md': planOf('wave: 1') });
    expect(read(folder).shape).toBe('01-02.1 | 01-01.1');
  });
});

test('an empty file among concerns is no task', () => {
  const result = read(scratch({ '01-dig.md': lines('# Dig', 'STATUS: open', 'PRIORITY: p1'), '02-sow.md': '\n' }));
  expect([result.shape, result.leftOut]).toMatchObject(['01', [{ what: '02-sow.md', why: 'it is empty' }]]);
});

describe('GSD', () => {
  const task = (name, inner = '') => `<task type="auto">\n<name>${name}</name>\n${inner}\n</task>`;
  const planOf = (front, ...tasks) => lines('---', 'phase: 01', front, '---', '<tasks>', ...tasks, '</tasks>');

  test.each([
    ['user_setup:\n  - service: weather', ['outside_step']],
    ['user_setup: []', []],
  ])('a person is told of what only they can set up: %j', (front, codes) => {
    expect(readFile('01-01-PLAN.md', planOf(front, task('Dig'))).codes).toEqual(codes);
  });

  test.each([
    [
      '<verify><automated>tilth --check beds/ &amp;&amp; test "$(wc -l &lt; a)" = 0</automated></verify>',
      ['tilth --check beds/ && test "$(wc -l < a)" = 0'],
    ],
    ['<verify><automated>MISSING — a later plan adds tests/beds.py</automated></verify>', []],
    ['<verify><automated>look at the page with --debug</automated></verify>', []],
    ['<verify><automated>none</automated></verify>', []],
    ['<action>Never closed\n</verify><automated>npm test</automated></verify>', ['npm test']],
    ['<verification><step>npm test</step><step>Look at it</step></verification>', ['npm test']],
    ['<verify>npm run typecheck passes with no errors</verify>', ['npm run typecheck']],
    ['<verify>npm test passes except for the old suite</verify>', []],
    ['<verify>`npm run dev` shows the page, and `npm test` is green</verify>', ['npm test']],
    ['<verify><automated>cd /home/ann/plot && npm test</automated></verify>', ['npm test']],
    ['<verify><automated>cd /home/bob/garden/web && npm test</automated></verify>', ['cd web && npm test']],
    ['<verify><automated>cd /srv/other && npm test</automated></verify>', []],
  ])('%s', (inner, checks) => {
    const text = planOf('plan: 01', '@/home/bob/garden/.planning/STATE.md', task('A', inner));
    expect(readFile('plot/.planning/phases/01-a/01-01-PLAN.md', text).task('1').verify).toEqual(checks);
  });

  test('a command that changes data or serves is no check, and that is said', () => {
    const verify = (command) => task('A', `<verify><automated>${command}</automated></verify>`);
    const plan = readFile('PLAN.md', planOf('plan: 01', verify('npm run db:reset && npm test'), verify('npm run dev')));
    expect(plan.plan.tasks.flatMap(({ verify }) => verify)).toEqual([]);
    expect(plan.leftOut.map(({ line }) => line)).toEqual([8, 12]);
  });

  test('phases go in turn, plans by wave, and a summary means done', () => {
    const folder = scratch({
      '.planning/phases/01-a/01-01-PLAN.md': planOf('plan: 01', task('A')),
      '.planning/phases/01-a/01-01-SUMMARY.md': 'Done',
      '.planning/phases/02-b/02-01-PLAN.md': planOf('wave: 1', task('B')),
      '.planning/phases/02-b/02-02-PLAN.md': planOf('wave: 1', task('C')),
      '.planning/phases/02-b/02-03-PLAN.md': planOf('depends_on: ["02-01"]', task('D')),
    });
    expect(read(join(folder, '.planning')).shape).toBe('01-01.1* | 02-01.1 02-02.1 | 02-03.1');
    expect(read(join(folder, '.planning/phases/02-b/02-03-PLAN.md')).codes).toEqual(['dependency_left_out']);
  });
});

test.each([
  ['human', 'pending', true],
  ['owner:human', 'pending', true],
  ['wontfix', 'skipped', false],
  ['human-readable', 'pending', false],
])('an open Beads issue with the label %s is %s, and manual is %s', (label, status, isManual) => {
  const issue = { id: 'p-1', title: 'Sign the lease', status: 'open', issue_type: 'task', labels: ['plot', label] };
  const task = readFile('issues.jsonl', lines(JSON.stringify(issue))).task('p-1');
  expect([task.status, task.manual === true]).toEqual([status, isManual]);
});

describe('BMAD', () => {
  const story = (number, status, ...tasks) =>
    lines(
      `# Story ${number}: Beds`,
      `Status: ${status}`,
      '## Acceptance Criteria',
      '1. It drains',
      '## Tasks / Subtasks',
      ...tasks,
    );

  test.each([
    [['1. Dig (AC: 1)', '   - deep', '2. **Rake**', '   - [x] twice'], '1 | 2*'],
    [['**Task 1: Dig (AC: 1)**', '- [ ] deep', '', '**Task 2: Rake**', '- [x] twice'], '1 | 2*'],
    [['- [ ] Dig (AC: #1)', '- [x] Rake', '', '1. A note'], '1 | 2*'],
  ])('%j', (tasks, shape) => {
    const plan = readFile('2.1.story.md', story('2.1', 'Approved', ...tasks));
    expect([plan.shape, titles(plan), plan.task('1').criteria]).toEqual([shape, ['Dig', 'Rake'], ['It drains']]);
  });

  test('a task is put off by a remark or a heading, not by a word in its sentence', () => {
    const tasks = [
      '- [ ] Show CANCELLED orders',
      '- [ ] Dig - Deferred: no spade',
      '- [ ] Rake (Skipped)',
      '### Future work',
      '- [ ] Pave',
    ];
    expect(readFile('2.1.story.md', story('2.1', 'Approved', ...tasks)).leftOut.map(({ task }) => task)).toEqual([
      '2',
      '3',
      '4',
    ]);
  });

  test('a story that is done, by its own word or the sprint, runs nothing', () => {
    const plan = read(
      scratch({
        '1-1-a.md': story('1.1', 'done', '- [ ] Dig'),
        '1-2-b.md': story('1.2', 'in-progress', '- [ ] Rake'),
        '1-3-c.md': lines('# Story 1.3: Paths', '## Acceptance Criteria', '1. Dry feet'),
        'sprint-status.yaml': lines('development_status:', '  epic-1: done', '  1-2-b: done', '  1-4-d: backlog'),
      }),
    );
    expect(plan.shape).toBe('1.1-1~ 1.2-1~ 1.3');
    expect(account(plan)).toEqual([
      '6 task 1.1-1 "Dig": its story\'s status is "done"',
      '6 task 1.2-1 "Rake": sprint-status.yaml has its story as "done"',
      '4 story 1-4-d: it has no file yet',
    ]);
  });
});

test('Backlog.md: parents, work for a person, and the folders beside the tasks', () => {
  const file = (id, ...more) => lines('---', `id: ${id}`, `title: Do ${id}`, 'status: To Do', ...more, '---');
  const plan = read(
    scratch({
      'backlog/tasks/task-1 - A.md': file('TASK-1', 'labels: [epic]'),
      'backlog/tasks/task-1.1 - B.md': file('TASK-1.1', 'dependencies: [task-9]'),
      'backlog/tasks/task-2 - C.md': file('TASK-2', "assignee: ['@human']"),
      'backlog/tasks/old/task-4 - F.md': file('TASK-4'),
      'backlog/completed/task-9 - D.md': file('TASK-9'),
      'backlog/drafts/task-3 - E.md': file('TASK-3'),
    }),
  );
  expect([plan.shape, plan.codes]).toEqual(['TASK-1.1 TASK-2 | TASK-1', []]);
  expect([plan.task('TASK-1').milestone, plan.task('TASK-2').manual]).toEqual([true, true]);
  expect(plan.leftOut.map(({ what }) => what)).toEqual(['1 in completed/', '1 in drafts/', '1 in old/']);
});

describe('trackers', () => {
  const csv = (...rows) => readFile('export.csv', lines(...rows));

  test.each([
    ['newest first', ['Issue key,Summary', 'A-3,C', 'A-2,B', 'A-1,A'], 'A-1 | A-2 | A-3', ['order_chosen']],
    ['outward links', ['Issue key,Summary,Outward issue link (Blocks)', 'A-1,A,', 'A-2,B,A-1'], 'A-2 | A-1', []],
    ['a blocker elsewhere', ['Issue key,Summary,Blocked by', 'A-1,A,B-7'], 'A-1', ['dependency_left_out']],
    ['on hold', ['Issue key,Summary,Status', 'A-1,A,On Hold'], 'A-1', ['on_hold']],
    ['an unknown status', ['Issue key,Summary,Status', 'A-1,A,Composting'], 'A-1', ['unknown_status']],
    ['a curly apostrophe', ['Issue key,Summary,Resolution', 'A-1,A,Won’t Do'], 'A-1~', []],
    ['a total', ['Issue key,Summary,Points', 'A-1,A,3', ',Total,3'], 'A-1', []],
    ['a formatted number', ['Issue id,Issue Type,Summary,Parent', '7,Story,B,"2,050"', '2050,Epic,A,'], '7 | 2050', []],
    [
      'a mistyped parent',
      ['Issue id,Issue Type,Summary,Parent', '1,Story,B,Sheds', '2,Epic,Shed,'],
      '1 | 2~',
      ['unknown_parent'],
    ],
    ['an outline', ['Issue Type,Summary', 'Epic,A', 'Story,B', 'Sub-task,C'], '3 | 2 | 1', []],
    ['a title against its status', ['Issue key,Summary,Status', 'A-1,A ✅,To Do'], 'A-1', ['done_in_title']],
    ['work in review', ['Issue key,Summary,Status', 'A-1,A,QA', 'A-2,B,To Do'], 'A-2 | A-1', ['in_review']],
    ['an empty epic', ['Issue Type,Summary', 'Story,A', 'Epic,B'], '1 | 2~', []],
    ['a dropped parent', ['ID,Title,Status,Parent issue', 'A-1,A,Canceled,', 'A-2,B,Todo,A-1'], 'A-1~ A-2~', []],
    ['marks', ['Issue Type,Summary,Labels', 'Story,[ABORTED] A,', 'Story,B,wontfix', 'Story,C,'], '1~ 2~ 3', []],
    [
      'numbers from elsewhere',
      ['Name,Section/Column,Original ID,Dependencies', 'A,,7,', 'B,,8,#1', 'C,,9,#8'],
      'item-1 item-2 | item-3',
      ['dependency_left_out'],
    ],
  ])('%s', (_, rows, shape, codes) => {
    const plan = csv(...rows);
    expect([plan.shape, plan.codes]).toEqual([shape, codes]);
  });

  test('an issue in review waits for a person, and a sentence goes to no shell', () => {
    const { task } = csv('Issue key,Summary,Status,Verify', 'A-1,A,In Review,', 'A-2,B,To Do,the gate shuts');
    expect([task('A-1').manual, task('A-2').verify, task('A-2').criteria]).toEqual([true, [], ['the gate shuts']]);
  });

  test('an issue that lacks a field is the one that is reported', () => {
    const plan = readFile('issues.json', [{ number: 1, title: 'A' }, { number: 2, title: 'B' }, { number: 3 }]);
    expect([plan.plan.format, plan.codes]).toEqual(['github', ['missing_title']]);
  });

  test("GitHub's pull requests and epics go to no agent", () => {
    const plan = readFile('issues.json', [
      { number: 1, title: 'epic(shed): Tools', body: '- [ ] #2' },
      { number: 2, title: 'Hang the spades' },
      { number: 3, title: 'Add hooks', pull_request: {} },
    ]);
    expect([plan.shape, plan.task('1').milestone]).toEqual(['2 | 1', true]);
    expect(account(plan)).toEqual(['1 #3 Add hooks: it is a pull request']);
  });

  test.each([
    [
      'jira',
      { issues: [{ key: 'A-1', fields: { summary: 'A', status: { name: 'Next', statusCategory: { key: 'new' } } } }] },
    ],
    [
      'linear',
      { data: { issues: { nodes: [{ identifier: 'A-1', title: 'A', state: { name: 'Next', type: 'unstarted' } }] } } },
    ],
    ['issues', { issues: [{ id: 'A-1', title: 'A', labels: ['shed'] }] }],
    ['asana', { data: [{ gid: 'A-1', name: 'A', completed: false }] }],
  ])("%s's JSON is read and written", (format, json) => {
    const path = join(scratch({ 'export.json': json }), 'export.json');
    expect(read(path)).toMatchObject({ shape: 'A-1', codes: [], plan: { format } });
    finish(path, 'A-1');
    expect(read(path).shape).toBe('A-1*');
  });
});

test('Beads: gates wait for a person, and what is not due is left out', () => {
  const link = (id, type) => ({ dependencies: [{ depends_on_id: id, type }] });
  const issues = [
    { id: 'gate', issue_type: 'gate', await_type: 'timer' },
    { id: 'form', is_template: true },
    { id: 'later', defer_until: '2999-01-01T00:00:00Z' },
    { id: 'due', defer_until: '2001-01-01T00:00:00Z', ...link('gate', 'blocks') },
    { id: 'tried', status: 'closed', close_reason: 'Failed in the frost' },
    { id: 'fallback', ...link('tried', 'conditional-blocks') },
    { id: 'needless', ...link('due', 'conditional-blocks') },
  ].map((issue) => JSON.stringify({ title: 'T', status: 'open', issue_type: 'task', ...issue }));
  const plan = readFile('issues.jsonl', lines(...issues));
  expect([plan.shape, plan.task('gate').manual]).toEqual(['gate later~ tried* fallback needless~ | due', true]);
  expect(plan.leftOut.map(({ line }) => line)).toEqual([2, 3, 7]);
});

test("Task Master's review waits for a person, and its other tags are accounted for", () => {
  const tagged = (status) => ({ tasks: [{ id: 1, title: 'A', status }] });
  const plan = readFile('tasks.json', { master: tagged('review'), spring: tagged('pending') });
  expect([plan.task('1').manual, plan.codes.includes('in_review')]).toEqual([true, true]);
  expect(account(plan)).toEqual(['1 1 under "spring": it is another tag, which --tag chooses']);
});

test('lists beside the tasks of a JSON plan are accounted for, however it is laid out', () => {
  const json = { phases: [{ tasks: [{ id: 'a', title: 'A' }] }, { name: 'Autumn' }], deferred: ['A pond'] };
  expect(readFile('plan.json', json).leftOut.map(({ what }) => what)).toEqual(['"Autumn"', '1 under "deferred"']);
});

test('ids that differ only in case get a warning', () => {
  expect(
    readFile('plan.json', [
      { id: 'a', title: 'A' },
      { id: 'A', title: 'B' },
    ]).codes,
  ).toEqual(['similar_ids']);
});

test("a note's tasks name their groups in a heading or by a label", () => {
  const first = ['### TASK-001: Dig [beds] [Group: EG-001]', '- **状态**: pending'];
  const second = ['### TASK-101: Sow [seeds]', '- **执行组**: EG-002', '- **依赖执行组**: EG-001'];
  expect(readFile('plan-note.md', lines('## Task Pool', ...first, ...second)).plan.tasks).toMatchObject([
    { title: 'Dig', domain: 'beds', execution_group: 'EG-001' },
    { title: 'Sow', domain: 'seeds', execution_group: 'EG-002', extra: { depends_on_group: 'EG-001' } },
  ]);
});

test('what a task is expected to give is a criterion, and its kind of agent a role', () => {
  const tasks = [{ id: 'a', title: 'Dig', expected_output: ['A loose bed'], agent_type: 'doc-generator' }];
  expect(readFile('plan.json', { tasks }).task('a')).toMatchObject({
    criteria: ['A loose bed'],
    role: 'doc-generator',
  });
});
