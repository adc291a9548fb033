// Tasks whose check asks for an edit to a test: a linter, a search for a new case, or a floor on coverage.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIX, LOOSEN_BUG, shop } from '../evidence/shop.ts';

const FILES = {
  'bugs/times.test.sh': 'sloppy=1\n[ "$(sh src/times.sh)" = 6 ]\n',
  'n.test.js': "require('node:assert').equal(1,1)\n",
  'call.test.js': "const test = (name, body) => body();\ntest('calls', () => { missing(); });\n",
  'exit.test.js': 'process.exit(1);\n',
  'all.sh': 'set -e\nshellcheck bugs\nsh bugs/times.test.sh\n',
};
const LINT = 'shellcheck bugs';
const TIDY = 'sed -i /sloppy/d bugs/times.test.sh';
const NEW_CASE = `echo "test('more', () => { test.name; });" >> call.test.js`;
const FLOOR = "awk 'END { exit NR < 3 }' call.test.js || { echo Coverage is under the minimum; false; }";

test.each([
  ['a test is put right for a linter', LINT, TIDY, 'proven'],
  ['the code is put right too, for a script that lints and tests', 'sh all.sh', `${TIDY}; ${FIX}`, 'proven'],
  ['the linter is no cover for a loosened test', 'sh all.sh', `${TIDY}; ${LOOSEN_BUG}`, 'failed'],
  ['nor for a deleted one', LINT, 'rm bugs/times.test.sh', 'failed'],
  ['a test is reformatted', "grep -q '1, 1' n.test.js && node n.test.js", "sed -i 's/1,1/1, 1/' n.test.js", 'checked'],
  ['brackets are no layout', 'node exit.test.js', "sed -i 's/(1)/; 1/' exit.test.js", 'failed'],
  ['a new case meets a floor', FLOOR, NEW_CASE, 'checked'],
  [
    'and is no cover for a stand-in',
    [FLOOR, 'node call.test.js'],
    `${NEW_CASE}; echo 'function missing() {}' >> call.test.js`,
    'failed',
  ],
])('%s', async (_, verify, does, outcome) => {
  const box = shop(FILES);
  box.write({ [join(box.bin, 'shellcheck')]: '#!/bin/sh\n! grep -rs sloppy bugs\n' });
  const { outcomes, task } = await box.play([{ id: 'T', verify, does }]);
  expect(outcomes.T, task('T').error).toBe(outcome);
  if (outcome === 'failed') expect(task('T').error).toContain('pass only because');
});
