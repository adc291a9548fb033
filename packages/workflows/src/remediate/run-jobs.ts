// One repository's share of a batch, as an ordinary run from the commit that the last batch reached.
import {
  claimCovers,
  describeNeed,
  evidenceOf,
  needsOf,
  PlanfoldError,
  type RunState,
  type Task,
  taskOf,
} from '@planfold/core';
import { unique } from '@planfold/plans';
import * as z from 'zod';
import { WorkflowPaused } from '../flow/workflow.ts';
import type { Job } from './batches.ts';
import { PLANS_FOLDER, type Score, scoreSchema } from './model.ts';
import { routedAs } from './model-rules.ts';
import { describeModel } from './models.ts';
import { CONTINUE, type Pass } from './pass.ts';
import type { OpenedRepo } from './opened-repo.ts';
import { levelOf, taskFor, taskIdOf } from './tasks.ts';

const NO_FAULT_OF_MODEL = ['blocked', 'disputed', 'setup', 'workspace', 'conflict'];

const outcomeSchema = z.object({ run: z.string(), tip: z.string(), scores: z.array(scoreSchema) });

/** A run that has ended is never continued, since later batches are built on its tip. */
export async function runJobs(pass: Pass, repo: OpenedRepo, batch: number, jobs: readonly Job[]): Promise<Score[]> {
  const { run, tip, scores } = await pass.flow.remember(`outcome:${batch}:${repo.name}`, outcomeSchema, async () => {
    const tasks: Task[] = [];
    for (const job of jobs) tasks.push(await taskFor(pass, repo, job));
    const plans = unique(jobs.flatMap(({ concerns }) => concerns.map(({ plan }) => plan)));
    const name = `${plans.length === 1 ? plans[0] : 'remediation'} batch ${batch}`;
    const isRed = pass.report.audits.at(-1)?.repos.some((a) => a.repo === repo.name && /^failed/.test(a.projectCheck));
    const { state } = await pass.flow.runPlan(`run:${batch}:${repo.name}`, {
      plan: { name, format: 'remediation', source: pass.inPlans(''), documents: [], tasks },
      root: repo.root,
      base: repo.tip,
      origin: repo.head,
      flags: {
        ...repo.inherited,
        ...(isRed && { allowRedBase: true }),
        inPlace: false,
        autoCommit: false,
        writeBack: false,
      },
      isPlanFixed: true,
      isOneOfMany: true,
      givesNoAdvice: true,
    });
    requireEnded(state, repo);
    return { run: state.run, tip: state.tip, scores: jobs.map((job) => scoreOf(pass, state, batch, job)) };
  });
  if (tip !== repo.tip) Object.assign(repo, { tip, unmerged: [run] });
  return scores;
}

function requireEnded(state: RunState, { name }: OpenedRepo): void {
  const { run, halt, counts } = state;
  if (halt) {
    const flag = halt.reason === 'red-base' ? ' --allow-red-base' : '';
    const hint = flag
      ? `Fix that and run "planfold remediate ${PLANS_FOLDER}/", or if these concerns are to fix it: ${CONTINUE}${flag}`
      : `Once that is put right: ${CONTINUE}`;
    throw new PlanfoldError(`${run} stopped in ${name}. ${halt.message}`, hint, 'unfinished');
  }
  const disputes = needsOf(state).filter(({ kind }) => kind === 'disputed');
  if (disputes.length > 0)
    throw new WorkflowPaused(
      [`${run} in ${name} waits for you.`, ...disputes.map(describeNeed)].join('\n'),
      `Then: ${CONTINUE}`,
    );
  if (counts.pending + counts.waiting > 0) {
    throw new WorkflowPaused(
      `${run} in ${name} has tasks that cannot start: a budget is spent, or an agent cannot be used.`,
      `Go on, with a larger budget if that is the cause: ${CONTINUE}`,
    );
  }
}

function scoreOf(pass: Pass, state: RunState, batch: number, job: Job): Score {
  const task = state.graph.task(taskIdOf(job));
  const progress = taskOf(state, task.id);
  const { status, agent, attempts, startedAt, finishedAt, changed, findings, error, landed } = progress;
  const model = describeModel(task, agent === null ? state.settings : { ...state.settings, agent });
  const level = levelOf(pass, job);
  const wasEnough = status === 'completed' && progress.strikes === 0;
  const saysNothing = !wasEnough && NO_FAULT_OF_MODEL.includes(progress.failure?.kind ?? '');
  return {
    batch,
    concerns: job.concerns.map(({ key }) => key),
    repo: job.repo,
    run: state.run,
    agent,
    model: model === agent ? null : model,
    attempts,
    trial:
      agent === null || saysNothing ? null : { level, routedAs: routedAs(level, pass.flow.state.rules), wasEnough },
    seconds: Math.round((Date.parse(finishedAt ?? '') - Date.parse(startedAt ?? '')) / 1000) || 0,
    // A task that had nothing to change was checked on the run's tip.
    commit: status === 'completed' ? (landed?.commit ?? state.tip) : null,
    evidence: evidenceOf(progress),
    error,
    notes: findings,
    undeclared: changed.filter((file) => !task.files.some(({ path }) => claimCovers(path, file))),
  };
}
