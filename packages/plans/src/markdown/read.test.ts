import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadPlan } from '../load.ts';
import { writeBack } from '../write-back.ts';

/** Reads a plan whose lines a slash between spaces divides. `*` marks a finished task and `~` one that is put off. */
function read(name, text) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'plans-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  fs.writeFileSync(join(folder, name), `${text.replace(/ \/(?: |(?= \/))/g, '\n')}\n`);
  const { plan, problems, leftOut } = loadPlan(join(folder, name), {});
  const titles = plan.tasks.map(({ title, status }) => title + { pending: '', completed: '*', skipped: '~' }[status]);
  return { titles: titles.join(', '), codes: problems.map(({ code }) => code).join(' '), problems, plan, leftOut };
}
const STEPS = '# Bakery / ## Step 1: Add ovens / Two. / ## Step 2: Add racks / Six.';
const LIST = '# Bakery / ## Steps / ';

test.each([
  ['underlined headings', 'TODO.md', 'Ovens / ----- / They are cold. /  / Racks / ===== / They lean.', 'Ovens, Racks'],
  [
    'finished work under any title for work',
    'plan.md',
    '# Bakery / ## Finished fixes / ### Ovens / a / ## Planned improvements / ### Racks / b',
    'Ovens*, Racks',
  ],
  ['a title for finished and open work', 'plan.md', '# Bakery / ## Finished and open changes / ### Ovens / a', 'Ovens'],
  [
    'steps in Dutch',
    'plan.md',
    '# Bakkerij / ## Eisen / 1. Warm / 2. Droog / ## Stappen / 1. Oven / 2. Rek',
    'Oven, Rek',
  ],
  [
    'an order of work in German',
    'plan.md',
    '# Laden / ## Wünsche / 1. Warm / 2. Hell / ## Reihenfolge / 1. Ofen / 2. Regal',
    'Ofen, Regal',
  ],
  ['a rule after a sentence', 'TODO.md', 'Cold ovens. / ----- / - Ovens', 'Ovens'],
  ['a first heading that is a status', 'TODO.md', '# Done / - Ovens / # Open / - Racks', 'Ovens*, Racks'],
  ['a lead-in to a list', 'ROADMAP.md', '# Bakery / ## Kitchen / In turn: /  / - Ovens / - Racks', 'Ovens, Racks'],
  [
    'wrapped items',
    'plan.md',
    `${LIST}1. Heat the /    ovens. /    Slowly. / 2. **Racks** /    Six`,
    'Heat the ovens., Racks',
  ],
  [
    'front matter below a comment',
    'plan.md',
    `<!-- id --> / --- / status: done / --- / ${STEPS}`,
    'Add ovens*, Add racks*',
  ],
  [
    'words set apart',
    'plan.md',
    `${LIST}1. A (B) -> DONE / 2. (FIXED with A) B / 3. ~~C~~ done / 4. D（已经解决） / 5. E`,
    'A (B) -> DONE*, (FIXED with A) B*, ~~C~~ done*, D（已经解决）*, E',
  ],
  [
    'parts with a status each',
    'plan.md',
    '# Bakery / ## Phase 1: Kitchen / ### 1. Ovens ✅ / a / ### 2. Racks / b',
    'Ovens*, Racks',
  ],
  [
    'priorities',
    'plan.md',
    '# Bakery / ## Tasks / ### High priority / 1. Ovens / ### Low priority / 2. Racks',
    'Ovens, Racks',
  ],
  [
    'phases as items',
    'plan.md',
    '# Bakery / ## Approach / ### `a.ts` / a / ### When / 1. Phase 1: A / 2. Phase 2: B',
    'Phase 1: A, Phase 2: B',
  ],
  [
    'rows without ids',
    'ROADMAP.md',
    '# Bakery / | Feature | Status | / |-|-| / | Ovens | done | / | Racks | planned |',
    'Ovens*, Racks',
  ],
  [
    'a column of actions',
    'plan.md',
    `${LIST}1. Ovens /  / | # | Part | Action | / |-|-|-| / | 1 | a | \`go\` | / | 2 | b | \`stop\` |`,
    'Ovens',
  ],
  ['a list far longer than another', 'plan.md', '# Leipomo / ## Syy / 1. A / ## Työ / 1. B / 2. C / 3. D', 'B, C, D'],
  [
    'words that name states',
    'plan.md',
    `${LIST}1. Go OPEN -> DONE / 2. Add (DONE flag)`,
    'Go OPEN -> DONE, Add (DONE flag)',
  ],
  ['ticked items', 'plan.md', '# Bakery / ## Phase 1: A / - ✅ a / - ✅ b / ## Phase 2: B / - c', 'A*, B'],
  ['ticks as bullets', 'plan.md', '# Bakery / ## Phase 1: A / - ✅ a / - ✅ b / ## Phase 2: B / - ✅ c', 'A, B'],
  [
    'files with their changes',
    'plan.md',
    '# Bakery / ## Files to change / 1. a.ts /    - Ovens / 2. b.ts /    - Racks',
    'a.ts, b.ts',
  ],
  [
    'steps in brief and in full',
    'plan.md',
    '# 面包店 / ## 推荐方案 / ### 第一步：烤箱 / a / ## 实施细节 / ### 第一步：货架 / b',
    '货架',
  ],
  [
    'a lone step before a run further out',
    'plan.md',
    '# Bakery / ## Now / ### Ticket 7 -- Ovens / a / ## Season 1 -- Racks / b / ## Season 2 -- Tills / c',
    'Ovens, Racks, Tills',
  ],
  [
    'a lone step before a run of details',
    'plan.md',
    '# Bakery / ## Step 1: Ovens / a / ## Shop / ### Shelf 1: Rye / b / ### Shelf 2: Oat / c',
    'Ovens',
  ],
  [
    'files in one chapter of several',
    'plan.md',
    '# Leipomo / ## Kuvaus / a / ## Osat / ### oven.go / b / ### rack.go / c / ## Rajat / d',
    'oven.go, rack.go',
  ],
  [
    'paragraphs after a label',
    'TODO.md',
    'From Monday. /  / To do: / heat the / ovens /  / oil the racks ✅ /  / Notes: / flour is low',
    'heat the ovens, oil the racks*',
  ],
  ['bullets from a word processor', 'TODO.md', '• Ovens /   ◦ two of them / •\tRacks', 'Ovens, Racks'],
  [
    'numbers that go on under other headings',
    'plan.md',
    '# Leipomo / ## Viat / 1. A / 2. B / ## Siivous / 3. C / ## Changes / | a | b | / |-|-| / | c | d |',
    'A, B, C',
  ],
  [
    'a share that is no number of a task',
    'plan.md',
    '# Bakery / ## Changes / ### 20% of the work / #### 1. Ovens / a / #### 2. Racks / b',
    'Ovens, Racks',
  ],
  [
    'titles in traditional Chinese',
    'plan.md',
    '# 麵包店 / ## 實作內容 / ### 烤箱 / a / ## 風險 / ### 停電 / b',
    '烤箱',
  ],
  [
    'a change under a title of background',
    'plan.md',
    '# Bakery / ## Changes / ### Goals / - Improve bread / ### Dependencies / - Install yeast / ### Constraints / - Rye only / ### Ovens / a',
    'Dependencies, Ovens',
  ],
  [
    'numbered rows under columns of any name',
    'plan.md',
    '# Leipomo / ## Tasks / | # | Osa | Teko | / |-|-|-| / | 1 | Uuni | Osta uusi uuni |',
    'Osta uusi uuni',
  ],
  [
    'a plan of which only the files are understood',
    'plan.md',
    '# Leipomo / ## Työ / `a.go`, `b.go` ja `c.go`',
    'Leipomo',
  ],
  ['next steps', 'NEXT_STEPS.md', '# Bakery / ## Urgent tasks / ### Ovens / a', 'Ovens'],
  ['tests among things to do', 'TODO.md', '# Bakery / ## Shop / - Till / ## Testing / - Taste it', 'Till, Taste it'],
  [
    'the task at hand',
    'TODO.md',
    '# Bakery / ## Current task / - [ ] Ovens / ## Backlog / - [ ] Racks',
    'Ovens, Racks',
  ],
  ['a first heading after a list', 'TODO.md', '- A / - B / - C / # Ideas / - D', 'A, B, C, D~'],
  ['a dash after a box', 'TODO.md', '- [ ] - Ovens / # Bakery / ## Distant future / - [ ] - Racks', 'Ovens, Racks~'],
  [
    'a name with only a remark',
    'plan.md',
    '# Bakery / ## Phase 1 (MVP) / a / ## Phase 2 / b',
    'Phase 1 (MVP), Phase 2',
  ],
  ['an indented list', 'plan.md', `${LIST}  1. Ovens /      - two /   2. Racks`, 'Ovens, Racks'],
  [
    'labels within the topics of a list',
    'TODO.md',
    '# Bakery / ## Shop / HIGH PRIORITY: / - Till /  / LOW PRIORITY: / - Door /  / REMINDER: / - Smile',
    'Till, Door',
  ],
  [
    'sections with a status of their own',
    'plan.md',
    '# Bakery / ## Backlog / ### 1. Ovens / Status: open / **Tasks:** / - [ ] a / ### 2. Racks / Status: done / - [x] b',
    'Ovens, Racks*',
  ],
  [
    'a tick before every file, over open boxes',
    'plan.md',
    '# Bakery / ## Changes / ### ✅ 1. oven.go / - [ ] a / ### ✅ 2. rack.go / - [ ] b',
    'oven.go, rack.go',
  ],
  [
    'a tick for having begun',
    'plan.md',
    '# Bakery / ## Step 1: A ✅ STARTED / a / ## Step 2: B ✅ / b',
    'A ✅ STARTED, B*',
  ],
  ['work that waits', 'TODO.md', '# Bakery / - [ ] Ovens / ## Blocked / - [ ] Racks', 'Ovens, Racks~'],
])('%s', (_kind, name, text, titles) => {
  expect(read(name, text).titles).toBe(titles);
});

test.each([
  ['a remark', `${LIST}1. Ovens (abandoned in May) / 2. Racks`, 'unsure_status', 3],
  ['a sign', `${LIST}1. Ovens / 2. 🚫 Racks`, 'unsure_status', 4],
  ['a recurring word in any language', `${LIST}1. Uuni (valmis) / 2. Hylly / 3. Kassa (valmis)`, 'unsure_status', 5],
  ['a tick after an open box', '# Bakery / - [ ] Ovens ✅', 'unsure_status', 2],
  ['a heading above', '# Bakery / ## Rejected / - [ ] Ovens', 'unsure_status', 2],
  [
    'instructions under a title of background',
    `${STEPS} / ## Current gaps / - Add tills / - Fix doors / - Move bins`,
    'not_a_task',
    6,
  ],
  ['rows with a status', `${STEPS} / ## Shop / | Area | Status | / |-|-| / | Till | not started |`, 'not_a_task', 9],
  ['a list beside work that is all done', '# Leipomo / ## Tehty / - [x] Uuni / ## Viat / - Hylly', 'not_a_task', 4],
  ['a run of numbered headings', `${STEPS} / ## Shop / ### 1. Till / a / ### 2. Door / b`, 'not_a_task', 7],
  [
    'a section unlike its neighbours',
    '# Bakery / ## Changes / ### 1. A / a / ### 2. B / b / ### Trivia / c',
    'may_be_notes',
    7,
  ],
])('%s is never passed over in silence', (_kind, text, code, line) => {
  const { codes, problems } = read('plan.md', text);
  expect([codes, problems[0].message]).toEqual([code, expect.stringContaining(`line ${line}`)]);
});

test('plain items beside the boxes of a list get a warning', () => {
  expect(read('TODO.md', '# Bakery / ## Shop / - [ ] Till / ## Known faults / - The door sticks').codes).toBe(
    'not_a_task',
  );
});

test('optional subtasks of a ticked task are accounted for', () => {
  const text = '- [x] 1. Ovens /   - [ ]* 1.1 Test them / - [ ] 2. Racks /   - [ ]* 2.1 Test them';
  expect(read('tasks.md', text).leftOut).toMatchObject([{ what: '1 optional subtask', line: 2, endLine: 2 }]);
});

test('a comment that expects a failure holds only for its own commands', () => {
  const block = '```sh / # This one fails / npm run lint /  / # All of them / npm test / ```';
  expect(read('plan.md', `${STEPS} / ## Verification / ${block}`).plan.tasks[1].verify).toEqual(['npm test']);
});

test('to keep something so is work, which an agent that changes nothing has not done', () => {
  const { tasks } = read('plan.md', `${LIST}1. Keep the ovens warm overnight / 2. Verify the racks`).plan;
  expect(tasks.map(({ expect_changes }) => expect_changes)).toEqual([true, false]);
});

test('a guess names where its tasks stand only if that holds for all', () => {
  const [{ message }] = read('plan.md', '# Leipomo / ## oven.go / a / ## Osat / ### rack.go / b').problems;
  expect(message).toContain('taken from the sections. ');
});

test('a tick over criteria of which none is met gets a warning', () => {
  expect(read('plan.md', '# Bakery / ## ✅ Task 1: Ovens / **Acceptance:** / - [ ] Hot').codes).toBe('unsure_status');
});

test.each([
  ['a name that sounds like a wish', STEPS.replace('Bakery', 'WishList')],
  ['a design that the steps tell again', `${STEPS} in \`shop/racks.ts\` / ## Layout / ### \`shop/racks.ts\` / Tall.`],
  ['numbered facts', `${STEPS} / ## Customers / 1. Most come early / 2. Few pay cash`],
  ['remarks that classify', `${LIST}1. Ovens (new) / 2. Racks (new) / 3. Till`],
])('%s gets no warning', (_kind, text) => {
  expect(read('plan.md', text).codes).toBe('');
});

const TODOS = '--- / todos: /   - id: a /     content: Ovens /   - id: b /     content: Racks / --- / # Bakery';
test.each([
  ['a closing section below todos', `${TODOS} / ## Verification`, ['npm test']],
  ['a checking step below todos', `${TODOS} / ## Step 3: Final validation`, ['npm test']],
  ['a checking step that is a task', `${STEPS} / ## Step 3: Verification`, ['npm test']],
  ['a step that runs the tests', `${STEPS} / ## Step 3: Run the tests`, ['npm test']],
  ['a step by hand', `${TODOS} / ## Step 3: Manual verification`, []],
  ['a step of a rollback', `${TODOS} / ## Rollback / ### Step 1: Verify`, []],
  ['any other step', `${TODOS} / ## Step 3: Shelves`, []],
])('the checks of %s', (_kind, text, commands) => {
  const { plan } = read('bakery.plan.md', `${text} / \`\`\`sh / npm test / npm run dev / \`\`\``);
  expect(plan.tasks.flatMap(({ id, verify }) => verify.map((check) => [id, check.command ?? check]))).toEqual(
    commands.map((command) => [plan.tasks.at(-1).id, command]),
  );
});

test('a closing command that does not become a check is accounted for', () => {
  const closing =
    '## Verification / - `npm test` / - `knead --all dough`, in `oven.ts` / ```sh / ./taste.sh # twice / ```';
  const { leftOut } = read('plan.md', `${STEPS} / ## Background / `.concat('`knead --slowly` / ', closing));
  expect(leftOut.at(-1)).toMatchObject({
    what: 'as a check, "knead --all dough", "./taste.sh"',
    line: 10,
    endLine: 11,
  });
});

const story = ([draft, approved, done]) =>
  `# Story 1.1: Ovens / ## Status / - [${draft}] Draft / - [${approved}] Approved / - [${done}] Done / ## Acceptance Criteria / 1. Hot`;
test.each([
  ['   ', 'Ovens', 'draft'],
  ['xx ', 'Ovens', ''],
  ['  x', 'Ovens*', ''],
])("the last tick in %j is a story's status", (marks, titles, codes) => {
  expect(read('1.1.story.md', story(marks))).toMatchObject({ titles, codes });
});

test('a finished story has its box for done ticked', () => {
  const { plan } = read('1.1.story.md', story(' x '));
  const { files } = writeBack(plan, [{ ...plan.tasks[0], status: 'completed' }]);
  expect(fs.readFileSync(files[0], 'utf8')).toBe(`${story(' xx').replaceAll(' / ', '\n')}\n`);
});
