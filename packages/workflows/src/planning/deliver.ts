// Hands the finished plan to the user, and runs it if they want that.
import { join } from 'node:path';
import { describeProgress, jsonText, PlanfoldError, plural, showPath, summarize } from '@planfold/core';
import { taskFileOf } from '@planfold/plans';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';
import { WorkflowPaused } from '../flow/workflow.ts';
import { checkWritten } from './check-plan.ts';
import { constraintsOf, decisionsOf, type WholePlan } from './findings.ts';
import { handOver } from './session.ts';

const RUN_KEY = 'run';

export interface PlanResult {
  session: string;
  /** Absolute, like `plan`. */
  folder: string;
  /** The task folder: what `planfold run` takes. */
  plan: string;
  /** As the task folder has them now, so with any edits. */
  tasks: string[];
  domains: string[];
  conflicts: WholePlan['assembly']['conflicts'];
  /** Null when the plan was not run. */
  run: { run: string; branch: string | null } | null;
}

export async function deliver(flow: Flow, findings: WholePlan, goesStraightOn: boolean): Promise<PlanResult> {
  const { session, split, assembly } = findings;
  const { person } = flow;
  const folder = join(flow.host.root, session.folder);
  const path = join(folder, '.task');
  // Views go second, because one that lacks its task files reads as a plan of its own.
  handOver(path, new Map(assembly.tasks.map((task) => [`${task.id}.json`, jsonText(taskFileOf(task))])));
  handOver(join(folder, 'plan.json'), jsonText(overviewOf(findings)));
  flow.publish(findings);
  flow.logFindings();
  const size = `${plural(assembly.tasks.length, 'task')} in ${plural(split.sub_domains.length, 'domain')}`;
  person.say(`Planned ${size}. Read ${showPath(join(folder, 'plan.md'))}; edit the files in .task beside it.\n`);

  const willRun = goesStraightOn || flow.recall(RUN_KEY, z.string()) !== undefined;
  let checked = checkWritten(flow, path, willRun || flow.isLink ? 'conflicts' : 'all');
  // `-y` alone must be able to plan without spending on a run, so it is no yes to this.
  const isWanted = willRun || (checked.ok && !person.saysYes && !flow.isLink && (await person.confirm('Run it now?')));
  // The user may have edited the tasks while the question stood.
  if (isWanted && !willRun) checked = checkWritten(flow, path, 'errors');
  if (!checked.ok) {
    const hint = `Correct the files in ${showPath(path)}, then: planfold plan --continue`;
    throw new PlanfoldError('The plan cannot run as it stands.', hint, 'unfinished');
  }
  const result = {
    session: session.id,
    folder,
    plan: path,
    tasks: checked.plan.tasks.map(({ id }) => id),
    domains: split.sub_domains.map(({ focus_area }) => focus_area),
    conflicts: checked.conflicts,
  };
  const later = `To run it: planfold run ${showPath(folder)}`;
  if (!isWanted) {
    if (!flow.isLink) person.say(`\n${later}`);
    return { ...result, run: null };
  }
  const request = { plan: checked.plan, isPlanFixed: false };
  const { state, isDone } = await flow.runPlan(RUN_KEY, request).catch((error: unknown) => {
    const neverStarted = error instanceof PlanfoldError && error.kind === 'input';
    throw neverStarted ? new WorkflowPaused(error.message, `${error.hint}\nThe plan is written. ${later}`) : error;
  });
  if (isDone) return { ...result, run: { run: state.run, branch: state.branch } };
  if (state.status === 'completed') {
    const message = `The plan has run, but its branch ${state.branch} is not merged.`;
    throw new PlanfoldError(message, `Once that is put right: planfold merge ${state.run}`, 'unfinished');
  }
  throw new PlanfoldError(
    `The plan is written, but its run ${state.run} is not done: ${describeProgress(summarize(state))}.`,
    '"planfold plan --continue" goes on with that run, and tries its failed tasks again.',
    'unfinished',
  );
}

/** `plan.json`. All but its bookkeeping reaches the agent of every task. */
function overviewOf(findings: WholePlan): Record<string, unknown> {
  const { session, requirement, split, domains, assembly } = findings;
  return {
    requirement,
    summary: split.summary,
    approach: split.approach,
    constraints: [...decisionsOf(findings), ...constraintsOf(findings)],
    interfaces: domains.flatMap(({ interfaces }) => interfaces),
    complexity: split.complexity,
    task_ids: assembly.tasks.map(({ id }) => id),
    task_count: assembly.tasks.length,
    _metadata: {
      session_id: session.id,
      timestamp: session.createdAt,
      plan_type: findings.context ? 'collaborative' : 'quick',
    },
  };
}
