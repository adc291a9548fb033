import { join } from 'node:path';
import { findTask, type Need, type Spending, type TaskState, type TaskSummary } from '@planfold/core';
import { attemptFolder, diffOfTask, Host } from '@planfold/runner';
import type { Asker } from '../person.ts';
import { lookAtRun } from './look-at-run.ts';

/** A barrier has no summary. */
interface ShownTask extends Partial<TaskSummary>, Pick<TaskState, 'failure' | 'review' | 'findings'> {
  run: string;
  needs: Need[];
  /** The folder of its last attempt. */
  logs: string | null;
  diff: string;
}

export async function showTask(
  asker: Asker,
  id: string,
  run?: string,
): Promise<{ shown: ShownTask; spending: Spending }> {
  const { folder, state, summary } = await lookAtRun(asker, run);
  const task = findTask(state, id);
  const row = [...summary.tasks, ...(summary.errands ?? [])].find((candidate) => candidate.id === id);
  const { review, findings, spending } = task;
  const logs = task.attempts > 0 ? join(folder, attemptFolder({ task: id, attempt: task.attempts })) : null;
  using host = await Host.open(asker.cwd, asker.env);
  const diff = await diffOfTask(host, state, task);
  if (diff === null) {
    const text = `The commit ${task.landed?.commit ?? task.work?.commit} is not in this repository, so there is no diff to show.`;
    asker.person.tell({ kind: 'warning', text });
  }
  const failure = task.landed?.brokenBy ?? task.failure;
  const needs = summary.needs.filter((need) => need.task === id);
  return { shown: { run: state.run, needs, ...row, failure, review, findings, logs, diff: diff ?? '' }, spending };
}
