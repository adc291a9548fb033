import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readDebugLog } from './debug-log.ts';

test('a noisy log gives each hypothesis its own lines, without repeats, and counts the rest', () => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'planfold-test-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const entry = (hid, data, ts = 0, sid = 'S') => JSON.stringify({ sid, hid, data, ts });
  const lines = [
    `\uFEFF${entry('H1', '早')}`,
    ...Array.from({ length: 2_000 }, (_, index) => entry('H2', index)),
    ...Array.from({ length: 100 }, (_, index) => entry('H1', index === 50 ? 'odd' : 'usual', index)),
    '',
    entry('H3', 'of another session', 0, 'T'),
    entry('H9', 'of another round'),
    'null',
    '{"hid":"H3","da',
  ];
  fs.writeFileSync(join(folder, 'debug.log'), lines.join('\r\n'));

  const { hypotheses, ignored } = readDebugLog(join(folder, 'debug.log'), 'S', ['H1', 'H2', 'H3'], (text) => text);
  const [rare, chatty] = hypotheses.map(({ sample }) => sample.map(({ line, text }) => [line, JSON.parse(text).data]));
  expect([...hypotheses.map(({ count }) => count), ignored]).toEqual([101, 2_000, 0, 4]);
  expect(rare.join(' ')).toBe('1,早 2002,usual 2052,odd');
  expect([chatty.length, chatty[9][1], chatty[10][1], chatty[39][1]]).toEqual([40, 9, 1_970, 1_999]);
});
