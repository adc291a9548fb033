import { expect, test } from 'vitest';
import { describeTrials, promotionsIn, routedAs } from './model-rules.ts';

const RAISED = 'calibration: Route mechanical concerns as architectural.';
/** A pass's history, with `+` for a job that landed at once. */
const pass = (jobs, as = 'mechanical') =>
  describeTrials([...jobs].map((job) => ({ trial: { level: 'mechanical', routedAs: as, wasEnough: job === '+' } })));

test.each([
  ['two jobs are too few', [pass('--')], [], []],
  ['passes add up', [pass('--'), pass('++')], [], ['architectural']],
  ['most have landed', [pass('++-')], [], []],
  ['old failures are forgotten', [pass('-'.repeat(20)), pass('+'.repeat(10))], [], []],
  ["another model's failures do not count", [pass('---')], [RAISED], []],
  ['a raised level can rise again', [pass('---', 'architectural')], [RAISED], ['research']],
])('%s', (_name, passes, rules, levels) => {
  expect(promotionsIn(passes.flat().join('\n'), rules).map(({ to }) => to)).toEqual(levels);
});

test('the last rule about a level holds', () => {
  const rules = [
    RAISED,
    'calibration: route Mechanical concerns as research',
    'Never route research concerns as mechanical.',
  ];
  expect(['mechanical', 'architectural', 'research'].map((level) => routedAs(level, rules))).toEqual([
    'research',
    'architectural',
    'research',
  ]);
});
