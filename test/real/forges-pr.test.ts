import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runBesideForge } from './support/forge.ts';

const writes = (id) => ({ id, run: `echo ${id} > ${id}.txt`, verify: `test -f ${id}.txt` });
const failsUntilSignalled = (id) => ({ id, run: `test -e "$SCRATCH/${id}" && echo ${id} > ${id}.txt` });
const changes = (forge) => forge.requests.filter((line) => /^(POST|PUT|PATCH) (?!graphql)/.test(line));

test.each(['gh', 'glab'])(
  '%s: a pull request is refused cleanly, opened once through a kill, and then follows its run',
  async (program) => {
    const { box, forge, branch, pr } = await runBesideForge(program, [writes('a'), failsUntilSignalled('b')]);
    const dry = await pr('--dry-run');
    const report = (await box.planfold('report', '--json')).json.body;
    expect(dry.json).toMatchObject({ title: 'Do a', body: report, base: 'main', head: branch, url: null, draft: true });
    expect(report).toMatch(/- Do a\n\n## Needs a person[^]*## Evidence[^]*## Changes[^]*a\.txt \| 1 \+/);
    expect(forge.requests).toEqual([]);

    const refused = async (words, ...flags) => {
      const { code, json } = await box.planfold('pr', '--json', ...flags);
      expect(`${code} ${json.error} ${json.hint}`).toMatch(words);
    };
    await refused(/^2 .*no terminal.*open a draft pull request into main.*Pass -y/);
    await refused(/^2 .*has no branch next.*--base/, '-y', '--base', 'next');
    forge.refusing = { when: /./, as: 'login' };
    await refused(new RegExp(`^1 .*${program} auth login`), '-y');
    forge.refusing = { when: /pulls|merge_requests/, as: 'rate limit' };
    await refused(/^1 The rate limit.*after 07:30:00 UTC/, '-y');
    forge.refusing = undefined;
    forge.protect('planfold/*');
    await refused(/^1 [^]*Nothing was changed.*is protected on origin/, '-y');
    expect([forge.headOf(branch), changes(forge)]).toEqual(['', []]);

    forge.protect('main');
    forge.useOldName();
    box.git('config', 'push.followTags', 'true');
    box.git('tag', '-am', 'Not yet released', 'v1');
    const killed = box.start(['pr', '-y']);
    forge.onRequest = (line) => void (/^POST (?!graphql)/.test(line) && killed.child.kill('SIGKILL'));
    expect((await killed.done).signal).toBe('SIGKILL');
    const [pull] = forge.pulls;
    expect(pull).toMatchObject({ title: 'Do a', draft: true, base: 'main', head: branch });
    expect(pull.body.startsWith(report)).toBe(true);
    expect(forge.git('tag')).toBe('');

    Object.assign(pull, { title: 'My own title', body: `${pull.body}\r\n\r\nTested on staging.` });
    box.signal('b');
    await box.planfold('retry', 'b', '-y');
    expect((await pr()).json).toMatchObject({ url: pull.url, action: 'updated', draft: false });
    expect(forge.pulls).toMatchObject([{ title: 'My own title', draft: false }]);
    expect(pull.body).toMatch(/2 of 2 tasks done[^]*-->\n\nTested on staging\.$/);
    expect(forge.headOf(branch)).toBe(box.git('rev-parse', branch));

    forge.squash();
    await refused(/^2 .* is merged, and the run has nothing new/, '-y');
  },
);

test('from a fork it keeps its way, never forces, and with no gh only pushes', async () => {
  const { box, forge, branch, pr } = await runBesideForge('gh', [
    { ...writes('a'), verify: 'test -f a.txt # k3y_*of*_mine' },
  ]);
  box.env.SERVICE_TOKEN = 'k3y_*of*_mine';
  forge.addRemote('mine', 'me');
  expect((await pr('--remote', 'mine', '--draft')).json).toMatchObject({ action: 'opened' });
  expect((await pr()).json).toMatchObject({ action: 'updated', draft: true });
  expect(forge.pulls).toMatchObject([{ owner: 'me', draft: true }]);
  expect(forge.pulls[0].body).toContain('masked');
  expect(forge.pulls[0].body).not.toContain('k3y');
  expect(forge.headOf(branch)).toBe('');

  forge.protect('main');
  expect((await box.planfold('merge', '--push', '-y')).stderr).toContain('Open a pull request instead');

  const theirs = box.git('commit-tree', `${branch}^{tree}`, '-p', branch, '-m', 'a suggestion');
  box.git('push', '-q', 'mine', `${theirs}:refs/heads/${branch}`);
  const before = changes(forge);
  expect((await pr('--ready')).json.hint).toContain(`git pull --no-rebase mine ${branch}`);
  expect([forge.headOf(branch, 'me'), changes(forge)]).toEqual([theirs, before]);

  // A host that gh does not know is not sent a token that was meant for another.
  box.env.GH_ENTERPRISE_TOKEN = box.env.GH_TOKEN;
  box.git('remote', 'add', 'elsewhere', 'git@code.localhost:o/r.git');
  expect((await pr('--base', 'elsewhere/main', '--remote', 'elsewhere')).json.action).toBe('pushed');
  box.git('remote', 'remove', 'elsewhere');
  forge.git('branch', '-D', branch);

  fs.rmSync(join(box.bin, 'gh'));
  const { stdout } = await box.planfold('pr', '-y', '--remote', 'origin');
  expect(stdout).toMatch(/## Evidence[^]*Pushed planfold/);
  expect(stdout).toContain(`${forge.page}/compare/main...${branch}?expand=1`);
  expect(forge.headOf(branch)).toBe(box.git('rev-parse', branch));

  for (const remote of ['origin', 'mine']) box.git('remote', 'remove', remote);
  expect(await pr()).toMatchObject({ code: 2, json: { hint: expect.stringContaining('git remote add') } });
});
