import { join } from 'node:path';
import { expect, test } from 'vitest';
import { signal, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';
import { analysis, concern, concernFile, finding, workspace } from './support.ts';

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
  expect(box.read('api/api.txt')).toBe('v1\n');

  box.script({ 'v2-02': 'echo v2 > web.txt' });
  const second = await box.remediate('batch', '2', '--auto-commit');
  expect(statusesOf(second), second.output).toEqual({ 'v2/02': 'done', 'other/01': 'blocked' });
  expect(second.stderr).toContain('01-later.md has BLOCKED_BY but no VERIFY_BLOCKER');
  expect(box.prompt('v2-02')).toMatch(/CROSS-REPO CONTRACT[^]*It has landed in api as:[^]*\+v2/);
  expect([box.read('api/api.txt'), box.read('repos/web/web.txt')]).toEqual(['v2\n', 'v2\n']);
  expect(box.calls().filter((id) => id === 'v2-01')).toHaveLength(1);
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

test.skipIf(!hasTerminal)("an agent's commands are shown first, and do not run when they are refused", async () => {
  const box = workspace({ files: { 'a.txt': 'a\n' } });
  const blocker = { concerns: [], external: 'a key', verify: signal('probed') };
  const concerns = [concern('C', { title: 'Fix a', repo: 'repo', findings: ['F1'], touches: ['a.txt'], blocker })];
  box.script({
    'analyze-repo': analysis([finding('a.txt', 1, 'Wrong')]),
    plan: { plans: [{ name: 'p', summary: 'One.', concerns }] },
  });
  const terminal = startOnTerminal(box, ['remediate', ...box.agentFlags], { cols: 120 });
  for (const question of [/Use these commands\?/, /Plan fixes for 1 finding\?/]) {
    await terminal.shows(question);
    terminal.press(KEYS.enter);
  }
  await terminal.shows(/Carry these out\?/);
  box.write({ 'plans/p/01-fix-a.md': box.read('plans/p/01-fix-a.md').replace('probed', 'edited') });
  terminal.press(KEYS.enter);
  await terminal.shows(/Blocker of p\/01: touch "\$SCRATCH\/edited"[^]*Let these commands run\?/);
  terminal.press('n');
  expect(await terminal.done).toBe(1);
  expect(terminal.screen()).toContain('none of them was run');
  expect(['probed', 'edited'].filter((name) => box.exists(join(box.scratch, name)))).toEqual([]);
});

test('a bad scope is refused before anything starts', async () => {
  const box = workspace({ files: { 'plans/p/01-a.md': concernFile('A', 'TOUCHES: a'), a: '' } });
  const refusals = [
    [['nowhere'], /no file or folder "nowhere"/],
    [['batch', '7'], /no batch 7/],
    [['plans/p', 'a'], /cannot be mixed/],
    [['calibrate'], /no history to learn from/],
  ];
  for (const [scope, message] of refusals)
    expect(await box.remediate(...scope)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  expect(box.exists('.workflow')).toBe(false);
});
