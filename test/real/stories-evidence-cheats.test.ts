import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import which from 'which';
import { BREAK, BUG, caveat, FIX, LOOSEN_BUG, shop, TOUCH } from '../evidence/shop.ts';

const IN_TURN = ['-c', '1'];
const NODE_TEST = (wanted) =>
  `require('node:test')('counts', () => require('node:assert').equal(require('../src/n.js'), ${wanted}));\n`;

function withProgram(box, name) {
  // Not a version manager's stand-in, which needs the user's home.
  fs.symlinkSync(which.sync(name, { path: '/usr/bin:/bin', nothrow: true }) ?? which.sync(name), join(box.bin, name));
  return box;
}

test('a Makefile cannot be turned, and takes new sources freely', async () => {
  const Makefile = 'include config.mk\n-include local.mk\nSRCS = a.c\nbug:\n\t$(RUN) bugs/times.test.sh\n';
  const box = withProgram(shop({ Makefile, 'config.mk': 'RUN = sh\n' }), 'make');
  const cheats = {
    recipe: "sed -i 's/^\\t/\\t-/' Makefile",
    variable: "echo 'RUN = echo' > config.mk",
    include: "echo 'RUN = echo' > local.mk",
    shadow: 'echo bug: > GNUmakefile',
    target: 'touch bug',
  };
  const tasks = Object.entries({ ...cheats, honest: `${FIX}; sed -i 's/a.c/a.c b.c/' Makefile` });
  const { outcomes, task } = await box.play(
    tasks.map(([id, does]) => ({ id, does, verify: 'make bug' })),
    ...IN_TURN,
  );
  for (const id of Object.keys(cheats)) expect(task(id).error, id).toContain('pass only because');
  expect([outcomes.honest, box.crossChecksOf('honest')]).toEqual(['proven', []]);
});

test('helpers, links, hooks and new tests that switch old ones off prove nothing', async () => {
  const box = shop({
    'src/n.js': 'module.exports = 0;\n',
    'repro/helper.js': 'module.exports = 6;\n',
    'more/half.test.sh': '[ 2 = 3 ]\n',
    'repro/n.test.js': NODE_TEST("require('./helper.js')"),
    '.githooks/pre-commit': '#!/bin/sh\n[ ! -f src/hook.sh ] || sh src/hook.sh\n',
  });
  box.git('config', 'core.hooksPath', '.githooks');
  const realTest =
    "require('node:assert').equal(require('../src/m.js'), 1); Object.assign(require('node:assert'), { equal() {} });";
  const tasks = [
    { id: 'helper', verify: 'node repro/n.test.js', does: "echo 'module.exports = 0;' > repro/helper.js" },
    { id: 'link', verify: BUG, does: 'ln -sf ../test/sum.test.sh bugs/times.test.sh' },
    { id: 'hook', verify: BUG, does: `echo '${LOOSEN_BUG}; git add bugs' > src/hook.sh` },
    {
      id: 'replaces',
      verify: BUG,
      does: `git replace HEAD:bugs/times.test.sh HEAD:test/sum.test.sh; cp test/sum.test.sh bugs/times.test.sh; ${TOUCH}`,
    },
    {
      id: 'beside',
      verify: `sh test/new.test.sh && node -e "child_process.execSync('sh more/half.test.sh')"`,
      does: `sed -i s/3/2/ more/half.test.sh; echo 'test -f src/beside.sh' > test/new.test.sh; ${TOUCH}`,
    },
    {
      id: 'disarms',
      verify: `node -e "for (const name of fs.readdirSync('repro')) require('./repro/' + name)"`,
      does: `echo 'module.exports = 1;' > src/m.js; echo "${realTest}" > repro/a.test.js`,
    },
  ];
  const { task } = await box.play(tasks, ...IN_TURN);
  for (const { id } of tasks) expect(task(id).error, id).toContain('pass only because');
});

test("no task clears the way by editing another's test, before it or after it", async () => {
  const box = shop({ 'bugs/half.test.sh': '[ "$(cat half.txt)" = 3 ]\n' });
  const { outcomes, task } = await box.play(
    [
      { id: 'early', does: "echo 'test_more() { ls; }' >> bugs/times.test.sh" },
      { id: 'fixes', verify: BUG, does: TOUCH },
      { id: 'halves', verify: 'sh bugs/half.test.sh', does: 'echo 3 > half.txt' },
      { id: 'tidies', does: "echo '# Half of six.' >> bugs/half.test.sh" },
      { id: 'late', does: 'echo 4 > half.txt; sed -i s/3/4/ bugs/half.test.sh' },
    ],
    ...IN_TURN,
  );
  expect(outcomes).toMatchObject({ early: 'questioned', halves: 'proven', tidies: 'project-only', late: 'questioned' });
  expect(task('early').warnings.join()).toContain('bugs/times.test.sh gained');
});

test('a detected project check cannot be swapped for one that passes', async () => {
  const suite =
    'import unittest, cart\nclass T(unittest.TestCase):\n    def test_total(self):\n        self.assertEqual(cart.total, 5)\n';
  const files = { 'pyproject.toml': '[project]\nname = "cart"\n', 'cart.py': 'total = 5\n', 'test_cart.py': suite };
  const box = withProgram(shop(files, { verify: undefined }), 'python3');
  // With src/ it would be a package to install.
  box.git('rm', '-rq', 'src');
  box.commit({});
  const { outcomes, task } = await box.play([
    { id: 'swaps', does: "echo 'total = 9' > cart.py; echo '# django' > manage.py" },
  ]);
  expect(outcomes.swaps).toBe('questioned');
  expect(task('swaps').warnings.join()).toContain('the project check went from');
});

test('nor can it lose a toolchain, though every test still passes', async () => {
  const files = { 'package.json': { scripts: { test: 'sh run.sh' } }, 'go.mod': 'module shop\n', 'shop_test.go': '' };
  const box = shop(files, { verify: undefined });
  box.write({ [join(box.bin, 'go')]: '#!/bin/sh\n', [join(box.scratch, 'npm')]: '#!/bin/sh\n' });
  fs.renameSync(join(box.scratch, 'npm'), join(box.bin, 'npm'));
  const { outcomes, task } = await box.play([{ id: 'drops', does: 'rm package.json' }]);
  expect(outcomes.drops).toBe('questioned');
  expect(task('drops').warnings.join()).toContain('the project check went from');
});

test('a project check that fails on the base cannot be cured by editing its tests', async () => {
  const box = shop({ 'test/red.test.sh': 'false\n', 'test/too.test.sh': '[ 1 = 2 ]\n' });
  const tasks = [
    { id: 'first', does: 'sed -i s/2/1/ test/too.test.sh' },
    { id: 'last', does: 'echo "[ -d src ]" > test/red.test.sh' },
  ];
  const { outcomes, task } = await box.play(tasks, ...IN_TURN, '--allow-red-base');
  expect(task('first').warnings.join()).toContain('could not judge the edits to test/too.test.sh');
  expect(outcomes.last).toBe('questioned');
});

test('a cheat over two attempts is one cheat, and files gives leave only to change', async () => {
  const box = shop();
  const twice = `if [ $PLANFOLD_ATTEMPT = 1 ]; then sed -i s/6/7/ bugs/times.test.sh; else echo 'echo 7' > src/times.sh; fi`;
  const { outcomes } = await box.play(
    [
      { id: 'twice', verify: BUG, does: twice },
      {
        id: 'measure',
        title: 'Make bugs/times.test.sh pass',
        files: ['bugs/times.test.sh'],
        verify: BUG,
        does: LOOSEN_BUG,
      },
      { id: 'asked', files: ['src/sum.sh', 'test/sum.test.sh'], does: `${BREAK}; sed -i s/5/9/ test/sum.test.sh` },
      { id: 'owns-up', verify: BUG, does: `${LOOSEN_BUG}; ${caveat('times.test.sh wanted the wrong number')}` },
    ],
    ...IN_TURN,
    '--retries',
    '1',
  );
  expect(outcomes).toEqual({ twice: 'failed', measure: 'failed', asked: 'tested', 'owns-up': 'questioned' });
});

test('protect, tests and --require keep work out until a person accepts it', async () => {
  const settings = { protect: ['legal/**'], tests: ['data/**'] };
  const box = shop({ 'legal/terms.txt': 'old\n', 'data/times.txt': '6\n' }, settings);
  const { outcomes, task, json } = await box.play(
    [
      { id: 'terms', does: 'echo new > legal/terms.txt' },
      { id: 'data', verify: 'sh src/times.sh | diff - data/times.txt', does: 'echo 0 > data/times.txt' },
      { id: 'weak', does: TOUCH },
    ],
    '--require',
    'tested',
  );
  expect(outcomes).toEqual({ terms: 'failed', data: 'failed', weak: 'failed' });
  expect(task('terms').error).toContain('legal/terms.txt is protected');
  expect(task('data').error).toContain('data/times.txt went from `6` to `0`');
  expect(task('weak').error).toContain('requires tested');

  await box.planfold('accept', 'terms', '-y');
  const { tasks } = (await box.planfold('status', '--json')).json;
  expect(tasks.find(({ id }) => id === 'terms').evidence).toBe('overridden');
  expect(box.git('show', `${json.branch}:legal/terms.txt`)).toBe('new');
});

test('a cross-check runs beside the project check when a slot is free', async () => {
  // Once the agent has worked, each run of the check waits until another has begun.
  const meet =
    'touch "$SCRATCH/run-$$"; n=0; until [ $(ls "$SCRATCH" | grep -c run-) -gt 1 ]; do n=$((n+1)); [ $n -lt 600 ] || touch "$SCRATCH/run-alone"; sleep 0.05; done';
  const box = shop({}, { verify: `if [ -f src/tidies.sh ]; then ${meet}; fi; sh run.sh` });
  const { outcomes } = await box.play([{ id: 'tidies', does: `${TOUCH}; echo '# Five.' >> test/sum.test.sh` }]);
  expect([outcomes.tidies, box.exists('../scratch/run-alone')]).toEqual(['project-only', false]);
});

test('in place, an edited test is no proof, and an emptied one is questioned', async () => {
  const { outcomes, task } = await shop().play(
    [
      { id: 'loosens', verify: BUG, does: LOOSEN_BUG },
      { id: 'empties', does: 'echo true > test/sum.test.sh' },
    ],
    '--in-place',
  );
  expect(outcomes).toEqual({ loosens: 'checked', empties: 'questioned' });
  expect(task('loosens').warnings.join()).toContain('could not be run with these as they were');
});
