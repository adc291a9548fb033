import { type EventOf, type Failure, listed, type Tests, taskOf } from '@planfold/core';
import { type CheckRound, projectCheckFor } from '../checker.ts';
import type { CarriedPart, Examination, Finding } from '../examination.ts';
import { checksThatBind, runBindingChecks } from '../judging/binding.ts';
import {
  areProof,
  type Carrying,
  failingTestsOf,
  roundsOf,
  testsToBring,
  withoutHeldBack,
} from '../judging/carrying.ts';
import { shrunkProjectCheck } from '../judging/cross-checks.ts';
import { refusal, tripBack } from '../judging/screening.ts';
import { SideBySide } from '../judging/side-by-side.ts';
import { beginJudging } from '../judging/verdict.ts';
import type { Scope } from '../ports.ts';
import type { Step } from '../step.ts';

type Passed = Omit<EventOf<'candidate.passed'>, 'type' | 'task'>;

/** Screens the task's work, commits it on its parent, and runs every check that binds on that exact tree. */
export async function runCandidate(
  step: Step,
  { task, parent }: EventOf<'candidate.started'>,
): Promise<EventOf<'candidate.passed' | 'candidate.rejected'>> {
  const attempt = taskOf(step.state, task).attempts;
  const result = await build(step, task, { task, attempt, base: parent, stage: 'landing', signal: step.signal });
  return 'kind' in result
    ? { type: 'candidate.rejected', task, failure: result }
    : { type: 'candidate.passed', task, ...result };
}

async function build(step: Step, id: string, scope: Scope): Promise<Passed | Failure> {
  const task = taskOf(step.state, id);
  const workspace = await step.workspace();
  const offer = await workspace.offer(id, scope);
  if ('failure' in offer) return offer.failure;
  const projectCheck = projectCheckFor(step.state, workspace, id);
  const commands = [
    ...checksThatBind(step.state, task, projectCheck).flatMap((list) => list.commands),
    ...step.state.carried.flatMap(({ checks }) => checks.map(({ command }) => command)),
  ];
  const screen = ({ refused }: Examination, suspect: readonly Finding[]): Failure | null =>
    task.claim === 'override' ? null : refused.length > 0 ? refusal(refused) : tripBack(step.state, task, suspect);

  const offered = await offer.examine(commands);
  const stopped = screen(offered, offered.suspect);
  if (stopped) return stopped;
  const carrying = { step, scope, task: id, offer, found: offered, projectCheck };
  const { tests: carries, suspect: amiss } = await failingTestsOf(carrying);
  const carried = carries ? [] : await testsToBring(carrying);
  if ('kind' in carried) return carried;
  const built = await offer.commit({ withoutTests: carries !== undefined, carried });
  if ('failure' in built) return built.failure;

  const committed = await offer.examine(commands);
  const shrunk = shrunkProjectCheck(step.state, projectCheck, committed);
  const suspect = [...(carries ? offered : committed).suspect, ...(amiss ? [amiss] : []), ...shrunk];
  const late = screen(committed, suspect);
  if (late) return late;
  const brings = carried.map(({ tests, files }) => ({
    task: tests.task,
    files: tests.left.filter((path) => files.includes(path) || offered.tests.includes(path)),
  }));
  step.record({ type: 'candidate.built', task: id, ...built, ...(brings.length > 0 && { brings }), carries });
  const result = await check({ ...carrying, found: { ...committed, suspect } }, carried, carries);
  const rewritten = carried.flatMap(({ tests }) => tests.left.filter((path) => offered.tests.includes(path)));
  if ('kind' in result || rewritten.length === 0) return result;
  const remark = `its own version landed in place of tests that someone else wrote: ${listed(rewritten)}`;
  return { ...result, remarks: [remark, ...(result.remarks ?? [])] };
}

async function check(
  carrying: Carrying,
  carried: readonly CarriedPart[],
  carries: Tests | undefined,
): Promise<Passed | Failure> {
  const { step, scope, task: id, found, projectCheck } = carrying;
  const task = taskOf(step.state, id);
  // In place, failing tests stay in the folder, so the checks that they fail are suspended.
  const excused = carries?.commit === null ? carries.checks : [];
  const suspended = [...step.state.suspended, ...excused];
  const lists = checksThatBind(step.state, task, projectCheck).filter(({ owner }) => !carries || owner !== id);
  const ofTests = roundsOf(
    carried.flatMap(({ tests, files }) => (files.length === tests.left.length ? tests.checks : [])),
    null,
  );
  const all: CheckRound[] = [
    ...lists,
    ...ofTests.filter(({ owner }) => !lists.some((list) => list.owner === owner)),
  ].map((list) => ({
    ...list,
    suspended,
    keepGoing: task.claim === 'override',
  }));

  const lanes = new SideBySide(step);
  try {
    const isProjectGreen = !suspended.some(({ owner }) => owner === null);
    const trial = {
      scope: { ...scope, signal: lanes.signal },
      task,
      found,
      rounds: all,
      projectCheck,
      carried,
      isProjectGreen,
      writesFailingTests: carries !== undefined,
    };
    const begun = await beginJudging(step, lanes, trial);
    const { passed, failures, rounds } = await runBindingChecks(step, scope, task, all);
    const [failure] = failures;
    if (failure && task.claim !== 'override') return await withoutHeldBack(carrying, carried, failure);

    // A check that fails without the task would fail its cross-checks too, so they start again without it.
    const judge = rounds.length === all.length ? begun : await beginJudging(step, lanes, { ...trial, rounds });
    const overridden = failures.flatMap((each) => each.check ?? []);
    const judged =
      overridden.length > 0
        ? { evidence: 'overridden' as const }
        : await judge(passed, await areProof(carrying, carried, passed));
    if ('kind' in judged) return judged;
    // Only these passes change the run's state. The rest are on record one by one.
    const notable = passed.filter(({ owner }) => owner === null || suspended.some((each) => each.owner === owner));
    return { ...judged, projectCheck, passed: notable, overridden: [...overridden, ...excused] };
  } finally {
    await lanes.end();
  }
}
