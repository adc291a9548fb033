import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sandbox, signal, waitFor, withTasks } from '../support/sandbox.ts';

/** The working files, the index and where HEAD points. */
function checkoutDigest(box) {
  const names = fs.readdirSync(box.repo, { recursive: true }).filter((name) => !/^\.(git|workflow)(\/|$)/.test(name));
  const hash = createHash('sha256').update(box.git('rev-parse', 'HEAD'));
  for (const name of [...names.sort(), '.git/index', '.git/HEAD']) {
    hash.update(name);
    if (fs.statSync(join(box.repo, name)).isFile()) hash.update(fs.readFileSync(join(box.repo, name)));
  }
  return hash.digest('hex');
}

/** Runs the check on a copy of each commit that the run added. */
function expectEveryCommitToPass(box, branch, check) {
  const commits = box.git('rev-list', `main..${branch}`).split('\n');
  box.git('worktree', 'add', '-q', '--detach', '../audit');
  for (const commit of commits) {
    box.git('-C', '../audit', 'checkout', '-q', commit);
    box.git('-C', '../audit', '-c', `alias.audit=!${check}`, 'audit');
  }
  return commits.length;
}

test('a diamond: the middle tasks overlap, the last sees both, and the checkout is untouched until merge', async () => {
  const box = sandbox();
  box.write({ 'draft.txt': 'mine\n' });
  const before = checkoutDigest(box);
  // Each middle task waits for the other, so they can only finish by running at the same time.
  const middle = (id, other) => ({
    id,
    depends_on: ['top'],
    files: [`src/${id}/a.txt`],
    run: `${signal(id)}; ${waitFor(other)}; mkdir -p src/${id}; cat top.txt > src/${id}/a.txt`,
  });
  const result = await box.run([
    { id: 'top', title: 'Write the top.', type: 'docs', run: 'echo top > top.txt', verify: 'test -f top.txt' },
    middle('left', 'right'),
    { ...middle('right', 'left'), title: 'Fix the right side', verify: 'true' },
    { id: 'last', depends_on: ['left', 'right'], run: 'cat src/left/a.txt src/right/a.txt > both.txt' },
  ]);

  expect(result.code).toBe(0);
  const { run, branch, tasks } = result.json;
  expect(run).toMatch(/^EXEC-.+-\d{4}-\d\d-\d\d-\w+$/);
  expect(branch).toBe(`planfold/${run}`);
  expect(tasks.map(({ evidence }) => evidence)).toEqual(['proven', 'unchecked', 'checked', 'unchecked']);
  expect(box.git('show', `${branch}:both.txt`)).toBe('top\ntop');
  expect(box.git('rev-list', '--count', `main..${branch}`)).toBe('4');
  expect(box.git('log', '-1', '--format=%B', result.task('top').commit)).toMatch(
    /^docs\(top\): write the top\n\nTask-ID: top\nPlan: \S+/,
  );
  expect(box.git('log', '-1', '--format=%s', result.task('right').commit)).toBe('fix(right): fix the right side');
  expect(result.stderr).toContain('uncommitted changes, which tasks will not see: draft.txt');
  expect(result.stderr).toContain('2 unchecked: nothing shows that it works');
  expect(result.stderr).toContain('planfold merge');
  expect(checkoutDigest(box)).toBe(before);
  expect(box.git('status', '--porcelain')).toBe('?? draft.txt');

  expect((await box.planfold('merge')).code).toBe(0);
  expect(box.git('rev-parse', 'main')).toBe(box.git('rev-parse', branch));
  expect(box.read('both.txt')).toBe('top\ntop\n');
  expect(box.read('draft.txt')).toBe('mine\n');
});

test('tasks whose files overlap never run at the same time', async () => {
  const box = sandbox({ 'src/list.txt': '' });
  const task = (id, path) => ({ id, files: [{ path }], run: `echo ${id} >> src/list.txt` });
  const result = await box.run([task('a', 'src/list.txt'), task('b', 'src'), task('c', 'src/*.txt')]);

  expect(result.code).toBe(0);
  const turns = box.events().filter(({ type }) => type === 'attempt.started' || type === 'task.landed');
  expect(turns.map(({ task: id }) => id).join('')).toBe('aabbcc');
});

test('an agent that changes nothing fails, and so does one whose check fails', async () => {
  const box = sandbox();
  const agent =
    'cat > /dev/null; [ $PLANFOLD_TASK_ID = idle ] || echo $PLANFOLD_ATTEMPT > $PLANFOLD_TASK_ID.txt; echo All done';
  const result = await box.run(
    [
      { id: 'idle' },
      { id: 'wrong', verify: 'grep right wrong.txt' },
      { id: 'after-idle', depends_on: ['idle'] },
      { id: 'after-both', depends_on: ['after-idle', 'wrong'] },
      { id: 'fine' },
    ],
    ...['--agent-cmd', agent, '--retries', '1'],
  );

  expect(result.code).toBe(1);
  expect(result.json.status).toBe('failed');
  expect(result.json.tasks.map(({ status, attempts }) => `${status} ${attempts}`)).toEqual([
    'failed 2',
    'failed 2',
    'skipped 0',
    'skipped 0',
    'completed 1',
  ]);
  expect(result.task('idle')).toMatchObject({ error: 'it changed nothing', ref: null });
  expect(result.stderr).toMatch(/ it changed nothing\n +> All done\n +wrong +failed/);
  const ref = /refs\/planfold\/\S+\/wrong\/\S+/.exec(result.stderr)[0];
  expect(box.git('show', `${ref}:wrong.txt`)).toBe('2');
  expect(box.git('ls-tree', '--name-only', result.json.branch)).toBe('README.md\nfine.txt');

  const shown = await box.planfold('show', 'wrong');
  expect(shown.stdout).toContain("wrong's check `grep right wrong.txt` failed with exit code 1");
  expect(shown.stdout).toContain('+2');
  expect(shown.stdout).toContain('cost unknown');
  expect(withTasks(await box.planfold('status', '--json')).json).toEqual(result.json);
});

test('two tasks that pass alone and fail together never both land', async () => {
  const check = 'sh check.sh';
  const box = sandbox({
    'lib.sh': 'greet() { echo hello; }\n',
    'use-a.sh': 'greet\n',
    'check.sh': 'set -e; . ./lib.sh; for file in use-*.sh; do . ./$file; done\n',
    '../agent.sh': `prompt=$(cat)
      case $PLANFOLD_TASK_ID-$PLANFOLD_ATTEMPT in
        rename-1) ${waitFor('caller-started')}; echo 'welcome() { echo hello; }' > lib.sh; echo welcome > use-a.sh ;;
        caller-1) ${signal('caller-started')}; echo greet > use-b.sh; ${check}; ${waitFor('renamed')} ;;
        caller-2) echo "$prompt" > $SCRATCH/prompt; grep -q greet use-b.sh && grep -q welcome lib.sh && echo welcome > use-b.sh ;;
      esac`,
  });
  const tasks = [{ id: 'rename' }, { id: 'caller' }, { id: 'tell', depends_on: ['rename'], run: signal('renamed') }];
  const result = await box.run(tasks, '--agent-cmd', `bash ${box.root}/agent.sh`, '--verify', check);

  expect(result.code).toBe(0);
  expect(result.task('caller')).toMatchObject({ attempts: 2, evidence: 'project-only' });
  expect(result.task('tell').commit).toBeNull();
  expect(box.read('../scratch/prompt')).toMatch(
    /the project check `sh check.sh` failed[^]*greet: (command )?not found/,
  );
  expect(expectEveryCommitToPass(box, result.json.branch, check)).toBe(2);
});

test('work that breaks the check of a task that landed beside it is sent back, and told whose check it was', async () => {
  const box = sandbox();
  const agent = `cat > $SCRATCH/prompt; if [ $PLANFOLD_ATTEMPT = 1 ]; then ${waitFor('landed')}; touch forbidden; else mv forbidden allowed; fi`;
  const result = await box.run(
    [
      { id: 'guard', title: 'Ban the file', run: 'touch guard', verify: 'test -f guard && test ! -e forbidden' },
      { id: 'breaker' },
      { id: 'tell', depends_on: ['guard'], run: signal('landed') },
    ],
    ...['--agent-cmd', agent],
  );

  expect(result.task('breaker')).toMatchObject({ status: 'completed', attempts: 2 });
  expect(box.read('../scratch/prompt')).toContain('That check belongs to guard, "Ban the file"');
});

test('a conflict in a file that neither task declared goes back to the second, and no marker lands', async () => {
  const check = 'grep -q one list.txt && test -z "$(grep "^[<=>]" list.txt)"';
  const box = sandbox({ 'list.txt': 'one\n' });
  const agent = `cat > $SCRATCH/prompt; case $PLANFOLD_ATTEMPT in
    1) echo second >> list.txt; ${waitFor('landed')} ;;
    2) cp list.txt $SCRATCH/seen; grep -v '^[<=>]' $SCRATCH/seen > list.txt ;; esac`;
  const result = await box.run(
    [
      { id: 'first', run: 'echo first >> list.txt' },
      { id: 'second' },
      { id: 'tell', depends_on: ['first'], run: signal('landed') },
    ],
    ...['--agent-cmd', agent, '--verify', check, '--retries', '0'],
  );

  expect(result.code).toBe(0);
  expect(box.read('../scratch/seen')).toContain('<<<<<<<');
  expect(box.read('../scratch/prompt')).toMatch(/in conflict[^]*- list\.txt/);
  expect(box.git('show', `${result.json.branch}:list.txt`)).toBe('one\nfirst\nsecond');
  expect(expectEveryCommitToPass(box, result.json.branch, check)).toBe(2);
});

test('with the views and the plan deleted, replay restores every view byte for byte', async () => {
  const box = sandbox();
  const discover = (line) => `echo '${line}' >> "$PLANFOLD_DISCOVERIES"`;
  await box.run(
    [
      {
        id: 'a',
        title: '任务 | one',
        run: `touch a; echo found it; ${discover('{"type":"blocker","data":{"issue":"early"}}')}; ${discover('oops')}`,
      },
      { id: 'b', depends_on: ['a'], run: 'echo broken; false' },
      { id: 'c', depends_on: ['b'], run: 'true' },
    ],
    ...['--retries', '0'],
  );
  const folder = box.runFolder();
  const names = ['state.json', 'execution.md', 'execution-events.md', 'TODO_LIST.md', 'results.csv', 'context.md'];
  const views = () => names.map((name) => box.read(join(folder, name)));
  const original = views();
  expect(original.at(-1)).toMatch(/found it[^]*early[^]*1 malformed line/);

  // The views fold the board only as far as the run read it.
  await box.planfold('discoveries', 'add', 'blocker', 'late');
  for (const name of [...names, 'attempts', '.gitignore']) fs.rmSync(join(folder, name), { recursive: true });
  fs.rmSync(join(box.root, 'plan.json'));
  expect((await box.planfold('replay', '--check')).code).toBe(1);
  expect((await box.start(['replay'], { env: { TZ: 'Asia/Shanghai', LANG: 'tr_TR.UTF-8' } }).done).code).toBe(0);
  expect(views()).toEqual(original);
  expect(box.git('status', '--porcelain')).toBe('');

  const landing = box.events().find(({ type }) => type === 'task.landed').seq;
  const earlier = await box.planfold('replay', '--until', String(landing), '--json');
  expect(earlier.json.tasks.map(({ status }) => status)).toEqual(['completed', 'pending', 'pending']);
  expect((await box.planfold('replay', '--check')).code).toBe(0);
  const logged = (await box.planfold('log', '--json')).stdout.trimEnd().split('\n');
  expect(logged.map((line) => JSON.parse(line))).toEqual(box.events());
});

test('the summary names undeclared files, deleted tests, and a check that a later task broke', async () => {
  const box = sandbox({ 'test/old.test.js': 'old\n' });
  const result = await box.run([
    { id: 'make', run: 'touch made', verify: 'test -f made' },
    { id: 'tidy', depends_on: ['make'], files: ['notes.txt'], run: 'touch notes.txt; rm made test/old.test.js' },
  ]);

  expect(result.task('make')).toMatchObject({ status: 'completed', evidence: 'unchecked' });
  expect(result.stderr).toContain('its check `test -f made` passed when it landed and fails on the final tip');
  expect(result.stderr).toContain('deleted tests: test/old.test.js');
  expect(result.stderr).toContain('changed files that it did not declare: made, test/old.test.js');
});
