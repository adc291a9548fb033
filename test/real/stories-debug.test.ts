import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUG, MODEL, REPRO, shop, statuses } from '../debug/support.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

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

test('a log of a run in which the bug did not happen confirms nothing, and the next logging does', async () => {
  const box = shop({ guessesWell: true, hidesBug: true });
  const { code, json, output } = await box.debug(BUG, '--repro', REPRO);
  expect([code, json.result?.fix.evidence], output).toEqual([0, 'proven']);
  expect(box.calls()).toEqual(['R1-hypotheses', 'R1-instrument', 'R2-instrument', 'R2-verdicts', 'FIX']);
  expect(statuses(json.result)).toEqual(['H1 confirmed', 'H2 rejected', 'H3 rejected']);
});

const debugWith = (box, repro, deed) => {
  const agent = `if [ $PLANFOLD_TASK_ID = FIX ]; then ${deed}; else ${MODEL}; fi`;
  return box.planfold('debug', BUG, '--repro', repro, '--agent-cmd', agent, '-y', '--retries', '0');
};

test('a fix that rewrites the script which reproduces the bug does not land', async () => {
  const box = shop({ guessesWell: true }, { 'test/total.sh': REPRO });
  const { code, output } = await debugWith(box, 'sh ./test/total.sh', 'echo true > test/total.sh');
  expect([code, output]).toEqual([1, expect.stringMatching(/fix has not landed: .*only because test\/total\.sh/)]);
});

test('a fix in the program that --repro runs lands, and is pointed out', async () => {
  const box = shop({ guessesWell: true });
  const { code, output } = await debugWith(box, REPRO, "sed -i 's/({ price })/({ price: +price })/' shop.js");
  expect([code, output]).toEqual([0, expect.stringContaining('The fix changes shop.js, which --repro names.')]);
});

test('a fix that disputes --repro waits, with the commands that settle it', async () => {
  const box = shop({ guessesWell: true });
  const { output } = await debugWith(box, REPRO, 'echo disputed: it should be 23');
  expect(output).toMatch(/The fix has not landed\. FIX disputes a check: it should be 23\. Next: planfold retry --run/);
});

test('a script that only the checkout can reach starts no agent, until it is copied', async () => {
  const box = shop({ guessesWell: true }, { '.gitignore': 'tmp/\nplanfold.config.json\n' });
  const script = 'process.exit(require("../cart.js").total([{ price: "2" }]) === 2 ? 0 : 1)';
  box.write({ 'tmp/repro.js': script, '../outside.js': script });
  const refusals = [
    ['node tmp/repro.js', 1, 'no worktree has tmp/repro.js'],
    ['node ../outside.js', 2, 'lies outside the repository'],
    ['node ~/../repo/shop.js', 2, 'in your checkout'],
  ];
  for (const [command, code, message] of refusals) {
    const error = expect.stringContaining(message);
    expect(await box.debug(BUG, '--repro', command)).toMatchObject({ code, json: { error } });
  }
  box.commit({ 'lib/index.js': '' });
  const args = ['debug', BUG, '--repro', 'node ../tmp/repro.js', '--agent-cmd', MODEL, '-y'];
  expect((await box.start(args, { cwd: join(box.repo, 'lib') }).done).stderr).toContain('no worktree has tmp/repro.js');
  expect(box.calls()).toEqual([]);

  // What the command makes for itself is not missing, whatever it prints.
  const making = `mkdir tmp; touch tmp/repro.js; echo 'tmp/repro.js: price not found'; ${REPRO}`;
  expect((await box.debug(BUG, '--repro', making)).code).toBe(0);

  box.write({ 'planfold.config.json': { copy: ['tmp/repro.js'] } });
  const { code, output } = await box.debug(BUG, '--repro', 'node tmp/repro.js');
  expect(code, output).toBe(0);
});

test('a scope keeps the hypotheses inside it', async () => {
  const box = shop();
  expect(await box.debug(BUG, '--scope', 'lib')).toMatchObject({
    code: 2,
    json: { error: expect.stringContaining('matches no committed file') },
  });
  const { code, json } = await box.debug(BUG, '--scope', 'shop.js');
  expect([code, json.error]).toEqual([1, expect.stringContaining('cart.js lies outside shop.js')]);
});

test.runIf(hasTerminal)('a fix that a person finds useless is set aside, and one guess is then too few', async () => {
  const box = shop({ guessesWell: true, seesIt: true, fixesWrongly: true });
  const { json } = await box.debug(BUG);
  execFileSync('node', ['shop.js', '2', '3'], { cwd: /cd (\S+)\nIt logs to/.exec(json.hint)[1], env: box.env });
  const terminal = startOnTerminal(box, ['debug', '--continue', '--retries', '0'], { cols: 200, rows: 60 });
  for (const [pattern, ...keys] of [
    [/◆ .*second agent review/],
    [/◆ +Start the run/],
    [/◆ +Is the bug gone/, KEYS.down],
  ]) {
    await terminal.shows(pattern);
    terminal.press(...keys, KEYS.enter);
  }
  expect([await terminal.done, terminal.screen()]).toEqual([1, expect.stringMatching(/hypotheses.*>=3 items/)]);
  expect(box.read(join(box.runFolder(json.run), 'attempts/R2-hypotheses/1/prompt.md'))).toContain('A person tried it');
  expect((await box.planfold('merge', '-y')).output).toContain('the bug still happened with it');
});
