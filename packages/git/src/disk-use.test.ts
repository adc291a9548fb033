import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bytesIn } from './disk-use.ts';

test('a file counts once, and only when all its names go', () => {
  const root = fs.mkdtempSync(join(tmpdir(), 'planfold-test-'));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  const [store, tree] = ['store', 'tree'].map((name) => join(root, name));
  for (const folder of [store, tree]) fs.mkdirSync(folder);
  fs.writeFileSync(join(store, 'shared'), randomBytes(1e6));
  fs.writeFileSync(join(tree, 'own'), randomBytes(1e6));
  fs.linkSync(join(store, 'shared'), join(tree, 'shared'));
  fs.symlinkSync(store, join(tree, 'link'));
  const megabytes = (...folders) => Math.round(bytesIn(folders) / 1e6);
  expect([megabytes(tree, tree, join(root, 'gone')), megabytes(tree, store)]).toEqual([1, 2]);
});
