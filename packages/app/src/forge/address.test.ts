import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { addressOf, addressOfRemote, formFor } from './address.ts';

test.each([
  ['git@github.com:o/r.git', 'https://github.com/o/r'],
  ['ssh://git@ssh.github.com:443/o/r', 'https://github.com/o/r'],
  ['https://me:secret@GitLab.example.com:8443/group/sub/r.git/', 'https://gitlab.example.com:8443/group/sub/r'],
  ['ssh://git@code.example.com:2222/o/r.js.git', 'https://code.example.com/o/r.js'],
  ['/srv/git/o/r.git', undefined],
  ['../o/r', undefined],
  ['file:///srv/o/r.git', undefined],
  ['-oProxyCommand=x:o/r', undefined],
  ['git@github.com:o/{repo}', undefined],
])('the remote %s is at %s', (url, page) => {
  expect(addressOf(url)?.page).toBe(page);
});

test.each([
  ['github.com', 'me', 'https://github.com/o/r/compare/v%231...me:planfold/x?expand=1'],
  [
    'gitlab.com',
    'o',
    'https://gitlab.com/o/r/-/merge_requests/new?merge_request%5Bsource_branch%5D=planfold%2Fx&merge_request%5Btarget_branch%5D=v%231',
  ],
  ['bitbucket.org', 'o', 'https://bitbucket.org/o/r/pull-requests/new?source=planfold%2Fx&dest=v%231'],
])('the form on %s', (host, owner, form) => {
  const [target, source] = ['o', owner].map((name) => addressOf(`git@${host}:${name}/r`));
  expect(formFor({ target, source, base: 'v#1', head: 'planfold/x' })).toBe(form);
});

test.each([
  ['work', 'ssh.github.com', 'github.com'],
  ['github.com-work', 'github.com', 'github.com'],
  ['git.example.com', 'bastion.example.com', 'git.example.com'],
])('%s, which ssh takes for %s, is the forge %s', async (name, real, host) => {
  const bin = fs.mkdtempSync(join(tmpdir(), 'planfold-test-'));
  onTestFinished(() => fs.rmSync(bin, { recursive: true }));
  fs.writeFileSync(join(bin, 'ssh'), `#!/bin/sh\necho hostname ${real}\n`, { mode: 0o755 });
  const git = { env: { PATH: bin }, find: async () => `git@${name}:o/r.git` };
  expect((await addressOfRemote({ git }, 'origin')).host).toBe(host);
});
