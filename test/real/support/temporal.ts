import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startServer } from '../../../tools/temporal-server.js';
import { sandbox, withTasks } from '../../support/sandbox.ts';

/** One server for a test file. Each test keeps to a task queue of its own. */
export function sharedServer(...flags) {
  const server = {};
  beforeAll(async () => void Object.assign(server, await startServer({ flags })));
  afterAll(() => server.stop());
  return server;
}

/** A sandbox whose repository has a bare remote, `shared`, and which can start workers. */
export function cluster(server, files) {
  const box = sandbox(files);
  const remote = join(box.root, 'shared.git');
  box.git('init', '-q', '--bare', remote);
  box.git('remote', 'add', 'shared', remote);
  box.git('push', '-q', 'shared', 'main');
  box.env.TEMPORAL_TASK_QUEUE = randomUUID();

  return Object.assign(box, {
    remote,
    flags: ['--temporal', server.address, '--remote', 'shared'],
    /** Starts a worker with a home and a state directory of its own. Its tasks see its name as `$MACHINE`. */
    async worker(name, { slots = 2, env = {}, repo = remote } = {}) {
      const home = join(box.root, name);
      fs.mkdirSync(home, { recursive: true });
      fs.copyFileSync(join(box.home, '.gitconfig'), join(home, '.gitconfig'));
      const started = box.start(
        ['worker', '--temporal', server.address, '--repo', repo, '-c', `${slots}`, '--name', name],
        {
          cwd: home,
          env: { HOME: home, XDG_STATE_HOME: join(home, 'state'), MACHINE: name, ...env },
        },
      );
      // A frozen process cannot act on the signal that ends a test.
      onTestFinished(() => void started.child.kill('SIGCONT'));
      const isPolling = new Promise((resolve) =>
        started.child.stdout.on('data', () => started.output().includes('is polling') && resolve()),
      );
      await Promise.race([isPolling, started.done]);
      expect(started.output()).toContain('is polling');
      return started;
    },
    startRun: (tasks, ...flags) => box.start(['run', box.plan(tasks), '-y', '--json', ...box.flags, ...flags]),
    status: async () => withTasks(await box.planfold('status', '--json')),
    logged: (type) => box.events().filter((event) => event.type === type),
    remoteRefs: () =>
      box.git('-C', remote, 'for-each-ref', '--format=%(refname)', 'refs/planfold').split('\n').filter(Boolean),
    /** The lines that tasks have appended to a file in `$SCRATCH`. */
    noted: (name) => box.read(join(box.scratch, name)).trimEnd().split('\n'),
  });
}

export async function finished(run) {
  const result = withTasks(await run.done);
  expect(result.code, result.output).toBe(0);
  return result;
}

/** A zombie counts as ended: whoever should collect it may be dead too. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Every payload that the server holds for a run, as text. */
export async function payloadsOf(server, run) {
  const query = `WorkflowId STARTS_WITH "${run}/"`;
  const listed = JSON.parse(await server.cli('workflow', 'list', '--query', query, '-o', 'json'));
  const texts = [];
  for (const { execution } of listed) {
    const history = await server.cli('workflow', 'show', '-w', execution.workflowId, '-o', 'json');
    texts.push(history, ...[...history.matchAll(/"data": ?"([^"]+)"/g)].map(([, data]) => atob(data)));
  }
  return texts.join('\n');
}
