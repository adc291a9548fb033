import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeBack } from '../../packages/plans/src/write-back.ts';
import { read, readFile, scratch } from './samples.ts';

/** A plan from its lines, which a slash between spaces divides. */
const md = (text) =>
  `${text
    .split(/ \/(?= )/)
    .map((line) => line.slice(line.startsWith(' ') ? 1 : 0))
    .join('\n')}\n`;
const plan = (text, options) => readFile('plan.md', md(text), options);
const titles = ({ plan: { tasks } }) =>
  tasks.map(({ title, status }) => title + { pending: '', completed: '*', skipped: '~' }[status]).join(', ');
const checks = ({ plan: { tasks } }) => tasks.map(({ verify }) => verify.join(' + ')).join(' | ');

const LAYOUTS = [
  [
    'an open task whose numbered subtasks are ticked',
    '# Fines / - [ ] 1. Rates / - [x] 1.1 Table / - [x] 1.2 Form / - [ ] 2. Letters',
    'Rates*, Letters',
    ['unsure_status'],
  ],
  ['an open task over ticked notes', '# Fines / - [ ] Rates /   - [x] Ask the desk', 'Rates', ['unsure_status']],
  [
    'what will not be done, in Chinese and Japanese',
    '# 罚款 / ## 费率 / - [ ] 表格 / ## 本期不做 / - [ ] 短信 / ## やらないこと / - [ ] 印刷',
    '表格, 短信~, 印刷~',
  ],
  ['what stays as it is, in Chinese', '# 罚款 / ## 实施步骤 / 1. 费率 / 2. 信件 / ### 保持不变 / - 登录', '费率, 信件'],
  [
    'a remark after the steps',
    '# Fines / ## Steps / 1. Rates / 2. Letters / 3. Desk / ### Good to know / Coins are rare.',
    'Rates, Letters, Desk',
    ['ambiguous_reading'],
  ],
  [
    'tables whose work has an unknown header',
    '# Boetes / ## P0: Nu / | # | Gebrek | Status | / |-|-|-| / | 1 | Tarief | done | / ## P1: Straks / | # | Gebrek | Status | / |-|-|-| / | 2 | Brief | skip | / | 3 | Balie | [ ] |',
    'Tarief*, Brief~, Balie',
  ],
  [
    'a numbered table of things to check',
    '# Fines / - [ ] Rates / ## Audit / | # | Check | Status | / |-|-|-| / | 1 | Fast | open |',
    'Rates',
  ],
  [
    'titles that only sound like a status',
    '# Shop / ## Step 1: Wishlist / a / ## Step 2: Fixed 3-column layout / b / ## Step 3: Later binding / c',
    'Wishlist, Fixed 3-column layout, Later binding',
  ],
  ['a title that may be a status', '# Shop / ## Task 1: Completed tasks / a', 'Completed tasks', ['unsure_status']],
  ['a wishlist', '# Shop / ## Cart / - [ ] Sum / ## Wishlist / - [ ] Share', 'Sum, Share~', ['status_from_heading']],
  [
    'a phase whose tasks are listed without boxes',
    '# Fines / ## Phase 1: Rates / **Tasks:** / 1. A table /  / Then look. / - [ ] Shown',
    'Rates',
    ['ambiguous_reading'],
  ],
  [
    'numbered changes and a checklist of them',
    '# Fines / ## Changes / ### 1. Rates / a / ### 2. Letters / b / ## Checklist / - [ ] Table made / - [ ] Mail made',
    'Rates, Letters',
    ['ambiguous_reading', 'not_a_task'],
  ],
  [
    'steps whose boxes are criteria',
    '# Fines / ## Step 1: Rates / **Done when:** / - [ ] Rates show / ## Step 2: Letters / Print them. / ## Success criteria / - [ ] Fast',
    'Rates, Letters',
  ],
  [
    'numbered changes among numbered background',
    '# Fines / ## 1. Overview / Why. / ## 2. Changes / ### 2.1 Rates / a / ### 2.2 Letters / b / ## 3. Risks / ### 3.1 Cost / c',
    'Rates, Letters',
  ],
  [
    'phases of boxes, and one without',
    '# Fines / ## Phase 1: Base / - [x] Rates / - [ ] Letters / ## Phase 2: Desk / Take coins.',
    'Rates*, Letters, Desk',
  ],
  [
    'phases with files, whose boxes are criteria',
    '# Fines / ## Phase 1: Rates / **Files:** `a.js` / ### Exit criteria / - [x] Shown / ## Phase 2: Letters / ### Exit criteria / - [ ] Sent',
    'Rates*, Letters',
  ],
  [
    'a phase divided by numbers',
    '# Fines / ## Phase 1: Base / ### 1.1 Rates / a / ### 1.2 Letters / b / ## Phase 2: Desk / c',
    'Rates, Letters, Desk',
  ],
  [
    'phases in brief and in full',
    '# Fines / ## Overview / ### Phase 1: Rates / ### Phase 2: Letters / ## Details / ### Phase 1: Rates / a / ### Phase 2: Letters / b',
    'Rates, Letters',
  ],
  [
    'a phase that leads into features',
    '# Fines / ## Phase 0: Base (DONE) / a / ## F1 Rates / b / ## F2 Letters / c',
    'Base (DONE)*, Rates, Letters',
  ],
  [
    'bold steps',
    '# Fines / ## Implementation / **Step 1: Rates** /  / a /  / **Step 2: Letters** /  / b',
    'Rates, Letters',
  ],
  [
    'bold items with paragraphs',
    '# Fines / ## Implementation Units / - [x] **Unit 1: Rates** /  / **Goal:** a /  / - [ ] Step /  / - [ ] **Unit 2: Letters** /  / **Goal:** b',
    'Unit 1: Rates*, Unit 2: Letters',
    ['open_subtask'],
  ],
  [
    'a numbered list of steps',
    '# Fines / ## Context / 1. Slow / 2. Dear / ## Steps / 1. ✅ Rates / 2. Letters',
    'Rates*, Letters',
  ],
  [
    'a table with words for ids',
    '# Fines / | ID | Task | Status | / |-|-|-| / | rates | Rates | done | / | mail | Letters | todo | / ## Risks / | ID | Risk | Status | / |-|-|-| / | R1 | Cost | open |',
    'Rates*, Letters',
  ],
  [
    'a table of milestones',
    '# Fines / | Milestone | Status | / |-|-| / | M1 Rates | Done | / | M2 Letters | Planned |',
    'Rates*, Letters',
  ],
  [
    'tables in phases',
    '# 罚款 / ## 开发阶段 / ### 阶段一：基础 / | 步骤 | 内容 | / |-|-| / | 1.1 | 费率 | / | 1.2 | 信件 | / ### 阶段二：柜台 / 收钱',
    '费率, 信件, 柜台',
  ],
  [
    'a row and a section for each task',
    '# Fines / | Task | Description | Completed | / |-|-|-| / | TASK-1 | Rates | Yes | / | TASK-2 | Letters | | / ### TASK-1 details / a / ### TASK-2 details / b',
    'Rates*, Letters',
  ],
  [
    'Chinese phases',
    '# 罚款 / ## 第一阶段：费率（已完成） / 甲 / ## 第二阶段：信件 / 乙 / ### 验收标准 / - [ ] 可打印',
    '费率（已完成）*, 信件',
  ],
  [
    'a status in another language',
    '# 벌금 / ## Phase 1. 요율 / 상태: 완료 / ## Phase 2. 편지 / 상태: 대기',
    '요율*, 편지',
  ],
  [
    'work that is put off two levels up',
    '# Fines / ## Out of scope / ### Mail / - [ ] Stamps / ## Now / - [ ] Rates / - [ ] Show deferred loans',
    'Stamps~, Rates, Show deferred loans',
  ],
  [
    'a quoted file with fences of its own',
    '# Fines / ### Task 1: Guide / ```markdown / Status: done / ```sh / ls / ``` / ``` / ### Task 2: Letters / b',
    'Guide, Letters',
  ],
  [
    'a finished phase with an open box',
    '# Fines / ## Phase 1: Base ✅ / - [ ] Rates / ## Phase 2: Desk / - [ ] Coins',
    'Rates*, Coins',
    ['status_from_heading'],
  ],
  [
    'a finished plan',
    '--- / status: completed / --- / # Fines / ## Step 1: Rates / a / ## Step 2: Letters / b',
    'Rates*, Letters*',
    ['status_from_heading'],
  ],
  [
    'a heading for each file',
    '# Fines / ## Files to create / ### `src/rates.js` / a / ## Files to modify / ### `src/desk.js` / b / c',
    '`src/rates.js`, `src/desk.js`',
    ['ambiguous_reading'],
  ],
  [
    'one phase with a numbered list',
    '# Fines / ## Phase 1: Base / 1. Rates / 2. Letters',
    'Rates, Letters',
    ['ambiguous_reading'],
  ],
  [
    'releases',
    '# Roadmap / ## v0.2 Rates / - Weekly / ## v0.3 Letters / - Printed',
    'v0.2 Rates, v0.3 Letters',
    ['ambiguous_reading'],
  ],
  [
    'a design with numbered topics',
    '# Fines / ## 4. Technical design / ### 4.1 Tables / a / ### 4.2 Crates / b',
    'Fines',
    ['ambiguous_reading'],
  ],
  ['a small plan', '# Fines / ## Context / Slow. / ## Fix / Cache the rates.', 'Fines', ['ambiguous_reading']],
  [
    'phases of something else',
    '# Fines / ## Implementation / ### Phase 1: Rates / a / ### Phase 2: Letters / b / ## Marketing / ### Phase 1: Posters / c',
    'Rates, Letters',
    ['not_a_task'],
  ],
  [
    'phases that only sketch the tasks',
    '# Fines / ## Phases / ### Phase 1: Base / All. / ## Step by step tasks / ### 1. Rates / a / ### 2. Letters / b',
    'Rates, Letters',
    ['not_a_task'],
  ],
  [
    'phases with instructions and boxes',
    '# Fines / ## Phase 1: Rates / 1. Add a table / 2. Write a form /  / **Looks right:** / - [ ] Shown',
    'Rates',
    ['ambiguous_reading'],
  ],
  [
    'items that a word calls done',
    '# Fines / ## Steps / 1. Rates -- DONE (weekly - for now) / 2. Forms, but not cards - done / 3. [done] Stamps / 4. Letters to all /    readers — shipped. / 5. Coins - done by the desk / 6. Till - done (partly)',
    'Rates -- DONE (weekly - for now)*, Forms, but not cards - done*, [done] Stamps*, Letters to all readers — shipped.*, Coins - done by the desk, Till - done (partly)',
    ['unsure_status', 'unsure_status'],
  ],
  [
    'items that group finished ones',
    '# Fines / ## Steps / 1. Rates /    - Weekly - DONE /    - Daily ✅ / 2. Letters /    - Paper - DONE /    - Ink / 3. Desk /    - ✅ Takes coins',
    'Rates*, Letters, Desk',
  ],
  [
    'work that is only considered',
    '# Fines / ## Now / - [ ] Rates / ## Maybe / - [ ] Coins / ## Features to consider / - [ ] Cards',
    'Rates, Coins~, Cards~',
  ],
  [
    'ticks that only say what is in scope',
    '# Fines / | Phase | Status | / |-|-| / | Phase 1: Base | ✅ In scope | / ## Phase 1: Base ✅ In scope / - [ ] Rates / ## Phase 2: Desk / **Status:** ✅ In scope / - [ ] Coins',
    'Rates, Coins',
  ],
  [
    'a phase that is named again among the results',
    '# Fines / ## Phase 1: Rates / a / ## Phase 2: Letters / b / ## QA report / ### Phase 2: Letters / c / d / e',
    'Rates, Letters',
  ],
  ['a qualified title', '# Fines / ## Revised action plan / 1. Rates / 2. Letters', 'Rates, Letters'],
  [
    'one numbered list under an unknown title',
    '# Boetes / ## Keuzes / - Contant / ## Uitvoering / 1. Tarieven / 2. Brieven',
    'Tarieven, Brieven',
    ['ambiguous_reading'],
  ],
  [
    'a new file apart from the changed ones',
    '# Fines / ## Architecture / ### New module: `till.js` / a / ### New `desk.js` in brief / b / ## Edits to existing code / ### `src/desk.js` / c / ## File inventory / 1. `till.js` / 2. `src/desk.js`',
    'New module: `till.js`, `src/desk.js`',
  ],
].map(([name, text, expected, codes = []]) => ({ name, text, expected, codes }));

describe.each(LAYOUTS)('$name', ({ text, expected, codes }) => {
  test('is read by its structure', () => {
    const result = plan(text);
    expect({ titles: titles(result), codes: result.codes }).toEqual({ titles: expected, codes });
  });

  test('keeps its tasks while each is recorded as done, and when they are reopened', () => {
    const path = join(scratch({ 'plan.md': md(text) }), 'plan.md');
    const before = read(path).plan;
    const withoutStatus = ({ tasks }) =>
      tasks.map(({ status: _status, origin: _origin, depends_on: _after, implied: _implied, ...task }) => task);
    const pending = ({ tasks }) =>
      tasks.filter(({ status }) => status === 'pending').map(({ id, title }) => ({ id, title }));
    const open = pending(before);
    for (const [index, task] of open.entries()) {
      expect(writeBack(before, [{ ...task, status: 'completed' }]).problems).toEqual([]);
      expect(withoutStatus(read(path).plan)).toEqual(withoutStatus(before));
      expect(pending(read(path).plan)).toEqual(open.slice(index + 1));
    }
    const words = (of) => of.replace(/- \*\*Status\*\*: \w+\n|✅|\[.\]|\b(completed|todo|Planned)\b|대기|\s/g, '');
    expect(words(fs.readFileSync(path, 'utf8'))).toBe(words(md(text)));
    writeBack(
      before,
      open.map((task) => ({ ...task, status: 'reopened' })),
    );
    expect(pending(read(path).plan)).toEqual(open);
  });
});

const STEPS = '# Fines / ## Step 1: Rates / a / ## Step 2: Letters / b';

test.each([
  ['open work under another title', `${STEPS} / ## Follow-ups / - Coins`, 'not_a_task'],
  ['instructions under a topic', `${STEPS} / ## Desk / - Add a till`, 'not_a_task'],
  ['a numbered list under a topic', `${STEPS} / ## Desk / 1. Till / 2. Coins`, 'not_a_task'],
  ['a section with a file', `${STEPS} / ## Desk / **File:** \`desk.js\``, 'not_a_task'],
  ['a section marked as open', `${STEPS} / ## Desk ⬜ / Coins.`, 'not_a_task'],
  [
    'a section amid the steps',
    '# Fines / ## Step 1: Rates / a / ## Desk / - Coins / ## Step 2: Letters / b',
    'not_a_task',
  ],
  [
    'boxes that read like criteria',
    '# Fines / ## Work / - [ ] Rates / ## Afterwards / - [ ] Rates are shown / - [ ] No letter is lost',
    'may_be_criteria',
  ],
  ['a step that tells what is done', `${STEPS} / Implemented so far: / - Envelopes`, 'unsure_status'],
  ['ticks beside the steps', `${STEPS} / ## Implementation order / 1. ✅ Rates`, 'unsure_status'],
  ['a remark on progress', STEPS.replace('/', '/ Steps 1-2 are done. /'), 'unsure_status'],
  ['a step with one ticked item', `${STEPS} / - ✅ Paper / - Ink / - Stamps`, 'unsure_status'],
  ['an instruction among boxes', '# Fines / - [ ] Rates / - Add a till', 'not_a_task'],
  [
    'steps of two options',
    '# Fines / ## Option A / ### Step 1: Cash / a / ## Option B / ### Step 1: Cards / b',
    'alternatives',
  ],
  [
    'a quoted task among fences',
    `${STEPS} / \`\`\`markdown / ## Task 9: Sample / \`\`\`sh / ls / \`\`\` / \`\`\``,
    'nested_code_block',
  ],
  ['an open box that is called done', '# Fines / - [ ] Rates - DONE / - [ ] Letters', 'unsure_status'],
  ['a row that waits', '# Fines / | # | Task | Status | / |-|-|-| / | 1 | Rates | Waiting for the board |', 'on_hold'],
  ['a box under "Blocked"', '# Fines / ## Waiting list / - [ ] Rates / ## Blocked / - [ ] Coins', 'on_hold'],
  ['a change among criteria', `${STEPS} / ## Quality gate / - [ ] Add a linter`, 'not_a_task'],
  [
    'a done step with an open box',
    '# Fines / ## Step 1: Rates ✅ / - [ ] Weekly / ## Step 2: Letters / b',
    'unsure_status',
  ],
  [
    'a step that is mostly done',
    '# Fines / ## Step 1: Rates, mostly done / a / ## Step 2: Letters / b',
    'unsure_status',
  ],
  [
    'a step whose items are ticked',
    '# Fines / ## Step 1: Rates / - ✅ Weekly / - ✅ Daily / ## Step 2: Letters / b',
    'unsure_status',
  ],
])('%s gets a warning', (_name, text, code) => {
  expect(plan(text).codes).toEqual([code]);
});

test('what is left out has its lines and a reason', () => {
  const text =
    '# Fines / ## Context / Slow. / ## Tasks / - [ ] Rates / - A remark / ## Future work / - [ ] Coins / ## Definition of done / - [ ] Fast / - [ ] Small';
  expect(plan(text).leftOut.map(({ line, endLine = line, why }) => `${line}-${endLine} ${why}`)).toEqual([
    '2-3 it is background',
    '6-6 it is not written as the tasks are',
    '8-8 line 7 puts it off: "Future work"',
    '9-11 it says when work is done',
  ]);
});

test('the warning names the tag of the other reading, which write-back keeps to', () => {
  const path = join(
    scratch({ 'plan.md': md('# Fines / ## Phase 1: Base / **Files:** `a.js` / - [ ] Rates / - [ ] Letters') }),
    'plan.md',
  );
  expect(titles(read(path))).toBe('Base');
  const [, tag] = /--tag (\w+)/.exec(read(path).problems[0].message);
  const other = read(path, { tag });
  expect([titles(other), other.codes, other.plan.tag]).toEqual(['Rates, Letters', [], 'boxes']);
  writeBack(other.plan, [{ id: '1', title: 'Rates', status: 'completed' }]);
  expect(titles(read(path, { tag }))).toBe('Rates*, Letters');
  expect(read(path, { tag: 'rows' }).problems).toMatchObject([
    { code: 'unknown_tag', message: expect.stringContaining('boxes') },
  ]);
});

test.each([
  [
    'headings that explain one thing each',
    '## Rates / They are weekly. See: / - `rates.js` / ## Letters / - **Why:** readers ask',
    'Rates, Letters',
  ],
  [
    'bullets under topics',
    '## Desk / - Rates / ## Mail / - Letters / ## Things that are not planned / - Stamps',
    'Rates, Letters, Stamps~',
  ],
])('a list of things to do may have %s', (_name, text, expected) => {
  expect(titles(readFile('TODO.md', md(`# To do / ${text}`)))).toBe(expected);
});

test('a blocked task that names its blocker needs no warning', () => {
  expect(plan(`${STEPS} / Status: blocked / Depends on: Step 1`)).toMatchObject({ shape: '1 | 2', codes: [] });
});

test('of two numbered lists under unknown titles, neither is taken for the work', () => {
  expect(plan('# Boetes / ## Keuzes / 1. Contant / 2. Pas / ## Uitvoering / 1. Tarieven').codes).toEqual(['no_tasks']);
});

test('a list in a file that is no plan is refused', () => {
  expect(readFile('guide.md', md('# Lending / ## Steps / 1. Scan / 2. Stamp')).codes).toEqual(['no_tasks']);
});

test.each([
  [
    'a failure and then a pass',
    'Run: `npm test -- a` / Expected: FAIL /  / Run: `npm test -- a` / Expected: PASS',
    'npm test -- a',
  ],
  ['a fence', 'Run: / ```sh / pytest tests/a.py / ``` / Expected: 3 passed, 0 failed', 'pytest tests/a.py'],
  ['only a failure', 'Run: `npm test -- a` / Expected: FAIL with "no such function"', ''],
  ['output to read', 'Run: `cat rates.json` / Expected: three rates', ''],
  [
    'a label over a block that also migrates',
    '**Check before continuing** / ```sh / go test ./... / go run ./cmd/a migrate / ```',
    'go test ./...',
  ],
  ['steps by hand', '### Manual verification / - `npm test` is quick', ''],
  ...['npm run db:seed', 'rails db:migrate', 'docker run -p 80:80 desk', 'node server.js', 'cargo run', 'make dev'].map(
    (command) => [command, `**Verify:** / - \`${command}\` / - \`npm test\` passes`, 'npm test'],
  ),
])('the checks of a task with %s', (_name, body, expected) => {
  expect(checks(plan(`# Fines / ## Task 1: Rates / ${body}`))).toBe(expected);
});

test('a closing check goes to the last task, which waits for all the others', () => {
  const result = plan(
    '# Fines / - [ ] [P] Rates / - [ ] [P] Letters / ## Verification / 1. `npm run lint` is clean / 2. Run `npm run dev` and look',
  );
  expect([result.shape, checks(result)]).toEqual(['1 | 2', ' | npm run lint']);
});

test('a closing check that no open task can take is accounted for', () => {
  const result = plan('# Fines / - [ ] Rates / - [x] Letters / ## Verification / - `npm test` passes');
  expect(result.leftOut).toContainEqual(expect.objectContaining({ what: 'a check', line: 5 }));
});

test.each([
  ['a chain of numbers', `${STEPS} / ## Step 3: Desk / c / ## Build order / 1 → 3 → 2`, '1 | 3 | 2'],
  [
    'names of their own',
    '# Fines / ## Tasks / ### 1. Rates / - **Task ID:** rates / - **Depends on:** none / ### 2. Letters / - **Depends on:** rates / ### 3. Desk / - **Depends on:** rates',
    '1 | 2 3',
  ],
  [
    'phases',
    '# Fines / ## Phase 1: Base / ### Task 1: Rates / Depends on: none / ### Task 2: Forms / Depends on: none / ## Phase 2: Desk / ### Task 3: Coins / Depends on: Phase 1',
    '1 2 | 3',
  ],
])('order is given by %s', (_name, text, shape) => {
  expect(plan(text)).toMatchObject({ shape, codes: [] });
});

describe('Spec Kit', () => {
  const story = (number) =>
    `## Phase ${number + 1}: User Story ${number} / **Independent Test**: \`npm test -- s${number}\` passes / - [ ] T${number}1 a / - [ ] T${number}2 b`;
  const stories = (said) =>
    readFile(
      'tasks.md',
      md(
        `# Tasks / ## Phase 1: Setup / - [ ] T01 a / ${[1, 2, 3].map(story).join(' / ')} / ## Polish / - [ ] T91 z / ## Dependencies / ${said}`,
      ),
    );
  const free = (number) => `- US${number}: Can start after Setup`;

  test.each([
    ['free stories', [1, 2, 3].map(free).join(' / '), 'T01 | T11 T21 T31 | T12 T22 T32 | T91'],
    [
      'a story that needs another',
      `${free(1)} / ${free(2)} / - US3 (P2): Depends on US1. Can run in parallel with US2`,
      'T01 | T11 T21 | T12 T22 | T31 | T32 | T91',
    ],
    [
      'a story that blocks another',
      `${free(1)}. Blocks US2 / ${free(2)} / ${free(3)}`,
      'T01 | T11 T31 | T12 T32 | T21 | T22 | T91',
    ],
    ['silence', 'None.', 'T01 | T11 | T12 | T21 | T22 | T31 | T32 | T91'],
  ])('%s', (_name, said, shape) => {
    expect(stories(said)).toMatchObject({ shape, codes: [] });
  });

  test("a story's test is checked once the story is whole", () => {
    expect(checks(stories(free(1)))).toBe(' |  | npm test -- s1 |  | npm test -- s2 |  | npm test -- s3 | ');
  });
});

test.each([
  ['subtasks that overlap', '{"waves": [["1.1"], ["1.2", "2.1"], ["3.1"]]}', '1 | 2 | 3 | 4', []],
  [
    'tasks side by side',
    '{"waves": [{"wave": 1, "tasks": ["1", "2"]}, {"wave": 2, "tasks": ["3"]}]}',
    '1 2 | 3 | 4',
    [],
  ],
  ['a later task first', '{"waves": [["3.1"], ["1.1", "1.2", "2.1"]]}', '3 | 1 2 | 4', []],
  ['a broken block', '{"waves": [["1"', '1 | 2 | 3 | 4', ['unread_waves']],
])("Kiro's waves with %s", (_name, graph, shape, codes) => {
  const tasks =
    '- [ ] 1. A / - [ ] 1.1 a / - [ ] 1.2 a / - [ ] 2. B / - [ ] 2.1 b / - [ ] 3. C / - [ ] 3.1 c / - [ ] 4. Checkpoint';
  const text = md(`# Plan / ${tasks} / ## Task Dependency Graph / \`\`\`json / ${graph} / \`\`\``);
  expect(readFile('.kiro/specs/fines/tasks.md', text)).toMatchObject({ shape, codes });
});

test('a row that awaits a decision is for a person', () => {
  const rows = '| # | Task | Status | / |-|-|-| / | 1 | Rates | Needs decision | / | 2 | Letters | open |';
  expect(plan(`# Fines / ${rows}`).plan.tasks.map(({ manual }) => Boolean(manual))).toEqual([true, false]);
});

test('a status in its own words may put a row off', () => {
  const rows = ['Up next', 'Someday', 'Not planned', 'Not started'].map((word, id) => `| ${id + 1} | Desk | ${word} |`);
  const result = plan(`# Fines / | # | Task | Status | / |-|-|-| / ${rows.join(' / ')}`);
  expect([titles(result), result.codes]).toEqual(['Desk, Desk~, Desk~, Desk', []]);
});

test('a task with one open subtask is still to do', () => {
  expect(titles(plan('# Fines / - [ ] 1. Rates / - [x] 1.1 Table / - [ ] 1.2 Form'))).toBe('Rates');
});
