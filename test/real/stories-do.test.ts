import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIXED_CART, MODEL, REPRO, shop } from '../debug/support.ts';
import { change, domain, domainPlan, exploration, opinion, split, task } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';
import { analysis, workspace } from '../remediate/support.ts';
import { sandbox, signal, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

const each = (kind, names, answer) => Object.fromEntries(names.map((name) => [`${kind}-${name}`, answer]));
const PLANNING = {
  ...each('explore', ['patterns', 'integration-points', 'testing', 'performance', 'dependencies'], exploration()),
  split: split(domain('limiter')),
  'domain-limiter': domainPlan(task('TASK-001', 'Add a token bucket', [change('src/bucket.js')])),
};
const SMALL = {
  summary: 'Requests are limited',
  approach: 'A token bucket',
  complexity: 'low',
  constraints: [],
  tasks: [task('TASK-001', 'Add a token bucket', [change('src/bucket.js')])],
};
const questionsOn = (terminal) => Array.from(terminal.screen().matchAll(/^◇ +(.*)/gm), ([, question]) => question);
const runsIn = (box) => readdirSync(join(box.repo, '.workflow/.execution')).map((run) => run.split('-')[0]);
const statuses = ({ steps }) => steps.map(({ command, status }) => `${command} ${status}`);

test('a dry run needs no agent and no repository, and writes nothing', async () => {
  const box = sandbox({}, { git: false });
  const { code, json } = await box.planfold('do', '重构整个系统', '--type', 'brainstorm', '--dry-run', '--json');
  expect([code, readdirSync(box.repo)]).toEqual([0, []]);
  expect(json).toMatchObject({ type: 'brainstorm', complexity: 'complex', chain: ['brainstorm', 'plan', 'run'] });
  const guess = await box.planfold('do', 'Uploads never finish', '--dry-run', '--json');
  expect([json.sure, guess.json]).toMatchObject([true, { type: 'bugfix', sure: false }]);
});

test('a bugfix is debugged, and one budget holds for the session and its fix', async () => {
  const box = shop({ guessesWell: true });
  const result =
    '{ type: "result", subtype: "success", is_error: false, result: fs.readFileSync(0, "utf8"), total_cost_usd: 0.6 }';
  box.write({
    [join(box.bin, 'claude')]:
      `#!/bin/sh\n[ -n "$PLANFOLD_TASK_ID" ] || exit 1\n${MODEL} | node -p 'JSON.stringify(${result})'\n`,
  });
  const first = await box.planfold('do', 'fix the total', '--repro', REPRO, '--budget', '1.5', '-y', '--json');
  expect([first.code, first.json.hint], first.output).toEqual([1, expect.stringContaining('with a higher budget')]);
  expect(box.calls()).toEqual(['R1-hypotheses', 'R1-instrument', 'R1-verdicts']);

  const { code, output, json } = await box.planfold('do', '--continue', '--budget', '2', '-y', '--json');
  expect([code, box.calls().slice(3)], output).toEqual([0, ['FIX']]);
  expect(json.total.cost_usd).toBe(2.4);
  expect(`${box.git('show', `${json.result.steps[0].branch}:cart.js`)}\n`).toBe(FIXED_CART);
});

test('a brainstorm feeds a plan, which is run, and after a kill the chain resumes at its step', async () => {
  const idea = { title: 'Use a bucket', description: 'It refills', score: 9, feasibility: 'high', files: [] };
  const box = planningBox({
    ...each('perspective', ['creative', 'pragmatic', 'systematic'], opinion('Limit it')),
    synthesize: {
      summary: 'Take the bucket',
      disagreements: [],
      top_ideas: [{ ...idea, key_strengths: [], main_challenges: [], next_steps: ['Begin'] }],
      parked_ideas: [],
    },
    ...PLANNING,
    'split.sh': `if [ $n = 1 ]; then ${signal('splitting')}; ${waitFor('never')}; fi`,
  });
  const first = box.start(['do', 'brainstorm ways to survive load', '-y']);
  await box.signalled('splitting');
  first.child.kill('SIGKILL');
  await first.done;

  const { code, output, json } = await box.planfold('do', '--continue', '-y', '--json');
  expect(code, output).toBe(0);
  expect(statuses(json.result)).toEqual(['brainstorm completed', 'plan completed', 'run completed']);
  expect(runsIn(box)).toEqual(['BRAINSTORM', 'DO', 'EXEC', 'PLAN']);
  expect(box.calls().filter((call) => !call.endsWith('.1'))).toEqual(['split.2']);
  expect(box.prompt('domain-limiter.1')).toContain('It refills');
  expect(box.git('show', `${json.result.steps[2].branch}:src/bucket.js`)).toBe('// TASK-001');
});

test.runIf(hasTerminal)('a small request is planned unasked, and no command runs before its one question', async () => {
  const check = `${signal('checked')}; grep -q TASK-001 src/bucket.js`;
  const box = planningBox({ small: { ...SMALL, tasks: [{ ...SMALL.tasks[0], verify: [check] }] } });
  const flags = ['--setup', signal('set-up'), '--verify', signal('verified')];
  const start = (...args) => startOnTerminal(box, ['do', ...args], { cols: 200, rows: 50 });
  const ran = () => ['checked', 'set-up', 'verified'].filter((name) => box.exists(join(box.scratch, name)));

  // An agent of the settings is a command that planning itself would run.
  const first = start('add a prefix option', ...flags);
  await first.shows(/Chain: +\[plan → run\]\nAgent "model": .*model.sh[^]*◆ +Have this agent/);
  first.press('n');
  expect([await first.done, box.calls()], first.screen()).toEqual([2, []]);

  // Other steps would run the settings' commands, which nobody has seen yet.
  const second = start('--continue', '--chain', 'plan,run,debug');
  await second.shows(/Setup: .*set-up[^]*◆ +Run this chain/);
  second.press(KEYS.interrupt);
  await second.done;

  const result = '{ type: "result", subtype: "success", is_error: false, result: fs.readFileSync(0, "utf8") }';
  box.write({
    'planfold.config.json': {},
    [join(box.bin, 'claude')]:
      `#!/bin/sh\n[ -n "$PLANFOLD_TASK_ID" ] || exit 1\n${join(box.root, 'model.sh')} | node -p 'JSON.stringify(${result})'\n`,
  });
  const third = start('add a prefix option', ...flags);
  await third.shows(/◆ +Approve this plan/);
  expect([box.calls(), ran()]).toEqual([['small.1'], []]);
  for (const command of [check, flags[1], flags[3]]) expect(third.screen()).toContain(command);
  third.press(KEYS.enter);
  expect(await third.done, third.screen()).toBe(0);
  expect([questionsOn(third).length, box.calls(), ran().length]).toEqual([1, ['TASK-001.1', 'small.1'], 3]);
  expect(box.git('log', '--branches', '--format=%s', '-1')).toBe('feat(bucket): add a token bucket');
});

test.runIf(hasTerminal)(
  'an agent reads unclear words once, and a person changes the chain and skips a failed step',
  async () => {
    const box = planningBox({
      classify: { type: 'feature', isSmall: false, reason: 'It asks for new behaviour' },
      'R1-hypotheses.sh': 'exit 1',
      ...PLANNING,
      'split.sh': `if [ $n = 1 ]; then ${signal('splitting')}; ${waitFor('never')}; fi`,
    });
    const start = (...args) => startOnTerminal(box, ['do', ...args, '--retries', '0'], { cols: 200, rows: 50 });
    const reply = async (terminal, pattern, ...keys) => {
      await terminal.shows(pattern);
      terminal.press(...keys, KEYS.enter);
    };
    const first = start('Review requests should support a second approver');
    await reply(first, /model.sh[^]*◆ +Ask the agent/);
    await reply(first, /feature \(says the agent: It asks[^]*◆ +Run this chain/, KEYS.down, KEYS.down);
    expect([await first.done, runsIn(box)], first.screen()).toEqual([2, ['DO']]);

    const second = start('--continue');
    await reply(second, /◆ +Run this chain/, KEYS.down);
    await reply(second, /◆ +Change what/);
    await reply(second, /◆ +Which steps/, '\u0015', 'debug plan run');
    await reply(second, /Chain: +\[debug\] → \[plan → run\][^]*◆ +Run this chain/);
    await reply(second, /◆ +The step debug has failed[^]*Skip it, and go on with \[plan → run/, KEYS.down, KEYS.down);
    await box.signalled('splitting');
    const folder = box.runFolder(readdirSync(join(box.repo, '.workflow/.execution')).find((run) => /^DO/.test(run)));
    process.kill(
      JSON.parse(box.read(join(folder, 'executions.ndjson')).match(/.*"run.resumed".*/)[0]).writer.pid,
      'SIGKILL',
    );
    await second.done;

    const { code, output, json } = await box.planfold('do', '--continue', '--skip', 'run', '-y', '--json');
    expect([code, json.result.chain], output).toEqual([0, ['plan']]);
    expect(statuses(json.result)).toEqual(['debug skipped', 'plan completed', 'run skipped']);
    expect(box.calls().filter((call) => /^(classify|R1|TASK)/.test(call))).toEqual(['R1-hypotheses.1', 'classify.1']);
    expect(box.prompt('classify.1')).toContain('a second approver');
  },
);

test('the plans that a request names are merged and run, and a failed step fails the chain', async () => {
  const box = sandbox({
    'a.json': { tasks: [{ id: 'A', title: 'Write the greeting', run: 'echo hello > greeting' }] },
    'b.json': { tasks: [{ id: 'B', title: 'Copy a signal', run: 'cp "$SCRATCH/ready" ready' }] },
  });
  const first = await box.planfold('do', '合并a.json和b.json', '--retries', '0', '-y', '--json');
  expect([first.code, first.json.error], first.output).toEqual([1, expect.stringContaining('at run, step 2 of 2')]);
  const chain = JSON.parse(box.read(join(box.runFolder(first.json.run), 'chain.json')));
  expect(statuses(chain)).toEqual(['merge-plans completed', 'run failed']);

  box.signal('ready');
  const { code, output, json } = await box.planfold('do', '--continue', '-y', '--json');
  const { run, branch } = json.result.steps[1];
  expect([code, run], output).toEqual([0, chain.steps[1].run]);
  expect(box.git('diff', '--name-only', 'main', branch)).toBe('greeting\nready');
});

test('an analysis is only written down', async () => {
  const conclusion = { point: 'No limiter', evidence: 'The list is empty', files: [], confidence: 'high' };
  const box = planningBox({
    ...each('perspective', ['technical', 'architectural', 'business', 'domain'], opinion('It is unbounded')),
    conclude: {
      summary: 'Slow',
      disagreements: [],
      key_conclusions: [conclusion],
      recommendations: [],
      open_questions: [],
    },
  });
  const { code, output, json } = await box.planfold('do', 'analyze why the import fails', '-y', '--json');
  expect([code, runsIn(box)], output).toEqual([0, ['ANALYZE', 'DO']]);
  expect(box.json(json.result.steps[0].output)).toMatchObject({ topic: 'analyze why the import fails' });
});

test.each([
  ['discovery', 'review this for security problems'],
  ['cleanup', 'remove dead code from the parser'],
])('%s goes to remediate, with the request as its focus', async (type, request) => {
  // Outside a repository the first is only a guess, which no agent can be asked about.
  const box = workspace(
    type === 'discovery' ? { repos: { repo: { 'parser.js': '' } } } : { files: { 'parser.js': '' } },
  );
  box.script({ 'analyze-repo': analysis([]) });
  const { code, output, json } = await box.planfold('do', request, ...box.agentFlags, '-y', '--json');
  expect([code, json.result.type, statuses(json.result)], output).toEqual([0, type, ['remediate completed']]);
  expect(box.prompt('analyze-repo')).toContain(request);
});
