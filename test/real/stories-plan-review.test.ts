// What happens to a plan between its planner and its run: approval, trial, revision and verification.
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { change, PROJECT, task } from '../planning/answers.ts';
import { planningBox } from '../planning/support.ts';
import { signal, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

const small = (...tasks) => ({
  summary: 'Requests are limited',
  approach: 'A token bucket',
  complexity: 'low',
  constraints: ['routes in src/server.js must stay an array'],
  tasks,
});
const BUCKET = task('TASK-001', 'Add a token bucket', [change('src/bucket.js')], { risks: ['Memory grows by client'] });
const REFUSE = task('TASK-002', 'Refuse with 429', [change('src/refuse.js')], { depends_on: ['TASK-001'] });
const COUNT = task('TASK-003', 'Count refusals', [change('src/count.js')]);
const mending = (edit, stands = []) => ({ explanation: 'Mended', edit, stands });
const PLAN = ['plan', '--small', 'add rate limiting'];

/** Kills the command while the agent of `step` is at work. */
async function killedAt(box, step, args) {
  box.answer({ [`${step}.sh`]: `if [ $n = 1 ]; then ${signal(step)}; ${waitFor('never')}; fi` });
  const { child, done } = box.start(args);
  await box.signalled(step);
  child.kill('SIGKILL');
  await done;
}

test('checks that pass or cannot start go back to their planner, and honest ones do not', async () => {
  const counted = 'echo tried >> "$SCRATCH/tries"; test -s src/bucket.js';
  const guard = 'grep -q routes src/server.js';
  const box = planningBox({
    small: small(
      { ...BUCKET, verify: [counted, 'node src/bucket.js', 'test -s README.md\r\ntrue'] },
      { ...REFUSE, verify: ['node src/bucket.js', 'node src/typo.js', 'Run the tests by hand', guard] },
      task('TASK-003', 'Tidy the server', [change('src/server.js', 'modify')], { type: 'refactor', verify: [guard] }),
    ),
    'mend-checks-1.2': mending([{ id: 'TASK-003', verify: REFUSE.verify }]),
    'mend-checks-1': mending(
      [
        { id: 'TASK-001', verify: [counted, 'node src/bucket.js'] },
        { id: 'TASK-002', verify: [...REFUSE.verify, guard] },
      ],
      [{ task: 'TASK-002', command: guard, reason: 'The routes have to stay' }],
    ),
  });
  await killedAt(box, 'mend-checks-1', [...PLAN, '-y']);
  const { code, output, json } = await box.planfold('plan', '--continue', '-y', '--json');
  expect([code, box.read(join(box.scratch, 'tries'))], output).toEqual([0, 'tried\n']);
  expect(box.prompt('mend-checks-1.1').match(/^### .*\n\n```\n.*/gm)).toEqual([
    expect.stringMatching(/TASK-001.*passes already[^]*README/),
    expect.stringMatching(/TASK-002.*cannot start[^]*typo/),
    expect.stringMatching(/TASK-002.*cannot start[^]*by hand/),
    expect.stringMatching(/TASK-002.*passes already[^]*routes/),
  ]);
  expect(box.prompt('mend-checks-1.1')).toContain('Cannot find module');
  expect(box.prompt('mend-checks-1.3')).toMatch(/No check of TASK-003 was at fault[^]*TASK-001 still has/);
  expect(json.result.checks.map(({ task, outcome }) => `${task.at(-1)} ${outcome}`).sort()).toEqual([
    ...['1 awaits', '1 fails', '2 awaits', '2 passes', '3 guards'],
  ]);
  expect(box.json(json.result.plan, 'TASK-002.json').verify).toEqual([...REFUSE.verify, guard]);
  expect(box.read(join(json.result.folder, 'plan.md'))).toMatch(
    /Goal\n\nRequests are limited[^]*stay an array[^]*create src\/bucket.js[^]*test -s src\/bucket.js\n```\n\nTried: it fails[^]*Memory grows[^]*stands by it: The routes/,
  );
  expect(output.match(/CPLAN-[\w-]+\/[\w.]*\w/g).map((path) => path.split('/')[1])).toSatisfy((names) =>
    names.every((name) => ['plan.md', '.task'].includes(name)),
  );
});

test.skipIf(!hasTerminal)('no check runs before its yes, a changed one needs another, and the run none', async () => {
  const marking = (name, rest) => `touch "$SCRATCH/${name}"; ${rest}`;
  const box = planningBox({
    small: small({ ...BUCKET, verify: [marking('first', 'true')] }),
    'mend-checks-1': mending([{ id: 'TASK-001', verify: [marking('second', 'test -s src/bucket.js')] }]),
  });
  const ran = () => ['first', 'second'].filter((name) => box.exists(join(box.scratch, name)));
  const terminal = startOnTerminal(box, PLAN, { cols: 120, rows: 120 });
  for (const [question, before] of [
    [/◆ +Use these commands/, []],
    [/check +touch .*first[^]*◆ +Run it now/, []],
    [/TASK-001 check: touch .*second[^]*◆ +These commands are new/, ['first']],
  ]) {
    await terminal.shows(question);
    expect(ran()).toEqual(before);
    terminal.press(KEYS.enter);
  }
  expect(await terminal.done, terminal.screen()).toBe(0);
  expect(box.calls()).toEqual(['TASK-001.1', 'mend-checks-1.1', 'small.1']);
  expect(box.prompt('TASK-001.1')).toMatch(/must stay an array/);
});

test('a revision keeps ids, hand edits and landed work, and is finished after a kill or a failed write', async () => {
  const added = task('TASK-004', 'Send Retry-After', [change('src/after.js')], { depends_on: ['TASK-002'] });
  const edit = { id: 'TASK-002', title: 'Refuse with 503', description: 'Theirs', criteria: ['It gives 503'] };
  const box = planningBox({
    small: small(BUCKET, REFUSE, COUNT),
    'revise.2': { explanation: 'x', edit: [{ id: 'TASK-001', title: 'Redo it' }], add: [{ ...added, id: 'TASK-003' }] },
    revise: {
      explanation: 'It now gives 503',
      overview: { constraints: ['Refusals are 503'] },
      ...{ edit: [edit], add: [added], drop: ['TASK-003'] },
    },
  });
  const { plan, folder } = (await box.planfold(...PLAN, '-y', '--json')).json.result;
  const first = await box.planfold('run', '--only', 'TASK-001', '-y', '--json');
  const [file, page] = [join(plan, 'TASK-002.json'), join(folder, 'plan.md')];
  const mine = box.read(file).replace(REFUSE.description, 'Mine').replace('"TASK-002 is done"', '$&, "It logs"');
  const edited = mine.replace('{\n', '{\n  // Ask Kim\n  "ticket": {"n": 7},\n').replaceAll('\n', '\r\n');
  box.write({ [file]: edited, [page]: `${box.read(page)}My remark\n` });
  const bucket = box.read(join(plan, 'TASK-001.json'));

  await killedAt(box, 'revise', ['plan', '--revise', 'use 503, and count nothing', '-y']);
  // The last file cannot be written, which leaves what a kill between two files would.
  if (process.getuid() !== 0) {
    chmodSync(join(folder, 'plan.json'), 0o444);
    const failed = await box.planfold('plan', '--continue', '-y');
    expect([failed.code, failed.stderr], failed.output).toEqual([1, expect.stringContaining('Cannot write')]);
    expect(failed.output).toMatch(/undo an edit of yours[^]*- title: Refuse with 429\n.*\+ title: Refuse with 503/);
    chmodSync(join(folder, 'plan.json'), 0o644);
  }
  const { code, output, json } = await box.planfold('plan', '--continue', '--run', '-y', '--json');
  expect(code, output).toBe(0);
  expect(box.prompt('revise.3')).toMatch(/"ticket"[^]*TASK-001 is finished[^]*The id TASK-003 is taken/);
  expect(box.read(join(plan, 'TASK-001.json'))).toBe(bucket);
  const withoutCriteria = (text) => text.replace(/"criteria": \[[^\]]*\]/, '');
  expect(withoutCriteria(box.read(file))).toBe(
    withoutCriteria(edited).replace('"Refuse with 429"', '"Refuse with 503"'),
  );
  expect(box.read(page)).toMatch(
    /count nothing[^]*Refusals are 503[^]*with 503\n\nMine[^]*\n\n- It gives 503\n- It logs\n[^]*refusals \(left out\)[^]*Retry-After/,
  );
  const kept = readdirSync(folder).filter((name) => /^plan\.\w+\.md$/.test(name));
  expect(kept.map((name) => box.read(join(folder, name)))).toEqual([expect.stringContaining('My remark')]);
  expect(box.json(folder, 'plan.json').task_ids).toEqual(json.result.tasks);
  expect(json.result.run.run).toBe(first.json.run);
  expect(box.calls().filter((call) => call.startsWith('TASK'))).toEqual(['TASK-001.1', 'TASK-002.1', 'TASK-004.1']);
});

const covers = (...covered_by) => ({ requirements: [{ requirement: 'Refuse the rest', covered_by }], findings: [] });

test('a new plan that misses a requirement is repaired once, and is not run while it still fails', async () => {
  const box = planningBox({
    small: small(BUCKET),
    'verify.1': covers('TASK-009'),
    verify: covers(),
    repair: { explanation: 'Added', add: [REFUSE] },
    'verify-again': {
      ...covers('TASK-002'),
      findings: [{ kind: 'consistency', severity: 'high', tasks: ['TASK-002'], problem: 'Two names.', remedy: 'One.' }],
    },
  });
  await killedAt(box, 'verify-again', [...PLAN, '--verify', '--verify', 'test -s README.md', '--run', '-y']);
  const { code, output, json } = await box.planfold('plan', '--continue', '-y', '--json');
  expect([code, json.error], output).toEqual([1, 'The plan has failed its verification.']);
  expect(output).toContain('Verdict: fail. It covers 0 of 1 requirement.');
  expect(json.result).toMatchObject({ tasks: ['TASK-001', 'TASK-002'], verification: { repaired: true }, run: null });
  expect(box.calls().join(' ')).toBe('repair.1 small.1 verify-again.1 verify-again.2 verify.1 verify.2');
  expect(box.prompt('repair.1')).toContain('No task covers this: Refuse the rest');
  expect(box.read(join(json.result.folder, 'plan.md'))).toMatch(/\*\*fail\*\*[^]*Two names/);

  box.answer({ verify: covers('TASK-002') });
  const again = await box.planfold('plan', '--verify', '--verify', 'test -s README.md', '--run', '-y', '--json');
  expect([again.code, again.json.result.verification.verdict], again.output).toEqual([0, 'pass']);
  expect(box.prompt('verify.3')).toContain('add rate limiting');
  expect(box.prompt('TASK-002.1')).toContain('test -s README.md');
});

test('a plan that was brought is verified, and its repair goes into a copy; what cannot be done is said', async () => {
  const text = '# Limits\n\n- [x] T1 Add a bucket\n- [ ] T2 Count refusals\n';
  const box = planningBox(
    {
      small: small(BUCKET, COUNT),
      verify: covers(),
      repair: { explanation: 'Added', add: [{ ...COUNT, id: 'T3' }] },
      'verify-again': covers('T3'),
    },
    { files: { ...PROJECT, 'tasks.md': text } },
  );
  const dry = await box.planfold('plan', 'tasks.md', '--verify', '--dry-run', '-y');
  expect([dry.code, dry.output]).toEqual([1, expect.stringContaining('Add T3: Count refusals')]);
  expect(box.exists(join(box.session(), '.task'))).toBe(false);

  const { code, output, json } = await box.planfold('plan', '--verify', 'tasks.md', 'refuse the rest', '-y', '--json');
  expect([code, box.read('tasks.md')], output).toEqual([0, text]);
  expect(output).toMatch(/tasks.md is not in a form that planfold edits, so it stays as it is/);
  expect(box.prompt('verify.2')).toContain('refuse the rest');
  const { tasks } = (await box.planfold('check', json.result.plan, '--json')).json;
  expect(tasks.map(({ id, status }) => `${id} ${status}`)).toEqual(['T1 completed', 'T2 pending', 'T3 pending']);

  const unprepared = await box.planfold('plan', '--small', 'count', '--setup', 'exit 3', '-y', '--json');
  expect([unprepared.code, unprepared.json.result.checks], unprepared.output).toEqual([0, []]);
  expect(unprepared.stderr.match(/could not all be tried: setup/g)).toHaveLength(1);

  for (const [args, message] of [
    [['--verify', 'add a limit'], /put the request first/],
    [['nowhere', '--revise', 'x'], /nowhere.*no such file/],
    [['--revise', 'x', '--small'], /--small is for a new plan/],
  ]) {
    const refused = await box.planfold('plan', ...args, '-y');
    expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(message)]);
  }
});
