// Workers and servers that are missing, stopped or frozen.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../../tools/temporal-server.js';
import { signal, until, waitFor, withTasks } from '../support/sandbox.ts';
import { cluster, finished, isRunning, sharedServer } from './support/temporal.ts';

const server = sharedServer();

/** Writes a file, then waits behind a child that has left its process group. */
const lingers = (name) =>
  `echo half > ${name}; setsid sleep 600 & echo $! > "$SCRATCH/${name}"; ${signal(`${name}-up`)}; wait`;

async function expectWarning(box, text) {
  await until(() => box.events().at(-1).message?.includes(text), text);
  expect((await box.planfold('status')).stdout).toContain(text);
}

test('with no worker, status says so and stop works; a worker then ends timeouts and stops with their trees', async () => {
  const box = cluster(server);
  const first = box.startRun([{ id: 'A', run: lingers('a') }], '--retries', '0');
  await expectWarning(box, 'No worker is polling');
  await box.planfold('stop');
  expect((await first.done).code).toBe(130);

  const second = box.start(['run', '--continue', '-y', '--json']);
  await expectWarning(box, 'No worker is polling');
  await box.worker('east');
  await box.signalled('a-up');
  await until(() => box.logged('workers.found').length > 0);
  expect((await box.status()).json).toMatchObject({ warnings: [], tasks: [{ status: 'running' }] });
  await box.planfold('stop');
  expect(isRunning(box.noted('a')[0])).toBe(false);
  expect(box.git('show', `${withTasks(await second.done).task('A').ref}:a`)).toBe('half');

  const { task } = withTasks(
    await box.startRun([{ id: 'B', run: lingers('b') }], '--fresh', '--retries', '0', '--timeout', '2').done,
  );
  expect(task('B')).toMatchObject({ status: 'failed', error: 'the command timed out after 2 s' });
  expect(isRunning(box.noted('b')[0])).toBe(false);
});

test("stop reaches a killed run's attempts, and a worker that is told to stop hands its work on", async () => {
  const box = cluster(server);
  const east = await box.worker('east');
  const agent = `case $PLANFOLD_ATTEMPT in 1) ${lingers('one')} ;; 2) ${lingers('two')} ;; *) cat one two > both ;; esac`;
  const first = box.startRun([{ id: 'A' }], '--agent-cmd', agent, '--retries', '0');
  await box.signalled('one-up');
  first.child.kill('SIGKILL');
  await first.done;
  expect((await box.planfold('stop')).code).toBe(0);
  expect(isRunning(box.noted('one')[0])).toBe(false);

  const second = box.start(['run', '--continue', '-y', '--json']);
  await box.signalled('two-up');
  east.child.kill('SIGINT');
  expect(await east.done).toMatchObject({ code: 0, stderr: '' });
  expect(isRunning(box.noted('two')[0])).toBe(false);
  await box.worker('west');
  const { json, task } = await finished(second);

  expect(task('A')).toMatchObject({ attempts: 3, worker: 'west' });
  expect(box.git('show', `${json.branch}:both`)).toBe('half\nhalf');
  expect(box.logged('worker.lost')).toEqual([]);
});

test('a late result from a worker that was given up for lost is ignored', async () => {
  const box = cluster(server);
  const east = await box.worker('east', { slots: 1 });
  const run = box.startRun(
    [
      {
        id: 'A',
        run: `${signal('on-$MACHINE')}; ${waitFor('go-$MACHINE')}; echo $MACHINE > who; ${signal('done-$MACHINE')}`,
      },
    ],
    ...['--retries', '0'],
  );
  await box.signalled('on-east');
  await until(() => box.logged('attempt.assigned').length === 1);
  east.child.kill('SIGSTOP');
  box.signal('go-east');
  await box.worker('west');
  await box.signalled('on-west');
  east.child.kill('SIGCONT');
  await until(() => /A: attempt (finished|stopped)/.test(east.output()));
  box.signal('go-west');
  const { json, task } = await finished(run);

  expect(box.git('show', `${json.branch}:who`)).toBe('west');
  expect(task('A')).toMatchObject({ attempts: 2, worker: 'west' });
  expect(box.logged('attempt.finished').map(({ outcome }) => outcome)).toEqual(['interrupted', 'worked']);
  expect(box.remoteRefs().map((ref) => box.git('-C', box.remote, 'show', `${ref}:who`))).toEqual(['east']);
});

test('a run waits for a server that has gone, and a worker can stop without one', async () => {
  let own = await startServer();
  onTestFinished(() => own.stop());
  const box = cluster(own);
  const east = await box.worker('east');
  const run = box.startRun([{ id: 'A', run: `${signal('up')}; ${waitFor('go')}; touch a` }], '--retries', '0');
  await box.signalled('up');
  await own.stop();
  await expectWarning(box, 'Temporal does not answer');
  own = await startServer({ port: own.port });
  box.signal('go');

  expect((await finished(run)).task('A').files).toEqual(['a']);

  box.startRun([{ id: 'B', run: lingers('b') }], '--fresh');
  await box.signalled('b-up');
  await own.stop();
  east.child.kill('SIGTERM');
  expect((await east.done).code).toBe(0);
  expect(box.git('-C', box.remote, 'show', `${box.remoteRefs().find((ref) => ref.endsWith('/B/1'))}:b`)).toBe('half');
});

test('a worker on the wrong repository stops the run by name, and costs no retry', async () => {
  const box = cluster(server);
  const other = join(box.root, 'other.git');
  box.git('init', '-q', '--bare', other);
  const stray = await box.worker('stray', { repo: other });
  const { code, json, stderr } = await box.startRun([{ id: 'A', run: 'touch a' }], '--retries', '0').done;
  expect([code, json.warnings[0]]).toEqual([1, expect.stringContaining('On the worker stray: git fetch')]);
  expect(stderr).toContain('TEMPORAL_TASK_QUEUE');

  stray.child.kill();
  await Promise.all([stray.done, box.worker('east')]);
  await finished(box.start(['run', '--continue', '-y', '--json']));
});
