import { readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { findPlans } from '../../packages/plans/src/find.ts';
import { loadPlan } from '../../packages/plans/src/load.ts';
import { sandbox, signal, until, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';
import { change, CLASH, domain, domainPlan, PROJECT, split, task, THREE_DOMAINS } from './answers.ts';
import { planningBox } from './support.ts';

const REQUEST = 'add rate limiting';

test('one sentence becomes a plan that reads back, keeps edits, and runs', async () => {
  const box = planningBox({
    ...THREE_DOMAINS,
    ...CLASH,
    // Neither ends before the other has begun.
    'domain-limiter.sh': `${signal('limiter')}; ${waitFor('metrics')}; echo stray > stray.txt; rm README.md`,
    'domain-metrics.sh': `${signal('metrics')}; ${waitFor('limiter')}`,
    split: { ...THREE_DOMAINS.split, summary: 'TASK-999: <script>x</script> [a](b)\n# Heading' },
  });
  const planned = await box.planfold('plan', REQUEST, '-y', '--json');
  expect(planned.code, planned.output).toBe(0);
  const { folder, ...result } = planned.json.result;
  expect(basename(folder)).toMatch(/^CPLAN-add-rate-limiting-\d{4}-\d\d-\d\d$/);
  expect(result).toMatchObject({ tasks: ['TASK-001', 'TASK-101', 'TASK-201'], plan: join(folder, '.task'), run: null });
  expect(planned.stderr).toMatch(/Wave 2\n {2}TASK-201 {2}Refuse with 429[^]*file_conflict \(high\)/);
  expect(box.git('status', '--porcelain')).toBe('?? .workflow/');
  expect(readdirSync(folder).sort().join(' ')).toBe(
    '.task IMPL_PLAN.md agents conflict-resolution.json conflicts.json context-package.json execution-groups.json ' +
      'execution-strategy.md plan-note.md plan.json plan.md planning-notes.md requirement-analysis.json',
  );

  const context = box.json(folder, 'context-package.json');
  expect(context.prioritized_context.priority_tiers.critical.map(({ path }) => path)).toEqual(['src/server.js']);
  const constraints = [
    'A throttle exists already. → Replace: Replace the old throttle',
    'Keep its settings? → Yes, all',
  ];
  expect(box.json(folder, 'conflict-resolution.json').planning_constraints).toEqual(constraints);
  expect(box.prompt('domain-api.1')).toContain(constraints[0]);
  expect(box.prompt('domain-api.1')).toContain('take(key) gives false');
  expect(box.prompt('domain-api.1')).not.toMatch(/Count refusals|imagined/);
  const ranges = box.json(folder, 'requirement-analysis.json').sub_domains.map((each) => each.task_id_range.join());
  expect(ranges).toEqual(['1,100', '101,200', '201,300']);
  const { conflicts } = box.json(folder, 'conflicts.json');
  expect(
    conflicts.map(({ type, severity, file, tasks_involved }) => [type, severity, file, ...tasks_involved]),
  ).toEqual([
    ['cross_group_file_conflict', 'critical', 'src/server.js', 'TASK-101', 'TASK-201'],
    ['file_conflict', 'high', 'src/server.js', 'TASK-101', 'TASK-201'],
    ['strategy_conflict', 'medium', 'src/server.js', 'TASK-101', 'TASK-201'],
  ]);
  expect(box.read(join(folder, 'plan.md'))).toContain('TASK-999: &lt;script>x&lt;/script> \\[a\\](b) # Heading');

  const edited = join(folder, '.task/TASK-101.json');
  box.write({ [edited]: { ...box.json(edited), title: 'Count what is refused' } });
  const { json } = await box.planfold('check', join(folder, 'plan-note.md'), '--json');
  expect(json).toMatchObject({ ok: true, source: result.plan, conflicts, without_checks: [] });
  expect(json.tasks[1].title).toBe('Count what is refused');
  for (const name of ['plan.json', 'plan.md', 'IMPL_PLAN.md'])
    expect(loadPlan(join(folder, name))).toMatchObject({ plan: { source: result.plan }, problems: [] });

  const page = box.read(join(folder, 'plan.md'));
  rmSync(join(folder, 'plan.md'));
  expect((await box.planfold('replay')).code).toBe(0);
  expect(box.read(join(folder, 'plan.md'))).toBe(page);

  box.write({ [join(folder, 'plan.md')]: `${page}\nMy remark\n` });
  const calls = box.calls();
  const ran = await box.planfold('plan', '--continue', '--run', '-y', '--json');
  expect(ran.code, ran.output).toBe(0);
  expect(box.calls()).toEqual([...calls, 'TASK-001.1', 'TASK-101.1', 'TASK-201.1'].sort());
  expect(ran.json.result.run.run).toMatch(/^EXEC-cplan-add-rate-limiting-\d{4}-\d\d-\d\d-\w{7}$/);
  expect(box.git('log', '--format=%s', ran.json.result.run.branch)).toMatch(/count what is refused/i);
  expect(box.prompt('TASK-201.1')).toContain(constraints[1]);
  for (const text of [page, box.prompt('TASK-001.1'), box.prompt('TASK-201.1')])
    expect(text).toContain('routes must stay an array');
  expect(box.prompt('TASK-101.1')).not.toContain('Count refusals [metrics]');
  expect(box.read(join(folder, 'plan.md'))).toContain('My remark');
});

test('a bad answer is sent back, a domain that stays bad loses no other, and no plan is made up', async () => {
  const bucket = task('TASK-001', 'Add a token bucket', [change('src/bucket.js')]);
  const count = (id, more) => task(id, `Count ${id}`, [change(`${id}.js`)], more);
  const box = planningBox({
    ...THREE_DOMAINS,
    'split.1': 'I would split it in three.',
    'domain-limiter.1': domainPlan({ ...bucket, files: [change('src/imagined.js', 'modify')] }),
    'domain-metrics': domainPlan(
      count('TASK-101', { depends_on: ['TASK-102'] }),
      count('TASK-102', { depends_on: ['TASK-101'] }),
    ),
  });
  const failed = await box.planfold('plan', REQUEST, '-y', '--json');
  expect(failed.code, failed.output).toBe(1);
  expect(failed.json).toMatchObject({ ok: false, result: null });
  expect(failed.json.error).toMatch(/metrics was not planned: .*cycle: TASK-101 -> TASK-102 -> TASK-101/);
  expect(box.prompt('split.2')).toContain('The answer holds no JSON.');
  expect(box.prompt('domain-limiter.2')).toContain('is to modify src/imagined.js, which does not exist');
  expect(box.calls().filter((call) => call.startsWith('domain-metrics'))).toHaveLength(3);
  expect(readdirSync(join(box.session(), 'agents')).sort()).toEqual(['api', 'limiter']);
  expect(findPlans(box.repo)).toEqual([]);
  expect((await box.planfold('retry', '--failed')).stderr).toMatch(/latest run, PLAN-add[^]*planfold plan --continue/);

  const calls = box.calls();
  // This time it plans the limiter's task again, with a check of its own.
  const twin = { ...bucket, id: 'TASK-102', verify: ['test -s src/bucket.js'] };
  box.answer({ 'domain-metrics': domainPlan(count('TASK-101', { depends_on: ['TASK-102'] }), twin) });
  const continued = await box.planfold('plan', '--continue', '-y');
  expect(continued.code, continued.output).toBe(0);
  expect(box.calls()).toEqual([...calls, 'domain-metrics.4'].sort());
  expect((await box.planfold('run', '--dry-run', '--json')).json.tasks).toMatchObject([
    { id: 'TASK-001', verify: [...bucket.verify, ...twin.verify] },
    { id: 'TASK-101', depends_on: ['TASK-001'] },
    { id: 'TASK-201' },
  ]);
});

test('killed after two of three domains, it asks only for the third', async () => {
  const box = planningBox({ ...THREE_DOMAINS, 'domain-api.sh': `${signal('third')}; ${waitFor('go')}` });
  const { child, done } = box.start(['plan', REQUEST, '-y']);
  await box.signalled('third');
  await until(() => box.exists(join(box.session(), 'agents/metrics/plan.json')));
  child.kill('SIGKILL');
  box.signal('go');
  await done;
  const calls = box.calls();

  const continued = await box.planfold('plan', '--continue', '-y', '--json');
  expect(continued.code, continued.output).toBe(0);
  expect(box.calls()).toEqual([...calls, 'domain-api.2'].sort());
  expect(continued.json.result).toMatchObject({ folder: box.session(), domains: ['limiter', 'metrics', 'api'] });
});

test.skipIf(!hasTerminal)('at a terminal the user picks the strategy, adjusts the split and groups it', async () => {
  const box = planningBox({
    ...THREE_DOMAINS,
    ...CLASH,
    'split-2': split(domain('limiter'), domain('metrics')),
  });
  const terminal = startOnTerminal(box, ['plan', REQUEST, '--group-strategy', 'manual'], { cols: 120, rows: 60 });
  const reply = async (question, ...keys) => {
    await terminal.shows(question);
    terminal.press(...keys, KEYS.enter);
  };
  await reply(/◆ +Use these commands/);
  await reply(/- It takes time[^]*◆ +A throttle exists already[^]*● Replace.*\(recommended\)/, KEYS.down);
  await reply(/api: All about api[^]*◆ +Plan these domains/, KEYS.down);
  await reply(/◆ +What should change/, 'drop the api');
  await reply(/2 domains[^]*◆ +Plan these domains/);
  await reply(/◆ +Which group does limiter/, KEYS.down);
  await reply(/◆ +Which group does metrics/);
  await reply(/Wave 1[^]*◆ +Run it now/, KEYS.down, KEYS.down);
  expect(await terminal.done, terminal.screen()).toBe(0);

  expect(box.prompt('split-2.1')).toMatch(/Extend the old throttle[^]*drop the api/);
  expect(box.json(box.session(), 'conflict-resolution.json').resolved_conflicts).toMatchObject([
    { strategy_name: 'Extend', decided_by: 'user' },
  ]);
  expect(box.json(box.session(), '.task/TASK-001.json').execution_group).toBe('EG-002');
  expect(box.calls().join()).not.toMatch(/TASK-|domain-api/);
  expect(terminal.screen()).not.toContain('Tried');
});

test('a Chinese requirements file, saved on Windows, gives a new project a plan in Chinese', async () => {
  const first = task('TASK-001', '添加令牌桶', [change('bucket.js')]);
  const box = planningBox(
    {
      split: { ...split(domain('limiter')), summary: '限制请求频率' },
      'domain-limiter.1': domainPlan({ ...first, title: 'Add a token bucket' }),
      'domain-limiter': domainPlan(first),
    },
    { files: {} },
  );
  box.write({ '需求.md': Buffer.from('\uFEFF# 给 API 添加限流\r\n\r\n每分钟六十次\r\n', 'utf16le') });
  const { code, output, json } = await box.planfold('plan', '需求.md', '-y', '--json');
  expect(code, output).toBe(0);
  expect(json.result.session).toMatch(/^CPLAN-给-api-添加限流-\d{4}/);
  expect(box.prompt('split.1')).toMatch(/限流\n\n每分钟六十次\n[^]*Write all prose in Chinese[^]*new project/);
  expect(box.json(json.result.plan, 'TASK-001.json').title).toBe('添加令牌桶');
});

test('what cannot be planned is refused before anything is written', async () => {
  const box = sandbox(PROJECT);
  const refusals = [
    [['plan', REQUEST], /no agent was found on PATH[^]*npm install/],
    [['run'], /No plan was found.*planfold plan "/],
    [['plan', REQUEST, '--continue'], /takes no new request/],
    [['analyze', 'why', '--perspectives', 'legal'], /no perspective "legal"[^]*technical/],
  ];
  for (const [args, message] of refusals) {
    const { code, stderr } = await box.planfold(...args, '-y');
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  }
  expect(box.exists('.workflow')).toBe(false);
});
