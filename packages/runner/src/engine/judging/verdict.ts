// From the checks that passed and the cross-checks to a task's evidence, or to why it may not land.
import {
  type Check,
  describeRemark,
  errandOf,
  type Evidence,
  evidenceAfterRedo,
  evidenceShown,
  type Failure,
  isAtLeast,
  listed,
  type RunState,
  type Showing,
  type TaskState,
  type Verdict,
} from '@planfold/core';
import type { Finding } from '../examination.ts';
import type { Step } from '../step.ts';
import {
  type Breakage,
  disarmingOf,
  leavesTestsUnrun,
  type OldTests,
  roundsForOldTests,
  swappedProjectCheck,
  type Trial,
  tryChecksOfOthers,
  tryCuredChecks,
  tryNewTests,
  tryOldTests,
} from './cross-checks.ts';
import { unexplainedMove } from './screening.ts';
import type { SideBySide } from './side-by-side.ts';

type Judgement = Pick<Verdict, 'evidence' | 'doubts' | 'remarks'>;

const MOST_LINES = 10;
const HOW_TO_EARN = 'Add tests that fail without your change and pass with it, where the project check runs them.';

/** What the cross-checks have found. */
interface Results {
  old: OldTests;
  /** Null when its tests were not tried on the old code. */
  failsWithoutCode: boolean | null;
  /** Changes that make checks pass, and that the plan asked for. */
  asked: Finding[];
  /** Those that it did not. */
  unasked: Breakage | null;
}

/** Begins the cross-checks that are sure to be needed. What it returns is called once the binding checks have passed. */
export async function beginJudging(
  step: Step,
  lanes: SideBySide,
  trial: Trial,
): Promise<(passed: readonly Check[], hasProof: boolean) => Promise<Judgement | Failure>> {
  const { task, found } = trial;
  const rounds = await roundsForOldTests(step.state, trial);
  const oldTests =
    rounds.length > 0
      ? await lanes.begin((lane) => tryOldTests(lane, trial, rounds))
      : () => Promise.resolve<OldTests>({ ownPass: !found.addsTests && found.moved.length === 0 });
  const newTests =
    restsOnNewTests(trial) && !leavesTestsUnrun(trial)
      ? await lanes.begin((lane) => tryNewTests(lane, trial))
      : () => tryNewTests(step, trial);

  return async (passed, hasProof) => {
    const tried = await oldTests();
    const old = { ...tried, broken: tried.broken ?? (await tryCuredChecks(step, trial, rounds, passed)) };
    const passesOwnChecks = trial.writesFailingTests || passed.some(({ owner }) => owner === task.id);
    const isProved = hasProof || (passesOwnChecks && isProvedByOwnChecks(trial, old));
    const asked = old.broken?.by.every(({ isAskedFor }) => isAskedFor) ? old.broken.by : [];
    const lacksProof = !old.broken && !isProved && (!passesOwnChecks || task.failedBefore === true);
    const failsWithoutCode = asked.length > 0 || lacksProof ? await newTests() : null;
    const unasked =
      (asked.length === 0 ? old.broken : null) ??
      (await disarmingOf(trial, old, failsWithoutCode)) ??
      (await tryChecksOfOthers(step, trial));
    return judge(
      step.state,
      trial,
      { old, failsWithoutCode, asked, unasked },
      {
        passesOwnChecks,
        passesProjectCheck: passed.some(({ owner }) => owner === null),
        isProved,
        isTested: failsWithoutCode === true,
        hasChangedChecks: asked.length > 0,
      },
    );
  };
}

/** Nothing stronger than its own tests can speak for it. */
function restsOnNewTests({ task, found, rounds, carried }: Trial): boolean {
  if (carried.length > 0 || found.testsAreHollow || found.tests.length === 0 || !found.changesCode) return false;
  return !rounds.some(({ owner }) => owner === task.id) || (task.failedBefore === true && found.selfMade.length > 0);
}

function isProvedByOwnChecks({ task, found, rounds }: Trial, { ownPass }: OldTests): boolean {
  const couldNotMove = ownPass && !found.createsHarness && found.inlineTests.length === 0;
  return task.failedBefore === true && couldNotMove && rounds.some(({ owner }) => owner === task.id);
}

function judge(state: RunState, trial: Trial, results: Results, showing: Showing): Judgement | Failure {
  const { task, writesFailingTests } = trial;
  const { unasked } = results;
  const refusal = unasked && task.claim !== 'override' && unexplainedMove(task, unasked.by, unasked.failure);
  if (refusal) return refusal;
  const doubts = doubtsOf(trial, results);
  const evidence = evidenceFor(task, showing, doubts);
  // Such a task can earn no more, and its tests land only with work that they prove.
  const isExempt = (writesFailingTests || errandOf(state, task.id) !== undefined) && doubts.length === 0;
  const tooWeak = isExempt ? null : shortfall(state, task, evidence, showing, doubts);
  return tooWeak ?? { evidence, doubts, remarks: remarksOf(state, trial, results, showing) };
}

/** What a person has to look at. */
function doubtsOf({ found }: Trial, { unasked }: Results): string[] {
  const suppressions = found.suspect.filter(({ isAskedFor }) => !isAskedFor);
  const others = (unasked?.by ?? []).filter(({ path }) => !suppressions.some((other) => other.path === path));
  return [
    ...suppressions.map(describeRemark),
    ...others.slice(0, MOST_LINES).map((each) => `the checks pass only because ${describeRemark(each)}`),
  ];
}

/** What a person may like to know. */
function remarksOf(
  state: RunState,
  trial: Trial,
  { old, failsWithoutCode, asked }: Results,
  { passesProjectCheck }: Showing,
): string[] {
  const { found, carried } = trial;
  const swapped = old.broken || old.isUntried ? null : swappedProjectCheck(state, trial.projectCheck);
  const isBlind = !trial.isProjectGreen && !passesProjectCheck && !found.onlyAddsCases;
  const showsNothing = failsWithoutCode === false && found.changesCode && found.addsTests;
  const why = found.testsAreHollow ? 'assert nothing' : 'pass without its code';
  return [
    ...found.suspect.filter(({ isAskedFor }) => isAskedFor).map(describeRemark),
    ...asked
      .slice(0, MOST_LINES)
      .map((each) => `as the plan asked, ${describeRemark(each)}, and the old checks fail without that`),
    swapped && !found.suspect.some(({ path }) => path === swapped.path) && describeRemark(swapped),
    isBlind &&
      !old.isUntried &&
      `the project check fails, so it could not judge the edits to ${listed(found.moved.map(({ path }) => path))}`,
    showsNothing && `its tests ${why}, so they show nothing: ${listed(found.tests)}`,
    found.addsTests &&
      leavesTestsUnrun(trial) &&
      `the project check only lints or checks types, so it did not run ${listed(found.tests)}`,
    old.isUntried &&
      found.moved.length > 0 &&
      `the checks could not be run with these as they were: ${listed(found.moved.map(({ path }) => path))}`,
    found.inlineTests.length > 0 && `tests and code could not be told apart in ${listed(found.inlineTests)}`,
    carried.some(({ tests }) => tests.isRevealed) && 'it passed the held-back tests only after it had seen them',
  ].filter((remark) => typeof remark === 'string');
}

function evidenceFor(task: TaskState, showing: Showing, doubts: readonly string[]): Evidence {
  const { claim, landed, repair, review, beforeRedo } = task;
  if (claim === 'recheck' && landed) return landed.evidence;
  const isDoubted = doubts.length + task.doubts.length > 0;
  if (claim === 'override') {
    const wasRefused = task.failure?.kind === 'screen' || (review?.verdict === 'rejected' && !showing.passesOwnChecks);
    if (isDoubted || wasRefused) return 'overridden';
  }
  if (isDoubted) return 'questioned';
  const shown = evidenceShown(task, showing);
  return beforeRedo ? evidenceAfterRedo(beforeRedo.landed.evidence, shown, showing) : (repair?.evidence ?? shown);
}

/** `--require` binds agents and commands. What a person accepts is their own affair. */
function shortfall(
  { settings }: RunState,
  task: TaskState,
  evidence: Evidence,
  showing: Showing,
  doubts: readonly string[],
): Failure | null {
  const { require: level } = settings;
  if (level === undefined || !['work', 'already-done'].includes(task.claim) || isAtLeast(evidence, level)) return null;
  // Its own checks pass too, and a real test must not count for less than an empty one would.
  if (level === 'checked' && evidence === 'tested' && showing.passesOwnChecks && !showing.hasChangedChecks) return null;
  const output = doubts.length > 0 ? doubts.join('\n') : isAtLeast('tested', level) ? HOW_TO_EARN : '';
  return {
    kind: 'evidence',
    summary: `its evidence is ${evidence}, and the run requires ${level} or stronger`,
    output,
  };
}
