// One plan of twenty tasks on two workers, calmly and with kills. Each time it has to end with a local run's tree.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { cluster, finished, isRunning, sharedServer } from './support/temporal.ts';

const server = sharedServer();

const ids = Array.from({ length: 20 }, (_, index) => `T${index + 1}`);
/** Five layers of four. A task copies in its dependencies' files, so it cannot pass on a base that lacks them. */
const tasks = ids.map((id, index) => {
  const needs = index < 4 ? [] : [ids[index - 4], ids[index - 4 + (index % 4 === 0 ? 1 : -1)]];
  return {
    id,
    description: `NEEDS ${needs.map((other) => `${other}.txt`).join(' ')}`,
    depends_on: needs,
    verify: index % 4 === 0 ? `grep -qx ${id} ${id}.txt` : undefined,
  };
});
const files = {
  'README.md': 'A project\n',
  'planfold.config.json': {
    agent: 'scripted',
    agents: { scripted: { command: './agent.sh' } },
    verify: 'test -e README.md',
  },
  'agent.sh': `#!/bin/sh
set -e
id=$PLANFOLD_TASK_ID
needs=$(sed -n 's/^NEEDS *//p')
echo "$id $MACHINE" >> "$SCRATCH/calls"
[ ! -e "$SCRATCH/$id.sh" ] || . "$SCRATCH/$id.sh"
{ cat /dev/null $needs; echo "$id"; } > "$id.txt"
`,
};

let localTree;
async function expectTheLocalTree(box, { json }) {
  if (!localTree) {
    const local = sandbox(files);
    localTree = local.git('rev-parse', `${(await local.run(tasks)).json.branch}^{tree}`);
  }
  expect(box.git('rev-parse', `${json.branch}^{tree}`)).toBe(localTree);
  expect(box.git('rev-list', '--count', `main..${json.branch}`)).toBe('20');
  expect(new Set(json.tasks.map(({ worker }) => worker))).toEqual(new Set(['east', 'west']));
  expect((await box.planfold('replay', '--check')).code).toBe(0);
}

async function twoWorkers(extraSteps) {
  const box = cluster(server, files);
  for (const [id, script] of Object.entries(extraSteps)) box.write({ [join(box.scratch, `${id}.sh`)]: script });
  const [east, west] = await Promise.all([box.worker('east'), box.worker('west')]);
  return { box, workers: { east, west } };
}

/** Three attempts that are under way together cannot all be on one worker with two slots. */
const meeting = Object.fromEntries(
  ['T1', 'T2', 'T3'].map((id, _, all) => [id, [signal(id), ...all.map(waitFor)].join('\n')]),
);

test('both workers are used, and they run every check', async () => {
  const { box } = await twoWorkers(meeting);
  const result = await finished(box.startRun(tasks));

  await expectTheLocalTree(box, result);
  expect(box.noted('calls').sort()).toEqual(result.json.tasks.map(({ id, worker }) => `${id} ${worker}`).sort());
  expect([result.task('T1').evidence, result.task('T2').evidence]).toEqual(['proven', 'project-only']);
  const checks = box.logged('check.finished');
  expect(new Set(checks.map(({ stage }) => stage))).toEqual(new Set(['base', 'before', 'landing', 'final']));
  expect(checks.filter(({ worker, log }) => !worker || !box.exists(join(box.runFolder(), log)))).toEqual([]);
  expect((await box.planfold('status')).stdout).toMatch(new RegExp(`T20 .* on ${result.task('T20').worker}\n`));
  expect(box.remoteRefs()).toEqual([]);
  expect(box.git('worktree', 'list').split('\n').length).toBeLessThanOrEqual(3);
});

test('a killed worker costs no retry, and another goes on from its work in progress', async () => {
  const { box, workers } = await twoWorkers({
    ...meeting,
    T6: `if [ $PLANFOLD_ATTEMPT = 1 ]; then echo $$ > "$SCRATCH/orphan"; echo half > half.txt; sleep 600; fi; mv half.txt "$SCRATCH"`,
  });
  const run = box.startRun(tasks, '--retries', '0');
  await until(() => box.remoteRefs().some((ref) => ref.endsWith('/T6/1')), 'a draft on the remote');
  const victim = (await box.status()).task('T6').worker;
  workers[victim].child.kill('SIGKILL');
  const result = await finished(run);

  await expectTheLocalTree(box, result);
  expect(result.task('T6')).toMatchObject({ attempts: 2, worker: victim === 'east' ? 'west' : 'east' });
  expect(box.noted('half.txt')).toEqual(['half']);
  expect(box.logged('worker.lost')).toContainEqual(expect.objectContaining({ task: 'T6', worker: victim }));

  const [orphan] = box.noted('orphan');
  expect(isRunning(orphan)).toBe(true);
  expect((await box.worker(victim)).output()).toContain(`${result.json.run}/T6/1`);
  expect(isRunning(orphan)).toBe(false);
});

test('a killed run, continued, pays for no attempt twice', async () => {
  const { box, workers } = await twoWorkers({
    ...meeting,
    T5: `${signal('T5')}; ${waitFor('while-dead')}`,
    T7: `${signal('T7')}; ${waitFor('after-return')}`,
  });
  const first = box.startRun(tasks);
  await until(() => ['T6', 'T8'].every((id) => box.logged('task.landed').some(({ task }) => task === id)));
  await until(() => box.logged('attempt.prepared').filter(({ task }) => ['T5', 'T7'].includes(task)).length === 2);
  first.child.kill('SIGKILL');
  await first.done;
  box.signal('while-dead');
  await until(() => Object.values(workers).some(({ output }) => output().includes('T5: attempt finished')));

  const second = box.start(['run', '--continue', '-y', '--json']);
  await until(() => box.logged('task.landed').some(({ task }) => task === 'T5'));
  box.signal('after-return');
  const result = await finished(second);

  await expectTheLocalTree(box, result);
  expect(box.logged('attempt.reattached').map(({ task }) => task)).toEqual(['T5', 'T7']);
  expect(box.noted('calls')).toHaveLength(20);
  expect(result.json.tasks.filter(({ attempts }) => attempts !== 1)).toEqual([]);
  expect(box.logged('attempt.prepared')).toHaveLength(20);
  expect(result.task('T5').evidence).toBe('proven');
});
