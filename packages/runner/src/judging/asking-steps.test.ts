import { expect, test } from 'vitest';
import { withoutAskingSteps } from './asking-steps.ts';

const tests = [
  { path: 'test/cart.test.js', before: "test('adds', PASS)", after: "test('adds', PASS); test('refunds')" },
  { path: 'test/total.golden', before: '5', after: '6' },
];
const rest = async (command, onlyAddsCases = true) => {
  const runsOnlyNewTests = async (part) => part.includes('new.test.js');
  const isNewWord = async (word) => !tests[0].before.includes(word);
  return (await withoutAskingSteps(command, { tests, onlyAddsCases, isNewWord, runsOnlyNewTests }))
    .replace(/ +/g, ' ')
    .trim();
};

test.each([
  ["grep -q 'a && b' test/cart.test.js && npm test", 'true && npm test'],
  ['(cd test && ! grep -w var cart.test.js); npm test', '(cd test && true ); npm test'],
  ['[ "$(grep -c "^test(" test/*.js)" -gt 0 ]', 'true'],
  ['! git grep -w var && ! grep -r var . && npm test', 'true && true && npm test'],
  ['node new.test.js && npm test', 'true && npm test'],
  ['npm test 2>&1 | grep -E "ok (refunds|x)"', 'npm test 2>&1'],
  ['npm test > out; grep "pass 2" out', 'npm test > out; true'],
])('%s leaves %s', async (command, wanted) => {
  expect(await rest(command)).toBe(wanted);
});

test.each([
  'node test/cart.test.js | grep PASS',
  'test "$(node test/cart.test.js)" = ok',
  'cat test/cart.test.js | node',
  'grep -qFf test/total.golden out',
])('%s is a verdict, and stays', async (command) => {
  expect(await rest(command)).toBe(command);
});

test('a count in the output stays when an old case was changed', async () => {
  expect(await rest('npm test | grep 6', false)).toBe('npm test | grep 6');
});
