import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { wasWrittenSince } from './installed.ts';

test.each([
  ['jest/index.js', true],
  ['.bin/jest', true],
  ['.pnpm/jest/index.js', true],
  ['.cache/jest/result', false],
])('whether writing %s alters what setup made', (path, wanted) => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'planfold-installed-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  fs.mkdirSync(dirname(join(folder, path)), { recursive: true });
  fs.writeFileSync(join(folder, path), '');
  expect(wasWrittenSince(folder, 0)).toBe(wanted);
});
