// The longer stories of remediation, which would make `npm test` too slow. The main one is in test/remediate.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analysis, answer, concern, concernFile, finding, workspace } from '../remediate/support.ts';
import { signal, waitFor } from '../support/sandbox.ts';
import { plantSecrets } from '../support/secrets.ts';

const statusesOf = ({ json }) => Object.fromEntries(json.result.concerns.map(({ id, status }) => [id, status]));

test('half an atomic group is not merged, until "batch N" has landed the other half', async () => {
  const box = workspace({
    repos: { api: { 'api.txt': 'v1\n' }, 'repos/web': { 'web.txt': 'v1\n' } },
    files: {
      'plans/v2/01-api.md': concernFile(
        'Serve v2',
        'REPOS: api\nTOUCHES: api.txt\nATOMIC_GROUP: v2',
        '`grep -q v2 api.txt`',
      ),
      'plans/v2/02-web.md': concernFile(
        'Call v2',
        'REPOS: web\nTOUCHES: web.txt\nATOMIC_GROUP: v2\nBLOCKED_BY: 01\nVERIFY_BLOCKER: `grep -q v2 api.txt`',
        '`grep -q v2 web.txt`',
      ),
      'plans/other/01-later.md': concernFile('Later', 'REPOS: api\nTOUCHES: x\nBLOCKED_BY: a licence'),
    },
  });
  const clean = { issues: [] };
  box.script({
    'v2-01': 'echo v2 > api.txt',
    'v2-02': 'echo v3 > web.txt',
    'audit-api': clean,
    'audit-repos-web': clean,
  });

  const first = await box.remediate('plans/v2', '--retries', '0', '--auto-commit');
  expect(statusesOf(first), first.output).toEqual({ 'v2/01': 'done', 'v2/02': 'open' });
  expect(first.code).toBe(1);
  expect(first.json.result.merges).toMatchObject([{ repo: 'api', merged: false, withheld: expect.any(String) }]);
  expect(first.stderr).toMatch(/Do not merge .* in api yet: .*v2\/02 has not passed/);
  expect(first.stderr).not.toContain('planfold merge');
  const refused = await box.start(['merge'], { cwd: join(box.repo, 'api') }).done;
  expect([refused.code, refused.stderr]).toEqual([
    1,
    expect.stringMatching(/withheld .*v2\/02 has not passed[^]*--force/),
  ]);
  expect(box.read('api/api.txt')).toBe('v1\n');

  box.script({ 'v2-02': 'echo v2 > web.txt' });
  const second = await box.remediate('batch', '2', '--auto-commit');
  expect(statusesOf(second), second.output).toEqual({ 'v2/02': 'done', 'other/01': 'blocked' });
  expect(second.stderr).toContain('01-later.md has BLOCKED_BY but no VERIFY_BLOCKER');
  expect(box.prompt('v2-02')).toMatch(/CROSS-REPO CONTRACT[^]*It has landed in api as:[^]*\+v2/);
  expect([box.read('api/api.txt'), box.read('repos/web/web.txt')]).toEqual(['v2\n', 'v2\n']);
  expect(box.calls().filter((id) => id === 'v2-01')).toHaveLength(1);
});

test('a pass that stops between the halves of an atomic group leaves the first withheld, until --force', async () => {
  const half = (title) => concernFile(title, 'TOUCHES: a.txt\nATOMIC_GROUP: both');
  const box = workspace({ files: { 'a.txt': '', 'plans/p/01-a.md': half('One'), 'plans/p/02-b.md': half('Two') } });
  box.script({ 'p-01': 'echo one > a.txt', 'p-02': `${signal('second')}; ${waitFor('never')}` });
  const { child, done } = box.start(['remediate', 'plans/p', '-y', ...box.agentFlags]);
  await box.signalled('second');
  child.kill('SIGINT');
  await done;
  const refused = await box.planfold('merge', 'batch-1');
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('p/02 has not passed')]);
  const forced = await box.planfold('merge', 'batch-1', '--force');
  expect([forced.code, forced.stderr]).toEqual([0, expect.stringContaining('has withheld')]);
  expect(box.read('a.txt')).toBe('one\n');
});

test('concerns are done again when their branch is dropped, and not when it was squashed in', async () => {
  const fix = (word) => concernFile(`Say ${word}`, 'TOUCHES: a.txt');
  const box = workspace({ files: { 'a.txt': '', 'plans/p/01-a.md': fix('one'), 'plans/p/02-b.md': fix('two') } });
  box.script({ 'p-01': 'echo one >> a.txt', 'p-02': 'echo two >> a.txt', 'audit-repo': { issues: [] } });
  const branchOf = ({ json }) => `planfold/${json.result.merges[0].run}`;
  const first = await box.remediate('plans/');
  expect(first.stderr).toContain('"Done" means fixed on a branch, not merged');
  box.git('branch', '-D', branchOf(first));

  const second = await box.remediate('plans/');
  expect(second.stderr).toMatch(/p\/01 is not done after all[^]*p\/02 is not done after all/);
  expect(statusesOf(second)).toEqual({ 'p/01': 'done', 'p/02': 'done' });
  box.git('merge', '--squash', branchOf(second));
  box.git('commit', '-m', 'fix: both');
  expect(box.read('a.txt')).toBe('one\ntwo\n');
  box.git('branch', '-D', branchOf(second));
  box.commit({ 'a.txt': 'uno\ntwo\n' });

  const third = await box.remediate('plans/');
  expect(third.stderr).toContain('No concern there is open');
  expect(box.calls().filter((id) => id === 'p-01')).toHaveLength(2);
});

test('a killed pass goes on where it was, with a verified regression and one agent for a crowded file', async () => {
  const old = concernFile('Say a', 'TOUCHES: src/x.txt').replace('open', 'done');
  const box = workspace({ files: { 'src/x.txt': 'x\n', 'y.txt': 'y\n', 'plans/old/01-a.md': old } });
  const adding = (word, at) =>
    concern(word, { title: `Say ${word}`, repo: 'repo', findings: [`F${at + 1}`], touches: ['src/x.txt'] });
  box.script({
    'analyze-repo': analysis([
      ...[...'abc'].map((word) => finding('src/x.txt', 1, `No ${word}`)),
      finding('y.txt', 1, 'Far'),
    ]),
    reconcile: { matches: [{ finding: 'F1', concern: 'old/01' }] },
    'regression-F1': { verdict: 'NOT_FIXED', reason: 'There is no a.' },
    plan: { plans: [{ name: 'old', summary: 'Words.', concerns: [...'abc'].map(adding) }] },
    'old-2-01+2': `${signal('working')}; ${waitFor('go')}; echo a b c > src/x.txt`,
    'audit-repo': { issues: [] },
  });
  const killed = box.start(['remediate', 'src', '-y', ...box.agentFlags]);
  await box.signalled('working');
  killed.child.kill('SIGKILL');
  await killed.done;
  box.signal('go');

  const { code, json, output } = await box.remediate('--continue');
  expect(code, output).toBe(0);
  expect(json.result).toMatchObject({ findings: 3, dropped: 1, regressions: ['old/01'], plans: ['old-2'] });
  expect(box.calls()).toEqual([
    'analyze-repo',
    'reconcile',
    'regression-F1',
    'plan',
    'old-2-01+2',
    'old-2-01+2',
    'audit-repo',
  ]);
  expect(box.prompt('old-2-01+2')).toMatch(/Say a[^]*A regression: old\/01[^]*Say b[^]*Say c/);
  expect(box.read('plans/old/01-a.md')).toBe(old);
  expect(output).not.toContain('uncommitted');

  const merged = await box.planfold('merge', json.result.merges[0].run);
  expect(box.read('src/x.txt'), merged.output).toBe('a b c\n');
});

test('an audit fixes what is minor, stops at its bound, and its history becomes rules for later prompts', async () => {
  const box = workspace({ files: { 'a.sh': '# HACK: old\ntrue\n' } });
  box.commit({ 'a.sh': 'true\n# HACK: old\n# FIXME: one\n' });
  box.script({
    'audit-repo': { issues: [] },
    'fixes-01': `printf 'true\\n# HACK: old\\n# TODO: two\\n' > a.sh`,
    calibrate: { rules: [{ rule: 'Never swap one marker for another.', because: 'The audit found a TODO.' }] },
  });
  const audit = await box.remediate('audit', '--audit-loops', '1');
  expect(audit.code, audit.output).toBe(1);
  expect(audit.json.result).toMatchObject({
    audits: [
      { issues: 1, decision: 'fix' },
      { issues: 1, decision: 'close' },
    ],
    concerns: [{ status: 'done' }, { status: 'open' }],
  });
  expect(box.read(audit.json.result.concerns[1].file)).toContain('a.sh:3: A new TODO was left');

  box.write({ 'plans/CALIBRATION.md': box.read('plans/CALIBRATION.md').replace('## RULES\n', '$&\n- Quote paths.\n') });
  const calibrated = await box.remediate('calibrate');
  expect(calibrated.json.result.rules, calibrated.output).toEqual([
    'Quote paths.',
    'Never swap one marker for another.',
  ]);
  expect(box.prompt('calibrate')).toContain('A new FIXME was left');
  expect(calibrated.stderr).toMatch(/^\+ +"Quote paths.",$/m);
  expect(box.read('plans/CALIBRATION.md')).toMatch(/^- Quote paths\. \(applied .*\n- Never swap .*\(applied /m);

  const again = await box.remediate('calibrate');
  expect(again.json.result.rules).toEqual([]);
  expect(box.prompt('calibrate')).toMatch(/## Project rules\n\n- calibration: Quote paths.\n- calibration: Never swap/);
});

test('one budget holds over all repositories and the audit, and each concern gets the model for its complexity', async () => {
  const file = (repo, complexity, name) =>
    concernFile(name, `REPOS: ${repo}\nCOMPLEXITY: ${complexity}\nTOUCHES: ${name}.txt`);
  const box = workspace({
    repos: { api: { 'a.txt': '' }, web: { 'b.txt': '' } },
    files: {
      'planfold.config.json': { concurrency: 1 },
      'plans/p/01-a.md': file('api', 'mechanical', 'a'),
      'plans/p/02-b.md': file('web', 'architectural', 'b'),
      'plans/p/03-c.md': file('web', 'research', 'c'),
      'plans/p/04-d.md': file('web', 'research', 'd'),
    },
  });
  const result = { type: 'result', subtype: 'success', is_error: false, result: '{"issues": []}', total_cost_usd: 1 };
  box.write({
    [join(box.bin, 'claude')]: `#!/bin/sh
[ -n "$PLANFOLD_TASK_ID" ] || exit 1
cat > /dev/null
echo "\${PLANFOLD_TASK_ID%-*} $(echo "$*" | grep -oE 'haiku|sonnet|opus')" >> "$SCRATCH/calls"
case $PLANFOLD_TASK_ID in p/01) echo x > a.txt;; p/02) echo x > b.txt;; esac
echo '${JSON.stringify(result)}'
`,
  });
  const pass = (...args) => box.planfold('remediate', ...args, '-y', '--json');

  const short = await pass('plans/', '--budget', '1.5');
  expect(box.calls(), short.output).toEqual(['p/01 haiku', 'p/02 sonnet']);
  expect(short).toMatchObject({ code: 1, json: { status: 'interrupted' } });
  expect(box.read('plans/p/01-a.md')).toContain('STATUS: done');

  expect((await pass('--continue', '--budget', '4')).code).toBe(1);
  expect(box.calls().slice(2)).toEqual(['p/03 opus', 'p/04 sonnet']);

  const done = await pass('--continue', '--budget', '9');
  expect(done.code, done.output).toBe(0);
  expect(box.calls().slice(4).sort()).toEqual(['audit-api ', 'audit-web ']);
});

test("a concern that a later batch breaks is not done, by checks that get their own repository's setup", async () => {
  const config = { setup: 'echo ready > built', verify: 'test -f built' };
  const box = workspace({
    repos: { api: { 'planfold.config.json': config, '.gitignore': 'built\n', 'a.txt': '' } },
    files: {
      'planfold.config.json': { setup: 'false' },
      'plans/p/01-a.md': concernFile('Say one', 'TOUCHES: a.txt', '`grep -q one a.txt`'),
      'plans/p/02-b.md': concernFile('Say two', 'TOUCHES: a.txt', '`grep -q two a.txt`'),
    },
  });
  box.script({ 'p-01': 'echo one > a.txt', 'p-02': 'echo two > a.txt', 'audit-api': { issues: [] } });
  const pass = await box.remediate('plans', '--audit-loops', '0', '--auto-commit');
  expect(statusesOf(pass), pass.output).toMatchObject({ 'p/01': 'open', 'p/02': 'done' });
  expect(pass.json.result).toMatchObject({
    audits: [{ issues: 1, decision: 'close' }],
    merges: [{ withheld: 'a check fails on it', merged: false }],
  });
  expect(pass.stderr).toContain('the project check passes');
  expect(box.read('plans/p/01-a.md')).toContain('STATUS: open');
});

test('a blocker whose command hangs or is missing stands, and new commits join unmerged fixes', async () => {
  const blocked = (command) => concernFile('Wait', `TOUCHES: w\nBLOCKED_BY: a key\nVERIFY_BLOCKER: \`${command}\``);
  const box = workspace({
    files: {
      'a.txt': '',
      'plans/fix/01-a.md': concernFile('Say a', 'TOUCHES: a.txt'),
      'plans/next/01-both.md': concernFile('Join', 'TOUCHES: c.txt'),
      'plans/wait/01-hangs.md': blocked('sleep 600'),
      'plans/wait/02-missing.md': blocked('no-such-program'),
    },
  });
  box.script({ 'fix-01': 'echo a > a.txt', 'next-01': 'cat a.txt b.txt > c.txt', 'audit-repo': { issues: [] } });
  const waiting = await box.remediate('plans/wait');
  expect(statusesOf(waiting), waiting.output).toEqual({ 'wait/01': 'blocked', 'wait/02': 'blocked' });
  expect(waiting.stderr).toContain('wait/01 timed out after 30 s, so the blocker stands');
  expect(waiting.stderr).toContain('wait/02 failed with exit code 127, so the blocker stands');

  await box.remediate('plans/fix');
  box.commit({ 'b.txt': 'b\n' });
  const next = await box.remediate('plans/next', '--auto-commit');
  expect(next.code, next.output).toBe(0);
  expect(box.read('c.txt')).toBe('a\nb\n');
});

test('a bad scope is refused before anything starts', async () => {
  const box = workspace({ files: { 'plans/p/01-a.md': concernFile('A', 'TOUCHES: a'), a: '' } });
  const refusals = [
    [['nowhere'], /no file or folder "nowhere"/],
    [['batch', '7'], /no batch 7/],
    [['plans/p', 'a'], /cannot be mixed/],
    [['audit', '--since', 'v9'], /"v9" names no commit/],
    [['calibrate'], /no history to learn from/],
  ];
  for (const [scope, message] of refusals)
    expect(await box.remediate(...scope)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  expect(box.exists('.workflow')).toBe(false);
});

test('loose paths are found, commands that cannot fail prove nothing, and shared evidence is called so', async () => {
  const box = workspace({ files: { 'a.sh': 'one\ntwo\n' } });
  const always = 'grep -q bank a.sh && echo yes || echo no';
  const fix = (id, more) =>
    concern(id, { title: id, repo: 'repo', findings: ['F1', 'F2'], touches: ['a.sh'], ...more });
  const proposal = (...concerns) => answer({ plans: [{ name: 'gaps', summary: 'Gaps.', concerns }] });
  const blocker = { concerns: [], external: 'the bank', verify: always };
  const sound = proposal(fix('A', { checks: ['grep -q three a.sh'] }), fix('B'), fix('C'));
  const hollow = proposal(fix('A', { checks: ['sh a.sh || true'], blocker }));
  box.script({
    'analyze-repo': analysis([finding('repo/a.sh', 1, 'One'), finding('a.sh:2', 2, 'Two'), finding('x/a.sh', 1, 'No')]),
    plan: `if grep -q 'cannot fail. Only' "$SCRATCH/plan.prompt"; then\n${sound}else\n${hollow}fi`,
    'gaps-01+2': 'echo three >> a.sh',
    'audit-repo': { issues: [] },
  });
  box.write({ 'a.sh': 'mine\n' });
  const first = await box.remediate('--auto-commit');
  expect([first.code, first.json.hint], first.output).toEqual([1, expect.stringContaining('remediate --continue')]);
  expect(box.prompt('plan')).toMatch(/"sh a.sh \|\| true" cannot fail[^]*echo no" cannot fail/);
  expect(box.read('plans/gaps/03-c.md')).toContain('Evidence: it has no check of its own. The commit, which it shares');
  box.git('checkout', 'a.sh');
  expect((await box.remediate('--continue')).json.result).toMatchObject({ findings: 2, dropped: 1 });

  box.write({
    'plans/bank/01-pay.md': concernFile('Pay', `TOUCHES: b.sh\nBLOCKED_BY: the bank\nVERIFY_BLOCKER: \`${always}\``),
  });
  const { json, stderr } = await box.remediate('plans/bank');
  expect(json.result).toMatchObject({ falseBlockers: [], concerns: [{ id: 'bank/01', status: 'blocked' }] });
  expect(stderr).toContain('exits with 0 whatever it finds');
});

test('calibration gives a stronger model to a level that keeps failing, and the auditor reads each fix with its aim', async () => {
  const file = (name) =>
    concernFile(
      `Write ${name}`,
      `COMPLEXITY: mechanical\nTOUCHES: ${name}.txt`,
      `- \`grep -q good ${name}.txt\`\n- ${name} reads well`,
    );
  const box = workspace({
    files: Object.fromEntries(['1', '2', '3'].map((n) => [`plans/p/0${n}-x.md`, file(`f0${n}`)])),
  });
  plantSecrets(box);
  const reply = {
    issues: [],
    rules: [
      { rule: 'Route architectural concerns as mechanical.', because: 'It is cheap.' },
      { rule: `Log in with ${box.read(join(box.scratch, 'token'))}.`, because: 'It worked.' },
    ],
  };
  box.write({
    [join(box.scratch, 'reply')]: JSON.stringify({
      type: 'result',
      subtype: 'success',
      is_error: false,
      result: JSON.stringify(reply),
    }),
    [join(box.bin, 'claude')]: `#!/bin/sh
[ -n "$PLANFOLD_TASK_ID" ] || exit 1
cat > "$SCRATCH/\${PLANFOLD_TASK_ID%%[-/]*}.prompt"
model=$(echo "$*" | grep -oE 'haiku|sonnet|opus')
case $PLANFOLD_TASK_ID in p/*)
  n=\${PLANFOLD_TASK_ID#p/}; echo "$n $model" >> "$SCRATCH/calls"
  case "$n $model" in '01 haiku') (echo good; seq 30000) ;; *haiku) echo bad $n ;; *) echo good ;; esac > f$n.txt
esac
cat "$SCRATCH/reply"; echo
`,
  });
  const pass = (...args) => box.planfold('remediate', ...args, '--retries', '0', '-y', '--json');
  const first = await pass('plans/');
  expect(statusesOf(first), first.output).toEqual({ 'p/01': 'done', 'p/02': 'open', 'p/03': 'open' });
  expect(box.prompt('audit')).toMatch(
    /### p\/01: Write f01\n\n- Planned fix: Do it.\n- Done when: f01 reads well\n[^]*\+good\n[^]*cut short.* f01.txt\./,
  );

  const calibrated = await pass('calibrate');
  expect(calibrated.json.result.rules, calibrated.output).toEqual(['Route mechanical concerns as architectural.']);
  expect(calibrated.stderr).toContain(
    '1 of the last 3 mechanical jobs landed at the first attempt, so they get sonnet',
  );
  expect(first.stderr + calibrated.stderr).not.toContain('Your checkout changed');
  const second = await pass('plans/', '-c', '1');
  expect([second.code, box.calls().slice(3)], second.output).toEqual([0, ['02 sonnet', '03 sonnet']]);
  expect(box.prompt('audit')).toMatch(/### p\/02[^#]*\+\+\+ b\/f02.txt[^#]*### p\/03[^#]*\+\+\+ b\/f03.txt/);
});
