import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analysis, answer, concern, finding, workspace } from './support.ts';

const repos = {
  api: {
    'planfold.config.json': { verify: 'sh test.sh' },
    'price.sh': 'total() {\n  echo $(($1 + $2))\n}\n',
    'refund.sh': 'refund() {\n  :\n}\n',
    'test.sh': '. ./price.sh\n[ "$(total 2 2)" = 4 ]\n',
  },
  web: {
    'planfold.config.json': { verify: 'sh -n page.sh' },
    'page.sh': 'label() {\n  echo "Total: $1"\n}\n',
    'money.sh': 'dollars() {\n  echo "$(($1 / 100)) USD"\n}\n',
  },
};

const proposal = {
  plans: [
    {
      name: 'Money',
      summary: 'Amounts are wrong.',
      concerns: [
        concern('total', {
          title: 'Multiply price by count',
          repo: 'api',
          findings: ['F1'],
          priority: 'p0',
          touches: ['price.sh'],
          atomicGroup: 'cents',
          sideEffects: 'total(price, count) prints cents',
          checks: [`sh -c '. ./price.sh; [ "$(total 3 4)" = 12 ]'`],
        }),
        concern('refund', {
          title: 'Send refunds to the bank',
          repo: 'api',
          findings: ['F2'],
          touches: ['refund.sh'],
          blocker: { concerns: [], external: "the bank's client", verify: 'test -f bank.sh' },
        }),
        concern('label', {
          title: 'Show dollars',
          repo: 'web',
          findings: ['F3'],
          touches: ['page.sh'],
          atomicGroup: 'cents',
          checks: [`sh -c '. ./page.sh; [ "$(label 300)" = "Total: 3 USD" ]'`],
          blocker: { concerns: [], external: 'a money formatter', verify: 'grep -q dollars money.sh' },
        }),
      ],
    },
  ],
};

const followUp = {
  plans: [
    {
      name: 'Loose ends',
      summary: 'What the audit found.',
      concerns: [
        concern('C1', {
          title: 'Refuse negative counts',
          repo: 'api',
          findings: ['A1.1', 'A1.2'],
          touches: ['price.sh'],
        }),
      ],
    },
  ],
};

test('two repositories go through all five phases, and a second pass carries the open concern forward', async () => {
  const box = workspace({ repos });
  const negative = finding('price.sh', 3, 'A negative count gives a negative total', { isMechanical: false });
  box.script({
    'analyze-api': analysis([
      finding('price.sh', 2, 'total adds the count'),
      finding('refund.sh', 2, 'refund does nothing', { dimension: 'completeness' }),
      finding('ghost.sh', 1, 'No such file'),
      finding('price.sh', 4, 'No such line'),
    ]),
    'analyze-web': analysis([finding('./page.sh', 2, 'Cents are shown as dollars')], ['api']),
    plan: proposal,
    'money-01': `printf 'total() {\\n  # TODO: negative counts\\n  echo $(($1 * $2))\\n}\\n' > price.sh; echo 'It multiplies.'`,
    'money-03': `printf '. ./money.sh\\nlabel() {\\n  echo "Total: $(dollars $1)"\\n}\\n' > page.sh`,
    'audit-api': `if grep -q TODO price.sh; then\n${answer({ issues: [negative] })}else\n${answer({ issues: [] })}fi`,
    'audit-web': { issues: [] },
    'plan-audit-1': followUp,
    'loose-ends-01': `sed -i.old 's/# TODO.*/[ $2 -ge 0 ] || return 1/' price.sh; rm price.sh.old`,
  });
  const heads = ['api', 'web'].map((repo) => box.gitIn(repo, 'rev-parse', 'HEAD'));

  const first = await box.remediate('all');
  expect(first.code, first.output).toBe(1);
  expect(first.json.result).toMatchObject({
    findings: 3,
    dropped: 2,
    plans: ['money', 'loose-ends'],
    falseBlockers: ['money/03'],
    concerns: [
      { id: 'loose-ends/01', status: 'done' },
      { id: 'money/01', status: 'done' },
      { id: 'money/02', status: 'blocked', reason: "it waits for the bank's client" },
      { id: 'money/03', status: 'done' },
    ],
    audits: [
      { issues: 2, decision: 'loop' },
      { issues: 0, decision: 'close' },
    ],
    merges: [
      { repo: 'api', withheld: null, merged: false },
      { repo: 'web', withheld: null, merged: false },
    ],
  });
  expect(['api', 'web'].map((repo) => box.gitIn(repo, 'rev-parse', 'HEAD'))).toEqual(heads);
  expect(first.stderr).toMatch(/Blocker of money\/03: grep -q dollars money.sh[^]*the blocker is false/);
  expect(box.prompt('money-03')).toMatch(/CROSS-REPO CONTRACT[^]*total\(price, count\) prints cents/);
  expect(box.prompt('loose-ends-01')).toMatch(
    /PRIOR CHANGES[^]*multiply price by count[^]*\+ {2}echo \$\(\(\$1 \* \$2/,
  );
  expect(box.calls().filter((id) => id === 'audit-web')).toHaveLength(1);

  const planFiles = ['CALIBRATION.md', 'CONVENTIONS.md', 'DEPENDENCIES.md', 'README.md', 'loose-ends', 'money'];
  expect(box.list('plans')).toEqual(planFiles);
  expect(box.read('plans/money/01-multiply-price-by-count.md')).toMatch(
    /STATUS: done[^]*## Resolution[^]*Commit: \w{40} in api[^]*Evidence: proven[^]*Notes: It multiplies/,
  );
  expect(box.read('plans/README.md')).toContain('| 2 | [money](money/) | 3 | 1 | 2 | 0 | in-progress |');
  expect(box.read('plans/DEPENDENCIES.md')).toContain('web --uses--> api');
  expect(box.read('plans/CALIBRATION.md')).toMatch(/False blocker: what money\/03[^]*A new TODO was left/);
  const checked = await box.planfold('check', 'plans/money', '--json');
  expect(checked.json).toMatchObject({
    ok: true,
    format: 'remediation',
    tasks: proposal.plans[0].concerns.map(({ title, touches, checks }) => ({ title, files: touches, verify: checks })),
  });

  const view = join(box.runFolder(first.json.run), 'analysis.md');
  const written = box.read(view);
  expect(written).toMatch(/Dropped: 2\n\n- ghost.sh:1: there is no such file\n- price.sh:4: the file has no such line/);
  rmSync(view);
  await box.planfold('replay', first.json.run);
  expect(box.read(view)).toBe(written);

  // Nothing has been merged, and the wording is new.
  box.write({ 'plans/README.md': `Our own words.\n\n${box.read('plans/README.md')}` });
  box.script({
    'analyze-api': `grep -q 'ge 0' price.sh || exit 1\n${answer(analysis([finding('refund.sh', 1, 'Refunds are never paid')]))}`,
    'analyze-web': analysis([finding('page.sh', 3, 'Cents are shown as dollars')]),
    reconcile: { matches: [{ finding: 'F1', concern: 'money/02' }] },
    'regression-F2': { verdict: 'FIXED', reason: 'page.sh:3 calls dollars' },
  });
  const second = await box.remediate('api', 'web', '--auto-commit');
  expect(second.json.result, second.output).toMatchObject({
    carriedForward: ['money/02'],
    regressions: [],
    plans: [],
    concerns: [{ id: 'money/02', status: 'blocked' }],
    merges: first.json.result.merges.map(({ run }) => ({ run, merged: true })),
  });
  expect(box.list('plans')).toEqual(planFiles);
  expect(box.list('plans/money')).toHaveLength(4);
  expect(box.read('plans/README.md')).toMatch(/^Our own words\.[^]*0 were new, 1 carried forward/);
  expect(box.read('api/price.sh')).toBe('total() {\n  [ $2 -ge 0 ] || return 1\n  echo $(($1 * $2))\n}\n');
  expect(box.read('web/page.sh')).toContain('dollars');
});
