import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUG, MODEL, REPRO, shop, statuses } from '../debug/support.ts';

test('a fix that does not cure is a lesson, silence confirms nothing, and five rounds are the end', async () => {
  const box = shop({ guessesWell: true, fixesWrongly: true });
  const first = await box.debug(BUG, '--repro', REPRO, '--retries', '0');
  // The model has no other theories, and offering rejected ones again is no answer.
  expect([first.code, first.json.error]).toEqual([1, expect.stringContaining('The log has rejected this already')]);
  const prompt = box.read(join(box.runFolder(first.json.run), 'attempts/R2-hypotheses/1/prompt.md'));
  expect(prompt).toContain('a fix for what was confirmed did not cure it');

  box.setHabits({ logsNothing: true, startsAnew: true });
  box.write({ '../scratch/calls': '' });
  const { code, json, output } = await box.debug('--continue');
  expect([code, json.status, json.error], output).toEqual([1, 'failed', expect.stringContaining('After 5 rounds')]);
  expect(box.calls().join(' ')).toBe(
    'R2-hypotheses R2-instrument R3-instrument R4-hypotheses R4-instrument R5-instrument',
  );
  const recorded = JSON.parse(box.document(json, 'hypotheses.json'));
  expect(statuses(recorded).slice(3)).toEqual([4, 5, 6, 7, 8, 9].map((number) => `H${number} inconclusive`));
  expect(box.git('log', '--branches', '--format=%s')).toBe('chore: set up');
});

test('a log of a run in which the bug did not happen confirms nothing, and the next logging does', async () => {
  const box = shop({ guessesWell: true, hidesBug: true });
  const { code, json, output } = await box.debug(BUG, '--repro', REPRO);
  expect([code, json.result?.fix.evidence], output).toEqual([0, 'proven']);
  expect(box.calls()).toEqual(['R1-hypotheses', 'R1-instrument', 'R2-instrument', 'R2-verdicts', 'FIX']);
  expect(statuses(json.result)).toEqual(['H1 confirmed', 'H2 rejected', 'H3 rejected']);
});

test('a fix that rewrites the script which reproduces the bug is pointed out', async () => {
  const box = shop({ guessesWell: true }, { 'test/total.sh': REPRO });
  const agent = `if [ $PLANFOLD_TASK_ID = FIX ]; then echo true > test/total.sh; else ${MODEL}; fi`;
  const { output } = await box.planfold('debug', BUG, '--repro', 'sh ./test/total.sh', '--agent-cmd', agent, '-y');
  expect(output).toContain('The fix changes test/total.sh, which --repro names.');
});

test('a scope keeps the hypotheses inside it', async () => {
  const box = shop();
  expect(await box.debug(BUG, '--scope', 'lib')).toMatchObject({
    code: 2,
    json: { error: expect.stringContaining('matches no committed file') },
  });
  const { code, json } = await box.debug(BUG, '--scope', 'shop.js');
  expect([code, json.error]).toEqual([1, expect.stringContaining('cart.js lies outside shop.js')]);
});
