// Sorts a change into tests, harness and code, and says what stands in each file's place for a cross-check.
import { isToolSettings, isWorkflowOrHook, mayChange, onlyGainsCases, setsUpLinter, type Task } from '@planfold/core';
import type { Replacement } from '@planfold/git';
import type { View } from '../engine/examination.ts';
import { isManifest } from '../workspaces/prepared-worktree.ts';
import type { Change, FileChange } from './change.ts';
import { type HarnessEdit, wholeFile } from './harness/edit.ts';
import { harnessEditOf } from './harness/harness.ts';
import { testFilesOf } from './product-folders.ts';
import type { Reach } from './reach.ts';
import { supportBesideTests } from './test-support.ts';

export interface Sorted {
  file: FileChange;
  isTest: boolean;
  harness: HarnessEdit | null;
  isAskedFor: boolean;
}

/** `testGlobs` is the `tests` setting. */
export async function testPathsOf(change: Change, testGlobs: readonly string[]): Promise<(path: string) => boolean> {
  const [isByConvention, support] = [await testFilesOf(change, testGlobs), await supportBesideTests(change)];
  return (path) => isByConvention(path) || support.has(path);
}

export async function sortChange(
  task: Task,
  change: Change,
  reach: Reach,
  testGlobs: readonly string[],
): Promise<Sorted[]> {
  const isTestPath = await testPathsOf(change, testGlobs);
  const isJudge = (path: string): boolean => isTestPath(path) || isToolSettings(path) || isWorkflowOrHook(path);
  const sorted: Sorted[] = [];
  for (const file of change.files) {
    const isTest = isTestPath(file.path);
    const mayBeHarness =
      reach.words.size > 0 && (!isTest || isToolSettings(file.path) || reach.intruders.has(file.path));
    const edit = mayBeHarness ? await harnessEditOf(file, reach, change) : null;
    // The text of a link is where it leads, and no part of that can be put back.
    const harness = edit?.moved && file.isLink ? wholeFile(file) : edit;
    sorted.push({
      file,
      isTest,
      harness,
      isAskedFor: mayChange(task, file.path, isJudge) || setsUpLinter(task, file.path),
    });
  }
  return sorted;
}

export function isMoved({ file, isTest, harness }: Sorted): boolean {
  return harness?.moved !== undefined || (isTest && file.before !== null);
}

export function onlyAddsCases({ file: { path, before, after }, harness }: Sorted): boolean {
  return !harness && before !== null && after !== null && onlyGainsCases(path, before, after);
}

/** What has to be put in the file's place for this view. */
export function inView(each: Sorted, view: View): Replacement[] {
  const { file, isTest, harness, isAskedFor } = each;
  const old = [{ path: file.path, ...file.entry.before }];
  const text = harness?.moved?.text;
  const unmoved = text === undefined ? old : [{ path: file.path, mode: file.entry.after.mode, text }];
  switch (view) {
    case 'whole':
      return [];
    case 'without-tests':
      return isTest ? old : [];
    case 'nothing':
      return old;
    case 'old-tests':
      return isMoved(each) ? unmoved : isTest ? old : [];
    case 'old-and-added-tests':
      return isMoved(each) ? unmoved : [];
    case 'asked-for-tests':
      return isMoved(each) && !isAskedFor ? unmoved : [];
    // With the new dependencies and scripts, or a test would fail for want of those and not of the code.
    case 'new-tests':
      return isTest || harness || isManifest(file.path) ? [] : old;
  }
}
