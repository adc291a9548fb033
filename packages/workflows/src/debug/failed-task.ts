// A task that failed its check, as a bug: the check reproduces it, on the work that was saved.
import {
  asOperand,
  briefOf,
  type Config,
  findTask,
  oneLine,
  PlanfoldError,
  readRun,
  type RunState,
  whyNotDebuggable,
} from '@planfold/core';
import { setWithheld } from '@planfold/merge';
import { findRun, type Host, layered, listRuns, sandboxKept } from '@planfold/runner';
import type { DebugContext } from './context.ts';
import type { FailedTask, Fix } from './model.ts';

export interface TaskBug {
  task: FailedTask;
  bug: string;
  check: string;
  /** The commit to debug. */
  base: string;
  /** Those of its run, so that the check means the same. */
  flags: Config;
}

export async function bugOfTask(host: Host, id: string, run: string | undefined): Promise<TaskBug> {
  const state = runWith(host, id, run);
  const progress = findTask(state, id);
  const { work, failure } = progress;
  const refuse = (cause: string): PlanfoldError =>
    new PlanfoldError(
      `${id} of ${state.run} cannot be debugged, because ${cause}.`,
      `See how it stands: planfold show --run ${state.run} ${asOperand(id)}`,
    );
  const obstacle = whyNotDebuggable(state, progress);
  if (obstacle !== null || !work?.commit || !failure?.check) throw refuse(obstacle ?? 'it has no work');
  const repository = host.requireRepository();
  if ((await repository.resolve(work.commit)) === null) throw refuse('its saved work is gone from this repository');

  // The check ran on the work combined with what had landed, and may fail only there.
  let base = work.commit;
  if (!(await repository.contains(base, state.tip))) {
    const { tree, conflict } = await repository.combine(state.tip, base);
    if (conflict) throw refuse('its work conflicts with what has landed since, which a retry would resolve');
    base = await repository.commitTree(tree, [state.tip, base], `Work of ${id}, with what has landed\n`);
  }
  const planned = state.graph.task(id);
  return {
    task: { run: state.run, id, work: work.commit, brief: briefOf(planned), checks: planned.verify },
    bug: `${id} fails its check: ${oneLine(planned.title)}`,
    check: failure.check.command,
    base,
    flags: layered(sandboxKept(state.settings, {}), state.flags),
  };
}

/** The default is the latest run with such a task, since a fix is a run too. */
function runWith({ root }: Host, id: string, run: string | undefined): RunState {
  for (const folder of run === undefined ? listRuns(root) : []) {
    const { state } = readRun(folder);
    if (state.graph.has(id)) return state;
  }
  return readRun(findRun(root, run)).state;
}

/** The fix's branch also holds work that no run has passed, so it reaches the user through the task's own run. */
export async function handBack({ flow }: DebugContext, task: FailedTask, fix: Fix): Promise<void> {
  const { id } = task;
  const command = acceptCommand(task, fix.branch);
  await setWithheld(flow.host.requireRepository(), fix.run, `it holds the unlanded work of ${id}. Use: ${command}`);
  flow.person.say(`To land the work of ${id} with this fix, checked, and go on with its run:\n  ${command}`);
}

export function acceptCommand({ run, id }: FailedTask, branch: string | null): string {
  return `planfold accept --run ${run} --from ${branch} ${asOperand(id)}`;
}
