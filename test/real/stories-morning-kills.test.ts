// SIGKILL at every event of a drop, a redo and a sync. Each is finished by giving the same command again.
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replayViews } from '../../packages/runner/src/session/views.ts';
import { expectOutcome, make, project } from '../support/carried.ts';
import { faultAt } from '../support/faults.ts';

const STORIES = {
  drop: { args: ['drop', 'A'], labels: { A: 'skipped' }, subjects: ['revert(a): take out A: Do A'] },
  redo: { args: ['redo', 'A', '--note', 'Add more'], labels: { A: 'proven' }, subjects: ['feat(more): do A'] },
  sync: { args: ['sync'], labels: { A: 'proven' }, subjects: [expect.stringContaining("Merge branch 'main'")] },
};

test.each(Object.entries(STORIES))('%s', { timeout: 600_000 }, async (name, { args, labels, subjects }) => {
  const box = project({ A: `if [ -e a.txt ]; then ${make('more')}; else ${make('a')}; fi` });
  const { json } = await box.run([{ id: 'A', verify: 'test -e a.txt' }], '--verify', '');
  const night = box.git('rev-parse', json.branch);
  box.commit({ 'news.txt': '' });
  const log = join(box.runFolder(), 'executions.ndjson');
  const logOfNight = box.read(log);
  const known = box.events().length;
  const expectFinished = (result) => {
    expectOutcome(result, 0, labels);
    expect(result.json.status).toBe('completed');
    expect(
      box.git('log', '--first-parent', '--format=%s', `${night}..${json.branch}`).split('\n'),
      result.output,
    ).toEqual(subjects);
    for (const [view, text] of Object.entries(replayViews(box.runFolder()).views))
      expect(box.read(join(box.runFolder(), view)), view).toBe(text);
  };
  expectFinished(await box.json(...args));
  const events = box.events().slice(known, -1);
  const landed = events.find(({ type }) => type === 'task.landed');
  expect(events.length).toBeGreaterThan(8);

  for (const [action, { seq, type }] of [...events.map((event) => ['kill after', event]), ['kill before', landed]]) {
    fs.writeFileSync(log, logOfNight);
    box.git('branch', '-f', json.branch, night);
    expect(await box.start(args, faultAt(action, { seq })).done).toMatchObject({ signal: 'SIGKILL' });
    // A redo that has landed is done, and the same note would be a second one.
    const again = name === 'redo' && seq >= landed.seq ? ['run', '--continue', '--no-sync'] : args;
    const result = await box.json(...again);
    expectFinished({ ...result, output: `${action} ${type}\n${result.output}` });
  }
});
