import { expect, test } from 'vitest';
import { sandbox, until, waitFor } from '../support/sandbox.ts';
import { hasTerminal, KEYS, startOnTerminal } from '../support/terminal.ts';

const { enter, down, interrupt } = KEYS;
const asksAbout = (task) => new RegExp(`◆ +${task} failed: the command exited with code 1[^◆]*Abort the run`);
const statusesIn = async (box) =>
  Object.fromEntries((await box.planfold('status', '--json')).json.tasks.map(({ id, status }) => [id, status]));

test.runIf(hasTerminal)('the live display lines up, fits, and leaves nothing behind after Ctrl-C', async () => {
  const box = sandbox();
  const plan = box.plan([
    { id: 'quick', run: 'touch quick' },
    { id: '任务一二', run: `printf 'old\\n\\033[2J\\033[31mlatest\\n'; ${waitFor('never')}` },
    { id: 'long', run: `yes 界 | head -n 99 | tr -d '\\n'; echo; ${waitFor('never')}` },
    { id: 'early', run: 'true', verify: waitFor('never') },
  ]);
  const terminal = startOnTerminal(box, ['run', plan], { cols: 60 });
  await terminal.shows(/Start the run\?[^]*Yes/);
  terminal.press(enter);
  await terminal.shows(
    /landed as \w+ \(unchecked\)\n\n1 of 4 done · \d\d:\d\d\n {2}任务一二 {2}working +\d\d:\d\d {2}latest\n {2}long {6}working +\d\d:\d\d {2}界+…\n {2}early {5}setting up \d\d:\d\d {2}the check of early \d\d:\d\d$/,
  );

  terminal.press(interrupt);
  expect(await terminal.done).toBe(130);
  expect(terminal.screen()).toMatch(/Start the run\?[^]*interrupted: 1 of 4[^]*planfold run --continue/);
  expect(terminal.screen()).not.toMatch(/ working |done ·/);
});

test.runIf(hasTerminal)('a final failure asks to retry, skip or abort, and other tasks go on meanwhile', async () => {
  const box = sandbox();
  const plan = box.plan([
    { id: 'retried', run: 'test $PLANFOLD_ATTEMPT = 2' },
    { id: 'beside', run: `${waitFor('asked')}; touch beside` },
    { id: 'skipped', run: `${waitFor('skip')}; false` },
    { id: 'aborted', run: `${waitFor('abort')}; false` },
    { id: 'endless', run: waitFor('never') },
  ]);
  const terminal = startOnTerminal(box, ['run', plan, '--retries', '0', '-c', '5']);
  await terminal.shows(/Start the run\?[^]*Yes/);
  terminal.press(enter);

  await terminal.shows(asksAbout('retried'));
  box.signal('asked');
  await until(() => box.events().some(({ type }) => type === 'task.landed'));
  expect(terminal.screen()).not.toContain('beside: landed');
  terminal.press(enter);
  await terminal.shows(/beside: landed[^]*retried: done/);

  box.signal('skip');
  await terminal.shows(asksAbout('skipped'));
  terminal.press(down, down, enter);
  await terminal.shows(/skipped: skipped by a person/);

  box.signal('abort');
  await terminal.shows(asksAbout('aborted'));
  terminal.press(down, down, down, enter);
  expect(await terminal.done).toBe(130);
  expect(await statusesIn(box)).toEqual({
    retried: 'completed',
    beside: 'completed',
    skipped: 'skipped',
    aborted: 'failed',
    endless: 'pending',
  });
});
