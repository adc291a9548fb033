import { expect, test } from 'vitest';
import { sandbox } from '../support/sandbox.ts';

test('a checklist runs in order with its untracked design, is ticked, and then has only its failure left', async () => {
  const box = sandbox();
  box.write({
    'specs/001-a/tasks.md':
      '- [ ] T001 One\r\n- [ ] T002 Two\r\n  - Verify: `test -f T001.txt`\r\n- [ ] T003 Three\r\n',
    'specs/001-a/spec.md': 'Shelves are oak.\n',
  });
  const agent = 'cat > "$SCRATCH/prompt"; test $PLANFOLD_TASK_ID != T003 && touch $PLANFOLD_TASK_ID.txt';
  const { code } = await box.planfold('run', '-y', '--in-place', '--retries', '0', '--agent-cmd', agent);
  expect(code).toBe(1);
  expect(box.read(`${box.scratch}/prompt`)).toContain('Shelves are oak.');
  expect(box.read('specs/001-a/tasks.md').match(/\[.\]/g)).toEqual(['[x]', '[x]', '[ ]']);
  expect((await box.planfold('check', '--json')).json.critical_path).toEqual(['T003']);
});

test('a barrier holds the second of two large waves back, and is no task of the run', async () => {
  const tasks = Array.from({ length: 68 }, (_, id) => ({ id, wave: id < 34 ? 1 : 2, run: 'true' }));
  tasks[0].run = 'false';
  const { json } = await sandbox().run(tasks, '--in-place', '--retries', '0');
  expect(json.tasks.map(({ status }) => status)).toEqual([
    'failed',
    ...Array(33).fill('completed'),
    ...Array(34).fill('skipped'),
  ]);
});

test('the chosen reading of a Markdown plan holds for check, convert, a run, its continuation and write-back', async () => {
  const box = sandbox();
  box.write({ 'plan.md': '# Fines\n## Phase 1: Base\n**Files:** `a.js`\n- [ ] Rates\n- [ ] Letters\n' });
  const titlesOf = async (...words) =>
    (await box.planfold('check', ...words, '--json')).json.tasks.map(({ title }) => title);
  expect(await titlesOf('plan.md')).toEqual(['Base']);
  await box.planfold('convert', 'plan.md', '--tag', 'boxes', '-o', 'copy');
  expect(await titlesOf('copy')).toEqual(['Rates', 'Letters']);

  const agent = 'test $PLANFOLD_TASK_ID = 1 -o -f "$SCRATCH/go" && touch $PLANFOLD_TASK_ID.txt';
  const flags = ['-y', '--in-place', '--retries', '0', '--agent-cmd', agent];
  expect((await box.planfold('run', 'plan.md', '--tag', 'boxes', ...flags)).code).toBe(1);
  box.write({ [`${box.scratch}/go`]: '' });
  await box.planfold('retry', '--failed', '-y');
  const { json } = await box.planfold('run', '--continue', '-y', '--json');
  expect(json.tasks.map(({ id, status }) => `${id} ${status}`)).toEqual(['1 completed', '2 completed']);
  expect(box.read('plan.md').match(/\[.\]|Status/g)).toEqual(['[x]', '[x]']);
});

test('of two tasks with one title, the finished one is ticked although a line was added above', async () => {
  const box = sandbox();
  box.write({ 'TODO.md': '- [ ] Add tests\n- [ ] Oil the door\n- [ ] Add tests\n' });
  await box.planfold('run', 'TODO.md', '-y', '--only', '1', '--agent-cmd', 'touch made.txt');
  box.write({ 'TODO.md': `- [ ] Sweep\n${box.read('TODO.md')}` });
  await box.planfold('merge', '-y');
  expect(box.read('TODO.md')).toBe('- [ ] Sweep\n- [x] Add tests\n- [ ] Oil the door\n- [ ] Add tests\n');
});
