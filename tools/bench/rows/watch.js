// From saving a plan to its new task's command running, under `watch --run`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { judge, median, percentile, time } from '../figures.js';
import { BINARY, Scratch } from '../scratch.js';

const SAVES = 40;
const REST_MS = 400;
const PATIENCE_MS = 30_000;

/** `others` are in the plan from the start. */
async function delaysBeside(others) {
  const scratch = new Scratch();
  const mark = (id) => join(scratch.root, id);
  const taskNamed = (id) => ({ id, run: `: > '${mark(id)}'; echo done > ${id}.txt` });
  const startOf = async (id) => {
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(20)) {
      const stats = statSync(mark(id), { throwIfNoEntry: false });
      if (stats) return stats.mtimeMs;
    }
    throw new Error(`${id} never started`);
  };

  const tasks = [...others, taskNamed('first')];
  const args = [BINARY, 'watch', scratch.plan(tasks), '--run', '-y', '--no-write-back'];
  const daemon = spawn(process.execPath, args, { cwd: scratch.project, env: scratch.env, stdio: 'ignore' });
  const closed = once(daemon, 'close');
  try {
    await startOf('first');
    const delays = [];
    for (let save = 0; save < SAVES; save++) {
      await sleep(REST_MS);
      tasks.push(taskNamed(`T${save}`));
      // Both times come from the file system's clock.
      const savedAt = statSync(scratch.plan(tasks)).mtimeMs;
      delays.push((await startOf(`T${save}`)) - savedAt);
    }
    return delays;
  } finally {
    daemon.kill();
    await closed;
  }
}

export async function measure() {
  const cases = { 'a run at work': [{ id: 'long', run: 'sleep 600' }], 'a finished run': [] };
  for (const [name, others] of Object.entries(cases)) {
    const delays = await delaysBeside(others);
    judge(`${name}, median ${time(median(delays))}, 95th percentile`, percentile(delays, 0.95), {
      atMost: 250,
      unit: ' ms',
    });
  }
}
