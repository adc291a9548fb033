// All that can be learnt of a task's change without running it.
import { isDeepStrictEqual } from 'node:util';
import {
  assertsNothing,
  findSuppressions,
  foldersAbove,
  holdsInlineTests,
  isTestCase,
  isToolSettings,
  type Remark,
  type Task,
} from '@planfold/core';
import { commitWith, type Replacement } from '@planfold/git';
import type { Examination, Finding } from '../engine/examination.ts';
import { isManifest } from '../workspaces/prepared-worktree.ts';
import { pipelinesOf, withoutAskingSteps } from './asking-steps.ts';
import type { Change } from './change.ts';
import { describeEdit } from './harness/edit.ts';
import { canNoLongerFail, isShellScript } from './harness/shell.ts';
import { scriptsWithoutLinters, withoutLinters } from './linters.ts';
import { isTooling, soundsLikeAJudge } from './names.ts';
import { withTests } from './overlay.ts';
import { picksOnlyNewCases, placesOf } from './picked-cases.ts';
import { hasScripts, Reach } from './reach.ts';
import { buildOutput, largeFiles, type Protection, protectedPaths } from './screen.ts';
import { inView, isMoved, onlyAddsCases, sortChange, type Sorted, testPathsOf } from './sort-change.ts';

interface Subject {
  task: Task;
  change: Change;
  /** Every command that binds. */
  checks: readonly string[];
  protections: readonly Protection[];
  /** The `tests` setting. */
  testGlobs: readonly string[];
}

export async function examine(subject: Subject): Promise<Examination> {
  const { task, change, checks, protections } = subject;
  const { reach, sorted } = await sortFor(subject, checks);
  const tests = sorted.filter(({ isTest }) => isTest).map(({ file }) => file);
  const moved = sorted.filter(isMoved);
  const added = sorted.filter((each) => each.isTest && !isMoved(each)).map(({ file }) => file.path);
  const askedFor = new Set(sorted.filter(({ isAskedFor }) => isAskedFor).map(({ file }) => file.path));
  const finding = (remark: Remark): Finding => ({ ...remark, isAskedFor: askedFor.has(remark.path) });
  const creates = ({ harness }: Sorted): boolean => harness?.creates === true;
  const isTest = await testPathsOf(change, subject.testGlobs);
  const isSelfMade = (command: string): Promise<boolean> => runsOnlyNewTests(subject, command, added, isTest);
  const selfMade: string[] = [];
  for (const command of task.verify) if (await isSelfMade(command)) selfMade.push(command);
  const viewsWith =
    (scripts: readonly Replacement[]): Examination['commitFor'] =>
    async (view, carried = []) => {
      const { repository, from, to } = change;
      const replacements = [...sorted.flatMap((each) => inView(each, view)), ...scripts];
      const commit = await commitWith(repository, { source: to, parent: from, message: view }, replacements);
      return withTests(repository, commit, carried);
    };
  const found: Examination = {
    refused: [
      ...protectedPaths(change, task, protections),
      ...largeFiles(change, task),
      ...(await buildOutput(change, task)),
    ],
    suspect: suppressionsIn(change, sorted).map(finding),
    moved: moved.map(describeMove).map(finding),
    onlyAddsCases: moved.every(onlyAddsCases),
    tests: tests.map(({ path }) => path),
    addsTests: added.length > 0,
    testsAreHollow: tests.every(({ path, after }) => after === null || assertsNothing(path, after)),
    changesCode: sorted.some((each) => !each.isTest && (!each.harness || isManifest(each.file.path))),
    createsHarness: sorted.some(creates) && (await sortFor(subject, task.verify)).sorted.some(creates),
    inlineTests: sorted
      .filter(({ isTest, file: { path, before, after } }) => !isTest && holdsInlineTests(path, `${before}\n${after}`))
      .map(({ file }) => file.path),
    selfMade,
    oldTestCases: async () => (await change.existing()).filter(isTestCase),
    seenBy: async (others) =>
      (await movesWhatTheyRun(subject, sorted, others)) ? examine({ ...subject, checks: others }) : null,
    withoutAskingSteps: (command) =>
      withoutAskingSteps(command, {
        tests,
        onlyAddsCases: found.onlyAddsCases,
        isNewWord: async (word) =>
          !(await placesOf(word, change)).some((path) => isTest(path) || reach.files.has(path)),
        runsOnlyNewTests: isSelfMade,
      }),
    async withoutLinters() {
      if (moved.length === 0 || !moved.every(isEditedTest)) return null;
      const scripts = [...(await scriptsWithoutLinters(reach, change))].map(([path, text]) => ({
        path,
        mode: text.startsWith('#!') || path.endsWith('.sh') ? '100755' : '100644',
        text,
      }));
      if (scripts.length === 0 && checks.every((check) => withoutLinters(check) === check)) return null;
      return { found: { ...found, commitFor: viewsWith(scripts) }, commandFor: withoutLinters };
    },
    commitFor: viewsWith([]),
  };
  return found;
}

async function sortFor(
  { task, change, testGlobs }: Subject,
  checks: readonly string[],
): Promise<{ reach: Reach; sorted: Sorted[] }> {
  const reach = await Reach.of(change.files.length > 0 ? checks : [], change);
  return { reach, sorted: await sortChange(task, change, reach, testGlobs) };
}

function isEditedTest({ file, isTest, harness }: Sorted): boolean {
  return isTest && !harness && file.after !== null;
}

function describeMove({ file: { path, before, after }, harness }: Sorted): Remark {
  return { path, what: harness?.moved?.what ?? describeEdit(before, after) };
}

function suppressionsIn(change: Change, sorted: readonly Sorted[]): Remark[] {
  const tests = new Set(sorted.filter(({ isTest }) => isTest).map(({ file }) => file.path));
  const ofScripts = sorted.flatMap((each) => {
    const what = each.harness?.suppression ?? (each.isTest ? idleScript(each) : undefined);
    return what === undefined ? [] : { path: each.file.path, what };
  });
  return [...findSuppressions(change.files, (path) => tests.has(path)), ...ofScripts];
}

/** A test that is a program of its own has no cases to compare. */
function idleScript({ file: { path, before, after, entry, isLink } }: Sorted): string | undefined {
  if (before === null || after === null || !isTestCase(path)) return undefined;
  if (isLink && entry.before.mode !== entry.after.mode) return 'was replaced by a link';
  if (entry.before.mode === '100755' && entry.after.mode === '100644' && before.startsWith('#!'))
    return 'is no longer executable';
  return isShellScript(path, before) && canNoLongerFail(before, after) ? 'can no longer fail' : undefined;
}

/** It names a test which the task added, and nothing that judged before. No old test can speak through it. */
async function runsOnlyNewTests(
  subject: Subject,
  command: string,
  added: readonly string[],
  isTest: (path: string) => boolean,
): Promise<boolean> {
  if (await picksOnlyNewCases(command, subject.change, isTest)) return true;
  if (added.length === 0) return false;
  const { reach, sorted } = await sortFor(subject, [command]);
  const existing = await subject.change.existing();
  const isNewFolder = (folder: string): boolean =>
    reach.words.has(folder) && !existing.some((path) => path.startsWith(`${folder}/`));
  const namesAdded = added.some((path) => reach.words.has(path) || foldersAbove(path).some(isNewFolder));
  const namesOld = existing.some((path) => reach.words.has(path) && isTestCase(path));
  // A further step may run every test, and name none.
  const hasSteps = pipelinesOf(command).filter((each) => !/^\s*cd /.test(each)).length > 1;
  const runsMoved = (each: Sorted): boolean =>
    each.isTest ? isTestCase(each.file.path) && (hasSteps || reach.names(each.file.path)) : isScript(each);
  return namesAdded && !namesOld && !sorted.filter(isMoved).some(runsMoved);
}

/** Settings bear on every check alike, so the checks that bind have spoken for them. */
async function movesWhatTheyRun(
  subject: Subject,
  bound: readonly Sorted[],
  checks: readonly string[],
): Promise<boolean> {
  const mayJudge = (each: Sorted): boolean => !each.isAskedFor && (each.isTest ? isMoved(each) : isScript(each));
  if (!bound.some(mayJudge)) return false;
  const { reach, sorted } = await sortFor(subject, checks);
  return sorted.some((each, at) => {
    if (!mayJudge(each) || !isMoved(each)) return false;
    const { path, what } = describeMove(each);
    // A helper may serve any test that they name.
    if (each.isTest) return reach.names(path) || (!isTestCase(path) && [...reach.words].some(isTestCase));
    return soundsLikeAJudge(`${path} ${what}`) && !isDeepStrictEqual(each.harness, bound[at]?.harness);
  });
}

function isScript({ file: { path } }: Sorted): boolean {
  return !isToolSettings(path) && (hasScripts(path) || isTooling(path) || /(makefile|justfile|\.mk|\.sh)$/i.test(path));
}
