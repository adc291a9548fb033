import { type EventOf, taskOf } from '@planfold/core';
import type { Scope } from '../ports.ts';
import type { Step } from '../step.ts';
import { pauseFor } from './pause.ts';

/** Has a second, read-only agent judge the work against the task's criteria. */
export async function runReview(
  step: Step,
  { task, agent, model }: EventOf<'review.started'>,
): Promise<EventOf<'review.finished'>> {
  const { work, attempts } = taskOf(step.state, task);
  const scope: Scope = {
    task,
    attempt: attempts,
    base: work?.base ?? step.state.tip,
    stage: 'landing',
    signal: step.signal,
  };
  const workspace = await step.workspace();
  const diff = await workspace.showWork(work, scope);
  const job = { task, state: step.state, workspace, scope };
  const { ending, approved, reasons, usage } = await step.worker.review(job, { agent, model }, diff);
  const finished = { type: 'review.finished', task, agent, usage } as const;

  const pause = pauseFor(step, agent, ending);
  if (pause || ending.kind === 'cancelled') return { ...finished, verdict: 'interrupted', reasons: '', pause };
  // It may have judged files of its own making.
  if (await workspace.wasWrittenTo())
    return { ...finished, verdict: 'none', reasons: 'The reviewer changed files, so its verdict does not count.' };
  if (approved === null) return { ...finished, verdict: 'none', reasons };
  return { ...finished, verdict: approved ? 'approved' : 'rejected', reasons };
}
