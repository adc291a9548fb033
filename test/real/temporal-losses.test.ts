// What a loss must not cost: a second bill, or every worker.
import { expect, test } from 'vitest';
import { signal, until, waitFor, withTasks } from '../support/sandbox.ts';
import { cluster, finished, isRunning, sharedServer } from './support/temporal.ts';

const server = sharedServer();

test("a continued run takes up a review in flight, and ends the dead run's checks", async () => {
  const box = cluster(server, {
    'agent.sh': `#!/bin/sh
      case "$(cat)" in
        "# Review"*) echo call >> "$SCRATCH/reviews"; ${waitFor('verdict')}; echo '{"criteria": [{"met": true, "reason": "fine"}]}' ;;
        *) touch reviewed ;;
      esac`,
  });
  await box.worker('east', { slots: 3 });
  const hangsOnce = `test -e checked; [ -e "$SCRATCH/check" ] || { echo $$ > "$SCRATCH/check"; ${signal('hanging')}; sleep 600; }`;
  const tasks = [{ id: 'reviewed' }, { id: 'checked', run: 'touch checked', verify: hangsOnce }];
  const first = box.startRun(tasks, '--agent-cmd', './agent.sh', '--review');
  await Promise.all([box.signalled('reviews'), box.signalled('hanging')]);
  const isListed = async () => (await server.cli('workflow', 'list')).includes('/checked/1/check-');
  await until(isListed);
  first.child.kill('SIGKILL');
  await first.done;

  const second = box.start(['run', '--continue', '-y', '--json']);
  await until(() => !isRunning(box.noted('check')[0]));
  box.signal('verdict');

  expect((await finished(second)).json.tasks.map(({ evidence }) => evidence)).toEqual(['reviewed', 'proven']);
  expect(box.noted('reviews')).toEqual(['call']);
});

test('a task that takes down three workers in a row stops the run', async () => {
  const box = cluster(server);
  const workers = [];
  for (const name of ['a', 'b', 'c', 'd']) workers.push(await box.worker(name, { slots: 1 }));
  // It waits to be on record, so that the loss is known to be its own.
  const run = box.startRun([{ id: 'A', run: `${waitFor('seen-$PLANFOLD_ATTEMPT')}; kill -9 $PPID` }], '--retries', '0');
  for (const attempt of [1, 2, 3]) {
    await until(() => box.logged('attempt.assigned').length === attempt);
    box.signal(`seen-${attempt}`);
  }
  const { code, json, task } = withTasks(await run.done);

  expect([code, json.status, task('A').status]).toEqual([1, 'interrupted', 'pending']);
  expect(json.warnings).toEqual(['3 workers in a row were lost while they had A.']);
  expect(workers.filter(({ child }) => child.signalCode === null)).toHaveLength(1);
});
