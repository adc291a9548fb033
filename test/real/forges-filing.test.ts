import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signal, until } from '../support/sandbox.ts';
import { runBesideForge } from './support/forge.ts';

test.each(['gh', 'glab'])(
  '%s: each failed task is filed once, through a kill, a rate limit and an edit',
  async (program) => {
    const fails = (id) => ({ id, title: `Fix #7 for @${id}`, run: 'echo "cc @everyone"; false' });
    const { box, forge, pr } = await runBesideForge(program, [
      fails('a'),
      { ...fails('b'), run: 'exit 2', description: 'Use k3y-of-my-own' },
    ]);
    box.env.SERVICE_TOKEN = 'k3y-of-my-own';
    forge.useOldName();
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
    expect(filed[1].body).toContain('Use [masked]');

    filed[0].state = 'closed';
    filed[1].body = 'Rewritten by a person';
    expect((await pr('--issues')).json.issues.map(({ url }) => url)).toEqual(filed.map(({ url }) => url));
    expect(forge.issues).toHaveLength(4);
  },
);

test('a request that outlives a killed planfold ends before the next call looks', async () => {
  const { box, forge, pr } = await runBesideForge('gh', [{ id: 'a', run: 'false' }]);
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
