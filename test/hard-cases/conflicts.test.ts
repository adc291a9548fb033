import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';
import { afterLanding, agent, expectExit, filesIn, landed, promptOf, tasksFor } from './support.ts';

const KEEP_BOTH = (file) => `grep -Ev '^(<<<<<<<|=======|>>>>>>>)' ${file} > resolved; mv resolved ${file}`;

test('tasks that lose the race for an undeclared file spend no retry, and then take turns at it', async () => {
  const box = sandbox({ 'list.txt': 'start\n' });
  const ids = ['A', 'B', 'C', 'D'];
  const script = `${KEEP_BOTH('list.txt')}; grep -qx $PLANFOLD_TASK_ID list.txt || echo $PLANFOLD_TASK_ID >> list.txt`;
  const scripts = Object.fromEntries(ids.map((id) => [id, script]));
  const result = await box.run(tasksFor(scripts), '--retries', '0', ...agent(scripts));
  expectExit(result, 0);
  expect(landed(box, result, 'list.txt').split('\n').toSorted()).toEqual([...ids, 'start']);
  expect(result.json.tasks.map(({ attempts }) => attempts).toSorted()).toEqual([1, 2, 2, 2]);

  const turns = box
    .events()
    .filter(({ type, attempt }) => type === 'task.landed' || (type === 'attempt.started' && attempt === 2));
  expect(turns.slice(1).map(({ type }) => type)).toEqual(Array(3).fill(['attempt.started', 'task.landed']).flat());
  const loser = turns[1].task;
  expect(promptOf(box, loser, 2)).toMatch(/in conflict[^]*- list\.txt/);
});

test('conflict markers never land, whoever wrote them', async () => {
  const box = sandbox({ 'one "任务".txt': 'start\n', 'two.txt': 'start\n' });
  const scripts = {
    first: 'for file in *.txt; do echo first > "$file"; done',
    'ignores#1': `${afterLanding('first')}; echo mine > one*.txt`,
    ignores: 'touch elsewhere',
    'halfway#1': `${afterLanding('first')}; echo mine > two.txt`,
    halfway: "grep -Ev '^(<<<<<<<|>>>>>>>)' two.txt > half; mv half two.txt",
    invents: "printf '<<<<<<< ours\\na\\n=======\\nb\\n>>>>>>> theirs\\n' > new.js",
    underlines: "printf 'Heading\\n=======\\n' > notes.md",
  };
  const result = await box.run(tasksFor(scripts), '--retries', '0', ...agent(scripts));
  expect(result.json.tasks.map(({ error }) => error)).toEqual([
    null,
    'conflict markers are left in one "任务".txt',
    'conflict markers are left in two.txt',
    'conflict markers are left in new.js',
    null,
  ]);
  expect(filesIn(box, result.json.branch)).toEqual(['notes.md', 'one "任务".txt', 'two.txt']);
  expect(landed(box, result, 'two.txt')).toBe('first');
});

// These conflicts leave no marker in any file, so nothing else would notice that they were never resolved.
const UNMARKED = { 'old.txt': 'start\n', 'logo.png': Buffer.from([0, 1]) };
const RACE = {
  first: "rm old.txt; printf '\\0first' > logo.png",
  'edits#1': `${afterLanding('first')}; echo edited >> old.txt`,
  'draws#1': `${afterLanding('first')}; printf '\\0mine' > logo.png; touch credits`,
};

test('modify/delete and binary conflicts reach the agent, even after an attempt that crashed', async () => {
  const box = sandbox(UNMARKED);
  const scripts = { ...RACE, edits: 'mv old.txt new.txt', 'draws#2': 'exit 1', draws: "printf '\\0both' > logo.png" };
  const result = await box.run(tasksFor(scripts), ...agent(scripts));
  expectExit(result, 0);
  expect(promptOf(box, 'edits', 2)).toContain('modify/delete');
  expect(promptOf(box, 'draws', 3)).toContain('Cannot merge binary files: logo.png');
  expect(filesIn(box, result.json.branch)).toEqual(['credits', 'logo.png', 'new.txt']);
  expect(landed(box, result, 'logo.png')).toBe('\0both');
});

test('modify/delete and binary conflicts that the agent keeps ignoring never land', async () => {
  const box = sandbox(UNMARKED);
  const result = await box.run(tasksFor(RACE), '--retries', '1', ...agent(RACE));
  expect(result.task('edits').error).toBe('the agent left the conflict in old.txt unresolved');
  expect(result.task('draws').error).toBe('the agent left the conflict in logo.png unresolved');
  expect(filesIn(box, result.json.branch)).toEqual(['logo.png']);
  expect(box.git('show', `${result.task('draws').ref}:logo.png`)).toBe('\0mine');
});

test('a new file in a folder that another task renamed moves with it, and its agent may leave it so', async () => {
  const box = sandbox({ 'src/old.js': 'old\n' });
  const scripts = {
    renames: 'mv src lib',
    'adds#1': `${afterLanding('renames')}; echo new > src/new.js; echo 'Call start() first'`,
    adds: 'true',
  };
  const result = await box.run(tasksFor(scripts), '--retries', '0', ...agent(scripts));
  expectExit(result, 0);
  expect(promptOf(box, 'adds', 2)).toMatch(/moved with it.*\n\n- lib\/new.js/);
  expect(promptOf(box, 'adds', 2)).toContain('Call start() first');
  expect(filesIn(box, result.json.branch)).toEqual(['lib/new.js', 'lib/old.js']);
});
