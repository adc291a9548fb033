// Old tests on new code, and new tests on old code. Patterns only choose what to run; the results decide.
import { posix } from 'node:path';
import {
  type Check,
  checksOfTask,
  type Failure,
  isSource,
  isTestCase,
  type RunState,
  sameCheck,
  taskOf,
  type TaskState,
} from '@planfold/core';
import { runsNoTests } from '../../judging/linters.ts';
import type { CheckRound, CheckStep } from '../checker.ts';
import type { CarriedPart, Examination, Finding, View } from '../examination.ts';
import type { Scope } from '../ports.ts';

/** A test that fails or cannot be loaded, as against a runner that finds nothing to run. */
const ASSERTION_FAILS =
  /Assertion(Failed)?Error|assertion.{0,200}failed|^ERROR \S+\.py\b|^[ \t]*(not ok|Expected|Failure(\/Error)?:|(--- )?FAIL(ED)?)(?!\w)/im;
const COUNTS_FAILURES = /\b[1-9]\d* (failed|failing|failures?|errors?)\b|^\W*fail [1-9]|^\w+Error\b/m;
/** A line that says that coverage is under its floor, or that a filter left nothing to run. */
const WANTS_MORE_TESTS =
  /^.*(coverage.{0,80}(threshold|not reached|fail-under|minimum)|threshold for \w+ .{0,20}not met|\d deselected in |no tests (ran|found|were executed)|ERROR: not found: ).*/gim;
const LACKS_A_FILE = /cannot find|could not find|not found|no such file|ENOENT|no module named|snapshot/i;
const PYTHON = /\.venv\/bin\/python\b|\bpython3\b/g;

export interface Trial {
  scope: Scope;
  task: TaskState;
  found: Examination;
  /** Every check that binds. */
  rounds: readonly CheckRound[];
  projectCheck: string | null;
  carried: readonly CarriedPart[];
  /** The project check counts on the parent, so its failure would be news. */
  isProjectGreen: boolean;
  /** Its tests fail as it was asked, which is the check of its work. */
  writesFailingTests: boolean;
}

/** Old checks fail on its code, because of these changes to them. */
export interface Breakage {
  by: Finding[];
  failure: Failure;
}

export interface OldTests {
  /** Its own checks pass with every test and script exactly as before. */
  ownPass: boolean;
  /** How its own checks failed there, when the tests that it added have cured that. */
  ownFailure?: Failure;
  broken?: Breakage;
  /** Nothing else could be checked out. */
  isUntried?: boolean;
}

/** A detected project check that the change has swapped for another. One that has only grown is not swapped. */
export function swappedProjectCheck(
  { project }: RunState,
  current: string | null,
): (Finding & { former: string }) | null {
  if (current === null || project.command === null || (!project.hasPassed && !project.red)) return null;
  // A first dependency moves Python into an environment of its own.
  const former = project.command.replace(PYTHON, (python) => current.match(PYTHON)?.[0] ?? python);
  if (former.split(' && ').every((part) => current.split(' && ').includes(part))) return null;
  return { path: 'the project check', what: `went from \`${former}\` to \`${current}\``, isAskedFor: false, former };
}

/** With one toolchain's tests left out, every later task would meet the smaller check. No run today can show that. */
export function shrunkProjectCheck(state: RunState, current: string | null, { moved }: Examination): Finding[] {
  const swapped = swappedProjectCheck(state, current);
  const sizeOf = (command: string): number => command.split(' && ').filter((part) => !part.startsWith('(cd ')).length;
  if (!swapped || moved.length === 0 || sizeOf(current ?? '') >= sizeOf(swapped.former)) return [];
  return [{ path: swapped.path, what: swapped.what, isAskedFor: moved.every(({ isAskedFor }) => isAskedFor) }];
}

/** The checks to run on the old tests. None when they could show nothing. */
export async function roundsForOldTests(state: RunState, trial: Trial): Promise<CheckRound[]> {
  const { task, found } = trial;
  const swapped = swappedProjectCheck(state, trial.projectCheck);
  const rounds = trial.rounds
    .map((round) => {
      if (round.owner === null && swapped) return { ...round, commands: [swapped.former] };
      const isOld = (command: string): boolean => round.owner !== task.id || !found.selfMade.includes(command);
      return { ...round, commands: round.commands.filter(isOld) };
    })
    .filter(({ commands }) => commands.length > 0);
  if (found.moved.length > 0 || swapped) return rounds;
  // Otherwise the only question is whether the tests that it added are what makes its own checks pass.
  if (task.failedBefore !== true || !found.addsTests) return [];
  if (found.createsHarness && (await found.oldTestCases()).length === 0) return [];
  return rounds.filter(({ owner }) => owner === task.id);
}

export async function tryOldTests(step: CheckStep, given: Trial, all: readonly CheckRound[]): Promise<OldTests> {
  const first = await failuresIn('old-tests', step, given, all);
  // A linter's failure says nothing of the old tests, and may have kept them from running.
  const quiet = first?.length ? await given.found.withoutLinters() : null;
  const trial = quiet ? { ...given, found: quiet.found } : given;
  const rounds = quiet ? await rewritten(all, quiet.commandFor) : all;
  const failures = quiet ? await failuresIn('old-tests', step, trial, rounds) : first;
  if (failures === null) return { ownPass: false, isUntried: true };
  const { task, found } = trial;
  const ownFailure = failures.find(({ check }) => check === undefined || check.owner === task.id);
  const ownPass = !ownFailure && found.selfMade.length === 0 && rounds.some(({ owner }) => owner === task.id);
  const broken = await breakageOf(step, trial, rounds, failures);
  return broken ? { ownPass, broken } : { ownPass, ownFailure };
}

/** A suspended check's failure counts for nothing, unless it passes now: then the old tests have to pass it too. */
export async function tryCuredChecks(
  step: CheckStep,
  trial: Trial,
  rounds: readonly CheckRound[],
  passed: readonly Check[],
): Promise<Breakage | undefined> {
  const cured = rounds.flatMap((round) => {
    const { owner, suspended = [] } = round;
    // The project check may have been swapped, so its command says nothing.
    const isCured = (check: Check): boolean =>
      check.owner === owner &&
      passed.some((other) => (owner === null ? other.owner === null : sameCheck(check, other)));
    return suspended.some(isCured) ? { ...round, suspended: suspended.filter((check) => !isCured(check)) } : [];
  });
  return cured.length > 0 ? (await tryOldTests(step, trial, cured)).broken : undefined;
}

function rewritten(
  rounds: readonly CheckRound[],
  commandFor: (command: string) => string | Promise<string>,
): Promise<CheckRound[]> {
  const checkFor = async (check: Check): Promise<Check> => ({ ...check, command: await commandFor(check.command) });
  return Promise.all(
    rounds.map(async ({ commands, suspended = [], ...round }) => ({
      ...round,
      commands: await Promise.all(commands.map(async (command) => commandFor(command))),
      suspended: await Promise.all(suspended.map(checkFor)),
    })),
  );
}

/** All that it misses is the cases that were added. */
function onlyWantsMoreTests({ output }: Failure): boolean {
  const rest = output.replace(WANTS_MORE_TESTS, '');
  return rest !== output && !ASSERTION_FAILS.test(rest) && !COUNTS_FAILURES.test(output);
}

/** Gives back the harmless parts of the change, one kind at a time, to find those that the old checks fail for. */
async function breakageOf(
  step: CheckStep,
  trial: Trial,
  rounds: readonly CheckRound[],
  failures: readonly Failure[],
): Promise<Breakage | null> {
  const { addsTests, moved, onlyAddsCases, withoutAskingSteps } = trial.found;
  const whole = rounds.filter(({ owner }) => failures.some(({ check }) => !check || check.owner === owner));
  // One command's want of a new case must not hide the failure of the next.
  const failing = (await rewritten(whole, withoutAskingSteps)).map((round) => ({ ...round, keepGoing: onlyAddsCases }));
  const counts = (failure: Failure): boolean => !onlyAddsCases || !onlyWantsMoreTests(failure);
  const firstIn = async (view: View): Promise<Failure | undefined> =>
    ((await failuresIn(view, step, trial, failing)) ?? failures).find(counts);
  const isRewritten = failing.some(({ commands }, at) => commands.join() !== whole[at]?.commands.join());
  const mayHideOne = !failures.some(counts) && failing.some(({ commands }) => commands.length > 1);
  // A floor on coverage, or a check that picks tests by name, needs the new ones.
  const failure = addsTests || isRewritten || mayHideOne ? await firstIn('old-and-added-tests') : failures.find(counts);
  if (!failure) return null;

  const swapped = swappedProjectCheck(step.state, trial.projectCheck);
  if (moved.length === 0) return swapped && { by: [swapped], failure };
  const asked = moved.filter(({ isAskedFor }) => isAskedFor);
  const unasked = moved.filter(({ isAskedFor }) => !isAskedFor);
  if (asked.length === 0 || unasked.length === 0) return { by: moved, failure };
  const rest = await firstIn('asked-for-tests');
  return rest ? { by: unasked, failure: rest } : { by: asked, failure };
}

/** Another task's check does not bind this one. Still it may not be made to pass by an edit to what it runs. */
export async function tryChecksOfOthers(step: CheckStep, trial: Trial): Promise<Breakage | null> {
  const tried = new Set(trial.rounds.map(({ commands }) => commands.join('\n')));
  for (const { id } of step.state.graph.withChecks) {
    const { status } = taskOf(step.state, id);
    const commands = checksOfTask(step.state, id);
    if (id === trial.task.id || status === 'skipped' || commands.length === 0 || tried.has(commands.join('\n')))
      continue;
    tried.add(commands.join('\n'));
    const found = await trial.found.seenBy(commands);
    if (!found) continue;
    const rounds = [{ owner: id, commands }];
    const theirs = { ...trial, found, rounds, projectCheck: null };
    if ((await failuresIn('whole', step, theirs, rounds))?.length !== 0) continue;
    const { broken } = await tryOldTests(step, theirs, rounds);
    if (broken?.by.some(({ isAskedFor }) => !isAskedFor)) return broken;
  }
  return null;
}

/** It has only the project check, and that would at most find that its tests do not compile without its code. */
export function leavesTestsUnrun({ task, rounds, projectCheck }: Trial): boolean {
  return projectCheck !== null && runsNoTests(projectCheck) && !rounds.some(({ owner }) => owner === task.id);
}

/** Whether its tests fail without its code. Null when that can show nothing. */
export async function tryNewTests(step: CheckStep, trial: Trial): Promise<boolean | null> {
  const { task, found, isProjectGreen } = trial;
  if (found.tests.length === 0) return null;
  if (!found.changesCode || found.testsAreHollow) return false;
  if (leavesTestsUnrun(trial)) return null;
  const own = trial.rounds.filter(({ owner }) => owner === task.id);
  const rounds = own.length > 0 ? own : trial.rounds.filter(({ owner }) => owner === null && isProjectGreen);
  // Where some commands run its tests, the failure of another says nothing of them.
  const keepGoing = found.selfMade.length > 0;
  const failures = await failuresIn(
    'new-tests',
    step,
    trial,
    rounds.map((round) => ({ ...round, keepGoing })),
  );
  if (rounds.length === 0 || failures === null || failures.some(({ kind }) => kind !== 'check')) return null;
  return failures.some(({ check }) => !keepGoing || found.selfMade.includes(check?.command ?? ''));
}

/** An old test fails on its code, and passes once its new tests are there: they have switched it off. */
export async function disarmingOf(
  { found }: Trial,
  { ownFailure }: OldTests,
  failsWithoutCode: boolean | null,
): Promise<Breakage | null> {
  if (!ownFailure || !ASSERTION_FAILS.test(ownFailure.output)) return null;
  const { output } = ownFailure;
  // The old test may have waited for a helper, a fixture or a snapshot.
  const mayBeLacked = (path: string): boolean => !isTestCase(path) || output.includes(posix.parse(path).name);
  const hasWaited = (LACKS_A_FILE.test(output) && found.tests.some(mayBeLacked)) || !found.tests.some(isSource);
  if (failsWithoutCode !== false && hasWaited) return null;
  if (!(await found.oldTestCases()).some((path) => output.includes(posix.basename(path)))) return null;
  const by = found.tests.map((path) => ({ path, what: 'keeps an old test from failing', isAskedFor: false }));
  return by.length > 0 ? { by, failure: ownFailure } : null;
}

/** Null when the view cannot be checked out. */
async function failuresIn(
  view: View,
  step: CheckStep,
  { scope, found, carried }: Trial,
  rounds: readonly CheckRound[],
): Promise<Failure[] | null> {
  if (rounds.length === 0) return [];
  const isOldCode = view === 'new-tests';
  const on = await found.commitFor(view, isOldCode ? [] : carried);
  if (on === null) return null;
  const stage = isOldCode ? 'new-tests' : 'old-tests';
  return (await step.checker.runAll(step, { ...scope, stage }, rounds, { untilFailure: false, on })).failures;
}
