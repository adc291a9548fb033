// This repository as a project to measure in, with the real npm.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Scratch } from './scratch.js';

const ROOT = join(import.meta.dirname, '../..');
const NETWORK_VARIABLE = /^((https?|no)_proxy|NODE_EXTRA_CA_CERTS)$/i;

/** A scratch checkout of a commit. Its npm has this machine's registry, and a cache that the first install fills. */
export function checkoutOf(revision) {
  const ask = (program, ...args) => execFileSync(program, args, { cwd: ROOT, encoding: 'utf8' }).trim();
  const scratch = new Scratch({ tools: ['npx', 'cat'] });
  const network = Object.entries(process.env).filter(([name]) => NETWORK_VARIABLE.test(name));
  Object.assign(scratch.env, Object.fromEntries(network), {
    npm_config_registry: ask('npm', 'config', 'get', 'registry'),
    npm_config_cache: join(ROOT, '.cache/npm'),
    npm_config_prefer_offline: 'true',
    npm_config_update_notifier: 'false',
  });
  const commit = ask('git', 'rev-parse', '--verify', `${revision}^{commit}`);
  scratch.git('fetch', '-q', '--depth=1', ROOT, commit);
  scratch.git('reset', '-q', '--hard', commit);
  return scratch;
}

/** The milliseconds of the install that planfold detects here, `prepare` included. */
export const install = (scratch) => scratch.time('npm', ['ci', '--include=dev', '--no-audit', '--no-fund']);
