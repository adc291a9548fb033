import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sandbox, signal, until } from '../support/sandbox.ts';
import { forgeFor } from './support/forge.ts';

const writes = (id) => ({ id, run: `echo ${id} > ${id}.txt`, verify: `test -f ${id}.txt` });
const failsUntilSignalled = (id) => ({ id, run: `test -e "$SCRATCH/${id}" && echo ${id} > ${id}.txt` });
const changes = (forge) => forge.requests.filter((line) => /^(POST|PUT|PATCH) (?!graphql)/.test(line));

async function night(program, tasks) {
  const box = sandbox();
  const forge = await forgeFor(box, program);
  const { branch } = (await box.run(tasks, '--retries', '0')).json;
  const pr = (...flags) => box.planfold('pr', '-y', '--json', ...flags);
  return { box, forge, branch, pr };
}

describe.each(['gh', 'glab'])('%s', (program) => {
  test('a pull request is refused cleanly, opened once through a kill, and then follows its run', async () => {
    const { box, forge, branch, pr } = await night(program, [writes('a'), failsUntilSignalled('b')]);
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
    const killed = box.start(['pr', '-y']);
    forge.onRequest = (line) => void (/^POST (?!graphql)/.test(line) && killed.child.kill('SIGKILL'));
    expect((await killed.done).signal).toBe('SIGKILL');
    const [pull] = forge.pulls;
    expect(pull).toMatchObject({ title: 'Do a', draft: true, base: 'main', head: branch });
    expect(pull.body.startsWith(report)).toBe(true);

    Object.assign(pull, { title: 'My own title', body: `${pull.body}\r\n\r\nTested on staging.` });
    box.signal('b');
    await box.planfold('retry', 'b', '-y');
    expect((await pr()).json).toMatchObject({ url: pull.url, action: 'updated', draft: false });
    expect(forge.pulls).toMatchObject([{ title: 'My own title', draft: false }]);
    expect(pull.body).toMatch(/2 of 2 tasks done[^]*-->\n\nTested on staging\.$/);
    expect(forge.headOf(branch)).toBe(box.git('rev-parse', branch));

    forge.squash();
    await refused(/^2 .* is merged, and the run has nothing new/, '-y');
  });

  test('each failed task is filed once, through a kill, a rate limit and an edit', async () => {
    const fails = (id) => ({ id, title: `Fix #7 for @${id}`, run: 'echo "cc @everyone"; false' });
    const { box, forge, pr } = await night(program, [fails('a'), { ...fails('b'), run: 'exit 2' }, writes('c')]);
    for (const title of ['one', 'two']) forge.addIssue({ title });
    expect((await pr('--issues', '--dry-run')).json.issues).toMatchObject([{ url: null }, { url: null }]);
    expect((await box.planfold('pr', '--issues')).code).toBe(2);

    const killed = box.start(['pr', '--issues', '-y']);
    forge.onRequest = (line) => void (/^POST .*issues/.test(line) && killed.child.kill('SIGKILL'));
    await killed.done;
    forge.refusing = { when: /^POST .*issues/, as: 'rate limit' };
    expect((await pr('--issues')).json.error).toContain('rate limit');
    forge.refusing = undefined;
    expect((await pr('--issues')).json.issues).toMatchObject([{ is_new: false }, { is_new: true }]);
    const filed = forge.issues.slice(2);
    expect(filed.map(({ title }) => title)).toEqual(['Fix # 7 for @ a', 'Fix # 7 for @ b']);
    expect(filed[0].body).toContain('```\ncc @everyone\n```');

    filed[0].state = 'closed';
    filed[1].body = 'Rewritten by a person';
    expect((await pr('--issues')).json.issues.map(({ url }) => url)).toEqual(filed.map(({ url }) => url));
    expect(forge.issues).toHaveLength(4);
  });
});

test('a request that outlives a killed planfold ends before the next call looks', async () => {
  const { box, forge, pr } = await night('gh', [{ id: 'a', run: 'false' }]);
  // The real gh, held back as a slow network would hold it.
  const real = fs.readlinkSync(join(box.bin, 'gh'));
  fs.rmSync(join(box.bin, 'gh'));
  const hold = `input=$(cat); ${signal('sending')}; until [ -e "$SCRATCH/go" ]; do sleep 0.03; done`;
  box.write({
    [join(box.bin, 'gh')]:
      `#!/bin/sh\ncase "$*" in *POST*) ${hold}; printf %s "$input" | '${real}' "$@"; exit;; esac\nexec '${real}' "$@"\n`,
  });
  const killed = box.start(['pr', '--issues', '-y']);
  await box.signalled('sending');
  killed.child.kill('SIGKILL');
  const next = box.start(['pr', '--issues', '-y']);
  await until(() => /Waiting for another|File|Do a/.test(next.output())).finally(() => box.signal('go'));
  await next.done;
  expect((await pr('--issues')).json.issues).toMatchObject([{ is_new: false }]);
  expect(forge.issues).toHaveLength(1);
});

test('from a fork it keeps its way, never forces, and with no gh only pushes', async () => {
  const { box, forge, branch, pr } = await night('gh', [writes('a')]);
  forge.addRemote('mine', 'me');
  expect((await pr('--remote', 'mine', '--draft')).json).toMatchObject({ action: 'opened' });
  expect((await pr()).json).toMatchObject({ action: 'updated', draft: true });
  expect(forge.pulls).toMatchObject([{ owner: 'me', draft: true }]);
  expect(forge.headOf(branch)).toBe('');

  forge.protect('main');
  expect((await box.planfold('merge', '--push', '-y')).stderr).toContain('Open a pull request instead');

  const theirs = box.git('commit-tree', `${branch}^{tree}`, '-p', branch, '-m', 'a suggestion');
  box.git('push', '-q', 'mine', `${theirs}:refs/heads/${branch}`);
  const before = changes(forge);
  expect((await pr('--ready')).json.hint).toContain(`git pull --no-rebase mine ${branch}`);
  expect([forge.headOf(branch, 'me'), changes(forge)]).toEqual([theirs, before]);

  fs.rmSync(join(box.bin, 'gh'));
  const { stdout } = await box.planfold('pr', '-y', '--remote', 'origin');
  expect(stdout).toMatch(/## Evidence[^]*Pushed planfold/);
  expect(stdout).toContain(`${forge.page}/compare/main...${branch}?expand=1`);
  expect(forge.headOf(branch)).toBe(box.git('rev-parse', branch));

  for (const remote of ['origin', 'mine']) box.git('remote', 'remove', remote);
  expect(await pr()).toMatchObject({ code: 2, json: { hint: expect.stringContaining('git remote add') } });
});
