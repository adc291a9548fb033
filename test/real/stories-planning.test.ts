// A planning session at a terminal and on the page, which would make `npm test` too slow.
import { expect, test } from 'vitest';
import { CLASH, THREE_DOMAINS } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';
import { until } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

test.skipIf(!hasTerminal)('Ctrl-C at a question decides nothing, and keeps every answer before it', async () => {
  const box = planningBox({ ...THREE_DOMAINS, ...CLASH, 'clarify-2': { questions: [] } });
  const first = startOnTerminal(box, ['plan', 'add rate limiting']);
  await first.shows(/◆ +Use these commands/);
  first.press(KEYS.enter);
  await first.shows(/◆ +A throttle exists already/);
  first.press(KEYS.down, KEYS.enter);
  await first.shows(/◆ +Plan these domains/);
  first.press(KEYS.interrupt);
  expect(await first.done, first.screen()).toBe(130);
  expect(first.screen()).toContain('planfold plan --continue PLAN-');
  expect(box.calls()).toEqual(['clarify-2.1', 'explore-patterns.1', 'split.1', 'strategies.1']);

  const { code, output } = await box.planfold('plan', '--continue', '-y');
  expect(code, output).toBe(0);
  expect(box.calls().filter((call) => !call.endsWith('.1'))).toEqual([]);
  expect(box.prompt('domain-api.1')).toContain('Extend the old throttle');
});

test('a run whose --auto-commit is refused fails the command, and continuing only merges', async () => {
  const box = planningBox(THREE_DOMAINS);
  box.write({ 'src/server.js': 'mine\n' });
  const first = await box.planfold('plan', 'add rate limiting', '--run', '--auto-commit', '-y', '--json');
  expect([first.code, first.json.error], first.output).toEqual([1, expect.stringContaining('is not merged')]);
  expect(box.read('src/server.js')).toBe('mine\n');

  const calls = box.calls();
  box.git('checkout', 'src/server.js');
  const { code, output } = await box.planfold('plan', '--continue', '-y');
  expect([code, box.calls(), box.read('src/bucket.js')], output).toEqual([0, calls, '// TASK-001\n']);
});

test("the page shows a workflow's steps, and its retry says how to go on", async () => {
  const box = planningBox({ ...THREE_DOMAINS, 'domain-metrics': 'No plan.' });
  const { code, json } = await box.planfold('plan', 'add rate limiting', '-y', '--json');
  expect(code).toBe(1);
  const calls = box.calls();
  const page = box.start(['status', '--web']);
  const url = await until(() => /http:\S+/.exec(page.output())?.[0]);
  expect(await (await fetch(`${url}api/view`)).text()).toMatch(/domain-limiter[^]*domain-metrics/);
  expect(await (await fetch(`${url}api/task?task=domain-metrics`)).text()).toContain('holds no JSON');
  const retried = await fetch(`${url}api/steer`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', origin: new URL(url).origin },
    body: JSON.stringify({ run: json.run, request: { action: 'retry', tasks: ['domain-metrics'] } }),
  });
  expect(await retried.text()).toContain('planfold plan --continue');
  expect(box.calls()).toEqual(calls);
});
