import { expect, test } from 'vitest';
import { chainOf, changed } from './routes.ts';

const BRAINSTORM = { type: 'brainstorm', skipped: [] };

test.each([
  [{ skip: ['brainstorm'] }, [], 'plan run'],
  [{ skip: ['plan'] }, [], 'brainstorm'],
  [{ skip: ['run', 'debug'] }, [], 'brainstorm plan'],
  [{ skip: ['plan'] }, ['brainstorm', 'plan'], 'brainstorm plan run'],
  [{ chain: ['analyze', 'plan'] }, ['brainstorm'], 'brainstorm analyze plan'],
  [{ chain: ['plan', 'run'] }, ['brainstorm', 'plan'], 'brainstorm plan run'],
])('%j after %j leaves %s', (change, done, chain) => {
  expect(chainOf(changed(BRAINSTORM, change, done)).join(' ')).toBe(chain);
});

test('naming a skipped step brings it back', () => {
  const skipped = changed(BRAINSTORM, { skip: ['run'] }, []);
  expect(chainOf(changed(skipped, { chain: ['run'] }, ['brainstorm', 'plan']))).toContain('run');
});

test.each([
  [{ skip: ['plna'] }, 'no step "plna"'],
  [{ chain: ['analyze', 'run'] }, 'no plan to run'],
  [{ chain: ['plan', 'plan'] }, 'plan twice'],
  [{ chain: ['plan', 'merge-plans', 'run'] }, 'one plan'],
])('%j is refused', (change, message) => {
  expect(() => changed(BRAINSTORM, change, [])).toThrow(message);
});
