import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox, signal, waitFor, withTasks } from '../support/sandbox.ts';
import { statuses } from './support.ts';

const line = (value) => `echo '${JSON.stringify(value)}'`;
const result = (fields) => line({ type: 'result', subtype: 'success', is_error: false, result: 'Done.', ...fields });
const SPENDS = result({ total_cost_usd: 0.6, modelUsage: { any: { inputTokens: 90, outputTokens: 10 } } });

/** Puts a program on PATH that speaks as Claude Code does. The real one is driven by `npm run test:real`. */
function installClaude(box, script) {
  const record = '[ $1 = auth ] && exit; cat > /dev/null; echo "$PLANFOLD_TASK_ID $*" >> $SCRATCH/calls';
  box.write({ [join(box.bin, 'claude')]: `#!/usr/bin/env bash\n${record}\n${script}\n` });
  return () => box.read('../scratch/calls').trimEnd().split('\n');
}

test("auto takes the task's own agent, then the rules, then the next one installed", async () => {
  const box = sandbox({
    'planfold.config.json': {
      agents: { claude: {}, writer: { command: 'touch $PLANFOLD_TASK_ID' } },
      routing: [
        { type: 'docs', agent: 'writer' },
        { complexity: 'high', agent: 'codex', model: 'not-for-claude' },
        { complexity: ['high'], model: 'large' },
      ],
    },
  });
  const calls = installClaude(box, `touch $PLANFOLD_TASK_ID; ${SPENDS}`);
  const run = await box.run([
    { id: 'own', type: 'docs', agent: 'claude', model: 'small' },
    { id: 'ruled', type: 'docs' },
    { id: 'hard', complexity: 'high', type: 'bugfix' },
  ]);

  expect(run.json.tasks.map(({ agent, cost_usd }) => [agent, cost_usd])).toEqual([
    ['claude', 0.6],
    ['writer', null],
    ['claude', 0.6],
  ]);
  expect(
    calls()
      .map((call) => /^(\w+) .*--model (\S+)/.exec(call).slice(1).join(' '))
      .sort(),
  ).toEqual(['hard large', 'own small']);
  expect(run.json.cost_usd).toBeNull();
  expect(run.stderr).toContain('at least $1.20 (cost unknown for 1 call)');
  const promptOf = (id) => box.read(join(box.runFolder(), `attempts/${id}/1/prompt.md`));
  expect([promptOf('ruled'), promptOf('hard')]).toEqual([
    expect.stringContaining('Write documentation'),
    expect.stringContaining('Fix this problem at its cause'),
  ]);
});

test('no attempt starts past the budget, and --continue goes on with a higher one', async () => {
  const box = sandbox();
  installClaude(box, `touch $PLANFOLD_TASK_ID; ${SPENDS}`);
  const first = await box.run(
    ['a', 'b', 'c', 'd'].map((id) => ({ id })),
    '--budget',
    '1',
    '-c',
    '1',
  );
  expect([first.code, ...statuses(first)]).toEqual([1, 'completed', 'completed', 'waiting', 'waiting']);
  expect(first.json).toMatchObject({ tokens: 200, cost_usd: 1.2 });
  expect(first.stderr).toMatch(/--continue --budget/);

  const second = await box.planfold('run', '--continue', '--budget', '9', '--token-budget', '300', '--json');
  expect(statuses(second)).toEqual(['completed', 'completed', 'completed', 'waiting']);
  expect(box.read(join(box.runFolder(), 'results.csv'))).toContain(',100,0.6,');

  const unenforced = await box.planfold(
    'run',
    box.plan([{ id: 'x' }], 'other.json'),
    '--budget',
    '1',
    '--agent-cmd',
    'true',
  );
  expect(unenforced.stderr).toContain('The budget cannot be enforced');
});

test.each([
  ['an attempt', '*acceptEdits*'],
  ['a review', '*dontAsk*'],
])('what %s had spent when planfold was killed is unknown, not zero', async (_, flags) => {
  const box = sandbox();
  installClaude(box, `case "$*" in ${flags}) ${signal('asked')}; ${waitFor('never')} ;; esac; touch a; ${SPENDS}`);
  const { child, done } = box.start(['run', box.plan([{ id: 'A' }]), '-y', '--review']);
  await box.signalled('asked');
  child.kill('SIGKILL');
  await done;
  const { json } = await box.planfold('stop', '--json');
  expect([json.cost_usd, json.tokens, json.tasks[0].cost_usd]).toEqual([null, null, null]);
});

test('a usage limit parks its tasks until the reset, or moves them to a fallback, and costs no retry', async () => {
  const limited = (seconds) =>
    `echo '{"type":"rate_limit_event","rate_limit_info":{"status":"rejected","resetsAt":'$(($(date +%s) + ${seconds}))'}}'; ${result({ is_error: true, api_error_status: 429, result: 'Limit reached.' })}`;
  const parking = sandbox();
  installClaude(
    parking,
    `if [ $PLANFOLD_ATTEMPT = 1 ]; then touch begun; ${limited(3)}; else mv begun finished; ${SPENDS}; fi`,
  );
  const parked = parking.run([{ id: 'a' }], '--retries', '0');

  const moving = sandbox({
    'planfold.config.json': {
      agent: 'claude',
      fallback: ['spare'],
      agents: { spare: { command: 'touch $PLANFOLD_TASK_ID' } },
    },
  });
  const calls = installClaude(moving, limited(3600));
  const moved = await moving.run([{ id: 'a' }, { id: 'b' }], '--retries', '0', '-c', '1');
  expect([moved.code, moved.task('a').agent, calls().length]).toEqual([0, 'spare', 1]);

  expect((await parked).task('a')).toMatchObject({ status: 'completed', attempts: 2 });
  const events = parking.events();
  expect(events.find(({ type }) => type === 'task.waiting')).toMatchObject({ on: 'agent' });
  const restart = events.findLast(({ type }) => type === 'attempt.started');
  expect(Date.parse(restart.ts)).toBeGreaterThanOrEqual(events.find(({ pause }) => pause).pause.until);
});

test('an outage past maxWait stops the run, bills no other agent and fails no task, and --continue goes on', async () => {
  const box = sandbox({ 'planfold.config.json': { agents: { claude: {}, other: { command: 'touch billed' } } } });
  const down = result({ is_error: true, api_error_status: 503, result: 'Down.' });
  const calls = installClaude(box, `if [ -e $SCRATCH/back ]; then touch done; ${SPENDS}; else ${down}; fi`);
  const first = await box.run([{ id: 'a' }], '--retries', '0', '--max-wait', '0.2');

  expect([first.code, first.json.status, calls().length, ...statuses(first)]).toEqual([1, 'interrupted', 2, 'waiting']);
  expect(box.events().find(({ pause }) => pause).pause.message).toMatch(/waiting for its provider.*next try at 2/);
  expect((await box.planfold('status')).stdout).toContain('used up maxWait');
  box.signal('back');
  expect((await box.planfold('run', '--continue', '-y')).code).toBe(0);
});

test('a bad login stops that agent once, with the fix, and fails no task', async () => {
  const box = sandbox();
  const calls = installClaude(
    box,
    `if [ -e $SCRATCH/login ]; then touch $PLANFOLD_TASK_ID; ${SPENDS}; else ${result({ is_error: true, api_error_status: 401, result: 'Bad key.' })}; fi`,
  );
  const first = await box.run([{ id: 'a' }, { id: 'b' }, { id: 'c', run: 'touch c' }], '-c', '1');

  expect([first.code, calls().length, ...statuses(first)]).toEqual([1, 1, 'waiting', 'waiting', 'completed']);
  expect(first.task('b').error).toMatch(/Bad key.*\/login/);
  box.signal('login');
  expect((await box.planfold('run', '--continue')).code).toBe(0);
});

test('already_done is decided by checks, blocked is taken at its word, and neither is retried', async () => {
  const box = sandbox();
  const agent = `cat; case $PLANFOLD_TASK_ID in
    blocked) ${line({ status: 'blocked', reason: 'it needs a deploy' })} ;;
    echoes) touch echoes ;;
    *) ${line({ status: 'already_done' })} ;; esac`;
  const run = await box.run(
    [
      { id: 'true', verify: 'test -f README.md' },
      { id: 'false', verify: 'test -f missing' },
      { id: 'unknown' },
      { id: 'blocked' },
      { id: 'echoes' },
    ],
    ...['--agent-cmd', agent],
  );

  expect(run.json.tasks.map(({ status, attempts }) => `${status} ${attempts}`)).toEqual([
    'completed 1',
    'failed 1',
    'failed 1',
    'failed 1',
    'completed 1',
  ]);
  expect(run.task('true')).toMatchObject({ evidence: 'checked', commit: null });
  expect(run.task('unknown').error).toContain('no check and no reviewer');
  expect(run.task('blocked').error).toBe('blocked: it needs a deploy');
});

test('the reviewer judges tasks that have no check, and its reasons reach the next attempt', async () => {
  const box = sandbox({
    '../agent.sh': `prompt=$(cat); verdict() { echo "My verdict: {\\"criteria\\": [{\\"met\\": $1, \\"reason\\": \\"$2\\"}]}"; }
      case "$prompt" in
        "# Review of task polite"*) if grep -q please polite; then verdict true 'it says please'; else verdict false 'it is rude'; fi ;;
        "# Review of task meddled"*) echo mended > meddled; verdict true 'I mended it' ;;
        "# Review of task vague"*) echo x >> $SCRATCH/asked; echo 'Looks fine to me.' ;;
        "# Review"*) exit 1 ;;
        *"it is rude"*) echo please > polite ;;
        *) echo now > $PLANFOLD_TASK_ID; [ $PLANFOLD_TASK_ID != vague ] || seq 30000 > long ;;
      esac`,
  });
  const tasks = [
    { id: 'polite', convergence: { criteria: ['It asks nicely'] } },
    { id: 'meddled' },
    { id: 'vague' },
    { id: 'checked', verify: 'test -f checked' },
  ];
  const flags = ['--agent-cmd', `bash ${box.root}/agent.sh`];
  expect((await box.planfold('run', box.plan(tasks), ...flags)).stdout).toMatch(
    /3 agent tasks have no check of their own.*--review/,
  );

  const run = await box.run(tasks, ...flags, '--review');
  expect(run.json.tasks.map(({ evidence, status }) => evidence ?? status)).toEqual([
    'reviewed',
    'failed',
    'failed',
    'proven',
  ]);
  expect(run.task('polite').attempts).toBe(2);
  expect(run.stderr).toContain('1 reviewed: model-judged');
  expect(box.git('show', `${run.task('meddled').ref}:meddled`)).toBe('now');
  expect(box.read('../scratch/asked')).toBe('x\nx\nx\n');
  const askedOf = (id) => box.read(join(box.runFolder(), `attempts/${id}/1/review-prompt.md`));
  expect(askedOf('vague')).toMatch(/cut short.*: long, vague\./);
  expect(askedOf('polite')).not.toContain('cut short');
});

test('a prompt stands alone, and carries what other tasks learned about its files', async () => {
  const box = sandbox({
    'api.js': 'export function oldName() {}\n',
    '.workflow/project-guidelines.json': { constraints: { security: ['Never log tokens'] } },
    '.workflow/project-tech.json': { overview: { language: 'Elvish' }, _metadata: { by: 'a tool' } },
  });
  const post = (type, data) => `${line({ worker: 'first', type, data })} >> "$PLANFOLD_DISCOVERIES"`;
  const posts = [
    post('test_command', { command: 'make verify' }),
    post('test_command', { command: 'a later duplicate' }),
    post('note', { severity: 'Critical', message: 'the schema moved', files: ['db.sql'] }),
    post('note', { severity: 'low', message: 'mind the tabs', files: ['src/b.js'] }),
    post('note', { severity: 'low', message: 'unrelated remark', files: ['docs/a.md'] }),
    `${line({ summary: 'off the schema' })} >> "$PLANFOLD_DISCOVERIES"`,
  ];
  const run = await box.run(
    [
      { id: 'first', run: `${posts.join('; ')}; echo 'export function newName() {}' > api.js; echo the first finding` },
      { id: 'aside', run: 'echo a finding from aside' },
      { id: 'stranger', run: 'echo a finding of no concern' },
      { id: 'gate', depends_on: ['first', 'aside', 'stranger'], run: 'true' },
      {
        id: 'second',
        description: 'The long description',
        depends_on: ['first', 'gate'],
        context_from: ['aside'],
        files: ['src'],
        convergence: { criteria: ['It is fast'], definition_of_done: 'Shipped' },
        verify: 'test -f second',
        ticket: 'ABC-12',
      },
    ],
    ...['--agent-cmd', 'cat > $SCRATCH/prompt; touch second', '--note', 'Speak softly'],
  );
  expect(run.code).toBe(0);

  const prompt = box.read('../scratch/prompt');
  const own = [
    'The long description',
    'It is fast',
    'Shipped',
    'test -f second',
    'ABC-12',
    'Speak softly',
    '"blocked"',
  ];
  const shared = [
    'the first finding',
    'from aside',
    'make verify',
    'the schema moved',
    'mind the tabs',
    'off the schema',
    'renamed: oldName',
    'Never log tokens',
    'Elvish',
  ];
  for (const text of [...own, ...shared]) expect(prompt).toContain(text);
  for (const text of ['no concern', 'a later duplicate', 'unrelated remark', 'a tool'])
    expect(prompt).not.toContain(text);

  await box.planfold('discoveries', 'add', 'blocker', 'the vendor is down');
  const { json } = withTasks(await box.planfold('discoveries', '--json'));
  expect(json.discoveries).toHaveLength(6);
  expect(json.discoveries.at(-1)).toMatchObject({
    worker: 'user',
    type: 'blocker',
    data: { issue: 'the vendor is down' },
  });
});
