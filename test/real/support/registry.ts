import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { projectRoot } from '../../support/sandbox.ts';

const NETWORK_VARIABLE = /^((https?|no)_proxy|NODE_EXTRA_CA_CERTS)$/i;

/** Lets a sandbox's npm reach the same registry as this machine's. Returns a way to run npm there. */
export function connectNpm(box) {
  Object.assign(
    box.env,
    Object.fromEntries(Object.entries(process.env).filter(([name]) => NETWORK_VARIABLE.test(name))),
    {
      npm_config_registry: execFileSync('npm', ['config', 'get', 'registry'], {
        cwd: box.repo,
        encoding: 'utf8',
      }).trim(),
      npm_config_cache: join(projectRoot, '.cache/npm'),
      npm_config_prefer_offline: 'true',
      npm_config_audit: 'false',
    },
  );
  return (...args) => execFileSync('npm', args, { cwd: box.repo, env: box.env, encoding: 'utf8', stdio: 'pipe' });
}
