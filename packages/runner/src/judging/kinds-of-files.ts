import { isToolSettings, isWorkflowOrHook } from '@planfold/core';
import type { Change } from './change.ts';
import { harnessEditOf } from './harness/harness.ts';
import { Reach } from './reach.ts';
import { testPathsOf } from './sort-change.ts';

export type FileKind = 'harness' | 'tests' | 'code';

/** The kind of each changed file, for a reader. Settings and CI workflows are harness even where no check reaches them. */
export async function kindsOfFiles(
  change: Change,
  checks: readonly string[],
  testGlobs: readonly string[],
): Promise<Map<string, FileKind>> {
  const [isTest, reach] = [await testPathsOf(change, testGlobs), await Reach.of(checks, change)];
  const kinds = new Map<string, FileKind>();
  for (const file of change.files) {
    const { path } = file;
    if (isToolSettings(path) || isWorkflowOrHook(path)) kinds.set(path, 'harness');
    else if (isTest(path)) kinds.set(path, 'tests');
    else kinds.set(path, (await harnessEditOf(file, reach, change)) ? 'harness' : 'code');
  }
  return kinds;
}
