// A development server on loopback, for the tests and the benchmark. tools/install-temporal.sh puts it in place.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';

const program = join(import.meta.dirname, '../.cache/temporal/bin/temporal');

export async function freePort() {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}

/** `flags` go to `temporal server start-dev`. */
export async function startServer({ port, flags = [] } = {}) {
  port ??= await freePort();
  const address = `127.0.0.1:${port}`;
  const env = { HOME: mkdtempSync(join(tmpdir(), 'planfold-temporal-')) };
  const args = ['server', 'start-dev', '--headless', '--ip', '127.0.0.1', '--port', String(port), ...flags];
  const child = spawn(program, args, { env, stdio: 'ignore' });
  const exited = once(child, 'exit').finally(() => rmSync(env.HOME, { recursive: true, force: true }));
  const cli = async (...words) =>
    (await promisify(execFile)(program, [...words, '--address', address], { env, maxBuffer: 1e8 })).stdout;

  while (!(await cli('operator', 'namespace', 'describe', '--namespace', 'default').catch(() => false))) {
    if (child.exitCode !== null) throw new Error(`temporal ${args.join(' ')} exited with ${child.exitCode}`);
    await sleep(200);
  }
  return {
    address,
    port,
    cli,
    async stop() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
