import { expect, onTestFinished, test, vi } from 'vitest';
import { breakSilence } from './running-commands.ts';

function watch(whose) {
  vi.useFakeTimers();
  const pipe = { running: [], printed: [], pass: (seconds) => vi.advanceTimersByTime(seconds * 1000) };
  const silence = breakSilence(
    () => pipe.running,
    (line) => pipe.printed.push(line),
    whose,
  );
  onTestFinished(() => void vi.useRealTimers());
  return Object.assign(pipe, silence);
}

test('a pipe hears of a long command after 10 seconds, then every 30, and no more once the run is over', () => {
  const pipe = watch();
  pipe.running = [{ what: 'setup', task: null, stage: 'base', since: Date.now(), line: '' }];
  pipe.pass(10);
  pipe.running[0].line = 'added 3 packages';
  pipe.pass(60);
  pipe.end();
  pipe.pass(60);
  expect(pipe.printed).toEqual([
    'on the base: setup 00:10',
    'on the base: setup 00:40 > added 3 packages',
    'on the base: setup 01:10 > added 3 packages',
  ]);
});

test('other lines put it off, and a string of short checks is no silence either', () => {
  const pipe = watch();
  const check = () => {
    pipe.running = [{ what: 'the check of B', task: 'A', stage: 'landing', since: Date.now(), line: 'ok' }];
    pipe.pass(2);
  };
  for (let count = 0; count < 10; count++) {
    pipe.reset();
    check();
  }
  expect(pipe.printed).toEqual([]);
  for (let count = 0; count < 10; count++) check();
  expect(pipe.printed).toEqual(['A: the check of B 00:02 > ok']);
});

test("a merge's check is not called the end of a run", () => {
  const pipe = watch(() => 'on the result');
  pipe.running = [{ what: 'setup', task: null, stage: 'final', since: Date.now(), line: '' }];
  pipe.pass(10);
  expect(pipe.printed).toEqual(['on the result: setup 00:10']);
});
