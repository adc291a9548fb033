import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUG, REPRO, shop, statuses } from '../debug/support.ts';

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
