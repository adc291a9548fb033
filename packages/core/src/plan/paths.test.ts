import { expect, test } from 'vitest';
import { claimCovers, pathsOverlap } from './paths.ts';

test.each([
  ['src/a.ts', 'src/a.ts', true],
  ['./src/a.ts', 'src/A.ts', true],
  ['src/a.ts', 'src/ab.ts', false],
  ['src', 'src/deep/a.ts', true],
  ['src/', 'srcs/a.ts', false],
  ['.', 'anything', true],
  ['src/*.ts', 'src/a.ts', true],
  ['src/*.ts', 'src/deep/a.ts', false],
  ['src/*.ts', 'src/*.css', false],
  ['src/a*', 'src/*.ts', true],
  ['src/**', 'docs/**', false],
  ['src/**/*.ts', 'src/deep', true],
  ['**/*.md', 'src/a.ts', false],
  ['**/*.md', 'docs/a.md', true],
  ['src/{a/b,c}/x.ts', 'src/a/b/x.ts', true],
  ['app/[id]/page.tsx', 'app/[id]/page.tsx', true],
])('%s and %s overlap: %s', (first, second, expected) => {
  expect(pathsOverlap(first, second)).toBe(expected);
  expect(pathsOverlap(second, first)).toBe(expected);
});

test.each([
  ['src', 'src/a.ts', true],
  ['src/a.ts', 'src', false],
  ['**/*.ts', 'Makefile', false],
  ['src/*', 'src/deep/a.ts', true],
  ['app/[id]/page.tsx', 'app/[id]/page.tsx', true],
])('%s covers %s: %s', (claim, file, expected) => {
  expect(claimCovers(claim, file)).toBe(expected);
});
