// Which checks a candidate has to pass, and which failures are not its doing.
import {
  checksLostWith,
  checksOfTask,
  errandOf,
  type Failure,
  landedAfter,
  PlanfoldError,
  type RunState,
  type TaskState,
} from '@planfold/core';
import type { Checked, CheckList, CheckRound } from '../checker.ts';
import type { Scope } from '../ports.ts';
import type { Step } from '../step.ts';

/** Its own, the project's, those of each task that it could not have seen when it began, and those that it once broke. */
export function checksThatBind(state: RunState, task: TaskState, projectCheck: string | null): CheckList[] {
  const landedSince = landedAfter(state, task.startedAfter ?? 0).map(({ id }) => id);
  const ahead = state.line.slice(0, Math.max(state.line.indexOf(task.id), 0));
  const suspended = state.suspended.flatMap(({ owner }) => owner ?? []);
  const others = new Set([...landedSince, ...ahead, ...suspended, ...(task.repair?.of ?? [])]);
  others.delete(task.id);
  for (const errand of [...ahead, task.id].map((id) => errandOf(state, id)))
    if (errand?.kind === 'drop') for (const id of checksLostWith(state, errand.of)) others.delete(id);
  const listOf = (owner: string): CheckList => ({ owner, commands: checksOfTask(state, owner) });
  const project = { owner: null, commands: projectCheck === null ? [] : [projectCheck] };
  return [listOf(task.id), project, ...[...others].map(listOf)].filter(({ commands }) => commands.length > 0);
}

/** Runs the checks on the workspace's commit. Returns those that bind too: one that fails without the task does not. */
export async function runBindingChecks(
  step: Step,
  scope: Scope,
  task: TaskState,
  all: readonly CheckRound[],
): Promise<Checked & { rounds: CheckRound[] }> {
  const { state, checker } = step;
  const commit = (await step.workspace()).commit ?? undefined;
  const untilFailure = task.claim !== 'override';
  for (let rounds = [...all], on: string | undefined; ; on = commit) {
    const checked = await checker.runAll(step, scope, rounds, { untilFailure, on });
    const check = checked.failures[0]?.check;
    const round = rounds.find(({ owner }) => owner === check?.owner);
    if (!untilFailure || !round || commit === undefined || !mayFailAlready(state, task, round))
      return { ...checked, rounds };
    const failureOn = async (other: string): Promise<Failure | undefined> =>
      (await checker.runAll(step, { ...scope, stage: 'parent' }, [round], { untilFailure, on: other, afresh: true }))
        .failures[0];
    const failure = await failureOn(scope.base);
    if (!failure?.check) return { ...checked, rounds };
    if (round.owner === null) {
      // The parent may be a candidate that is itself at fault. If so, this verdict falls with it.
      const { tip } = step.state;
      if (tip !== scope.base && !(await failureOn(tip))) return { ...checked, rounds };
      throw new PlanfoldError(
        `The project check passed on the run branch, and now fails there without ${task.id}'s work:\n${failure.output}`.trimEnd(),
        'Something outside the repository has changed. Put that right, then: planfold run --continue',
        'unfinished',
      );
    }
    // The closing checks find who broke it.
    rounds = rounds.filter((other) => other !== round);
  }
}

function mayFailAlready(
  { project, carried }: RunState,
  { id, repair }: TaskState,
  { owner, commands }: CheckList,
): boolean {
  if (owner === null) return project.hasPassed && project.command === commands[0];
  return (
    owner !== id && !repair?.of.includes(owner) && !carried.some(({ task, left }) => task === owner && left.length > 0)
  );
}
