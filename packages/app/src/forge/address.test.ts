import { expect, test } from 'vitest';
import { addressOf, formFor } from './address.ts';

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
