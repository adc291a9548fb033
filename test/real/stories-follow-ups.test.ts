// What follows a run that has left a task failed.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIXED_CART, MODEL, REPRO, shop } from '../debug/support.ts';
import { change, domain, domainPlan, exploration, PROJECT, split, task } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';
import { signal, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

test('a failed task is debugged on its saved work, through a kill, and lands in its own run', async () => {
  const box = shop(
    { guessesWell: true, seesIt: true },
    {
      'plan.json': {
        tasks: [
          {
            id: 'till',
            title: 'Add a till',
            description: 'It prints the total',
            run: 'cp shop.js till.js',
            // It can only fail for the bug with the task's own work, and with what lands beside it.
            verify: `test -e price-list && ${REPRO.replace('shop', 'till')}`,
          },
          { id: 'list', title: 'Add a price list', run: 'echo 2 3 > price-list' },
          { id: 'sign', title: 'Put up a sign', run: 'echo open > sign', depends_on: ['till'] },
        ],
      },
    },
  );
  const hold = `if [ $PLANFOLD_TASK_ID = R1-verdicts ] && [ ! -e "$SCRATCH/judging" ]; then ${signal('judging')}; ${waitFor('never')}; fi`;
  const ran = await box.planfold(
    'run',
    'plan.json',
    '--agent-cmd',
    `${hold}; ${MODEL}`,
    '--retries',
    '0',
    '--auto-commit',
    '-y',
  );
  expect([ran.code, box.calls()], ran.output).toEqual([1, []]);
  expect(ran.output).toMatch(/planfold debug --task till +#[^]*planfold plan --from EXEC-\S+ +# plan what is left/);
  const refused = await box.planfold('debug', '--task', 'sign', '-y');
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringContaining('because it is skipped')]);

  const first = box.start(['debug', '--task', 'till', '-y']);
  await box.signalled('judging');
  first.child.kill('SIGKILL');
  await first.done;
  const { code, output, json } = await box.planfold('debug', '--continue', '-y', '--json');
  expect([code, box.calls().join(' ')], output).toEqual([0, 'R1-hypotheses R1-instrument R1-verdicts FIX']);
  expect(json.result).toMatchObject({ hypotheses: [{ status: 'confirmed' }], fix: { evidence: 'proven' } });
  const prompt = box.read(join(box.runFolder(json.result.fix.run), 'attempts/FIX/1/prompt.md'));
  expect(prompt).toContain('To do: It prints the total');
  expect(prompt).not.toMatch(/Log at|Rejected by|find its cause/);
  const merged = await box.planfold('merge', json.result.fix.run, '-y');
  expect([merged.output, box.exists('till.js')]).toEqual([expect.stringContaining('unlanded work of till'), false]);

  const [, command] = /^ {2}planfold (accept .*)/m.exec(output);
  const accepted = await box.planfold(...command.split(' '), '--json');
  expect(accepted.json, accepted.output).toMatchObject({ status: 'completed' });
  expect(`${box.git('show', `${accepted.json.branch}:cart.js`)}\n`).toBe(FIXED_CART);
  expect(box.git('show', `${accepted.json.branch}:sign`)).toBe('open');
});

test.runIf(hasTerminal)('what is left is planned on what has landed, when a person wants that', async () => {
  const tasks = [
    { id: 'A', title: 'Write the greeting', run: 'echo hello > greeting' },
    { id: 'B', title: 'Limit requests', criteria: ['floods are refused'], run: 'echo no bucket; exit 1' },
    { id: 'C', title: 'Paint it', run: 'true' },
  ];
  const box = planningBox(
    {
      ...Object.fromEntries(
        ['patterns', 'integration-points', 'testing'].map((name) => [`explore-${name}`, exploration()]),
      ),
      split: split(domain('limiter')),
      'split.sh': `test -e greeting && ${signal('splitting')}; if [ $n = 1 ]; then ${waitFor('never')}; fi`,
      'domain-limiter': domainPlan(task('TASK-001', 'Add a token bucket', [change('src/bucket.js')])),
    },
    { files: { ...PROJECT, 'plan.json': { tasks } } },
  );
  const ran = await box.planfold('run', 'plan.json', '--skip', 'C', '--retries', '0', '-y');
  expect([ran.code, readdirSync(join(box.repo, '.workflow/.execution')).length], ran.output).toEqual([1, 1]);
  const early = await box.planfold('plan', '--from', 'run', '-y');
  expect([early.code, early.stderr]).toEqual([2, expect.stringContaining('Merge it first')]);

  const terminal = startOnTerminal(box, ['retry', 'B'], { cols: 200, rows: 50 });
  for (const [pattern, ...keys] of [
    [/◆ +B failed/, KEYS.down],
    [/◆ +What next\?\n.*Nothing for now\n.*Merge what has landed into main, and plan/, KEYS.down],
    [/◆ +Use these commands/],
  ]) {
    await terminal.shows(pattern);
    terminal.press(...keys, KEYS.enter);
  }
  await box.signalled('splitting');
  terminal.press(KEYS.interrupt);
  await terminal.done;

  const { code, output, json } = await box.planfold('plan', '--continue', '-y', '--json');
  expect([code, json.result.tasks], output).toEqual([0, ['TASK-001']]);
  expect(box.prompt('split.2')).toMatch(
    /Done, and in the code\n\n- A: [^]*on purpose.*\n\n- C: [^]*Left: B[^]*Done when: floods are refused[^]*output:\s+```\nno bucket/,
  );
});
