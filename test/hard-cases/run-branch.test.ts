import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { eventsOf, expectExit, filesIn, tallied, tally } from './support.ts';

test('landing pauses, and says why, while the user has the run branch checked out, rebases it or has moved it', async () => {
  const box = sandbox();
  box.commit({ 'second.txt': '' });
  const run = box.start(['run', box.plan([{ id: 'A', run: `${signal('up')}; ${waitFor('go')}; touch a` }]), '-y']);
  await box.signalled('up');
  const [{ branch, base }] = box.events();
  const pausedBecause = (reason) =>
    until(
      () => eventsOf(box, 'landing.paused').at(-1).reason.includes(reason) && run.output().includes(reason),
      reason,
    );

  box.git('switch', '-q', branch);
  box.signal('go');
  await pausedBecause(`is checked out in ${box.repo}`);
  expect(box.git('rev-parse', branch)).toBe(base);

  box.git('-c', 'sequence.editor=echo break >', 'rebase', '--interactive', 'HEAD~1');
  await pausedBecause('is being rebased');
  box.git('rebase', '--abort');

  box.commit({ 'mine.txt': '' });
  const mine = box.git('rev-parse', 'HEAD');
  box.git('switch', '-q', 'main');
  await pausedBecause('by someone else');
  expect(box.git('rev-parse', branch)).toBe(mine);

  box.git('branch', '-f', branch, base);
  expectExit(await run.done, 0);
  expect(filesIn(box, branch)).toEqual(['README.md', 'a', 'second.txt']);
});

test('runs in one repository work side by side in slots of their own, and their merges are logged in turn', async () => {
  const box = sandbox();
  const ids = ['A1', 'A2', 'B1', 'B2'];
  const run = `${tally('slots', '$PLANFOLD_SLOT $PWD')}; touch $PLANFOLD_TASK_ID "$SCRATCH/$PLANFOLD_TASK_ID"; ${ids.map(waitFor).join('; ')}`;
  const start = (name) => {
    const tasks = ids.filter((id) => id.startsWith(name)).map((id) => ({ id, run }));
    return box.planfold('run', box.plan(tasks, `${name}.json`), '-y', '--json', '--auto-commit');
  };
  const results = await Promise.all(['A', 'B'].map(start));
  for (const result of results) expectExit(result, 0);
  const slots = tallied(box, 'slots').map((line) => line.split(' '));
  expect([0, 1].map((field) => new Set(slots.map((slot) => slot[field])).size)).toEqual([4, 4]);
  expect(filesIn(box, 'main')).toEqual([...ids, 'README.md']);

  const merges = box
    .read('.git/planfold/merges.ndjson')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const finished = merges.filter(({ type }) => type === 'merge.finished');
  expect(finished.map(({ run }) => run).toSorted()).toEqual(results.map(({ json }) => json.run).toSorted());
  expect(finished[1].from).toBe(finished[0].to);
});
