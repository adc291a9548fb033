import type { EventOf, Failure, WorkflowStep } from '@planfold/core';
import type { Reply, Scope, Workspace } from '../ports.ts';
import type { Step } from '../step.ts';
import { summaryOf } from './attempt.ts';
import { pauseFor } from './pause.ts';

type Finished = EventOf<'attempt.finished'>;
type Outcome = Omit<Finished, 'type' | 'task' | 'attempt'>;

/** Gets a workflow its answer, from an agent or a command, in a worktree whose files never land. */
export async function runWorkflowStep(
  step: Step,
  started: EventOf<'attempt.started'>,
  { kind, on, timeout }: WorkflowStep,
): Promise<Finished> {
  const { task, attempt, agent, model } = started;
  const scope: Scope = { task, attempt, base: on, stage: 'before', signal: step.signal };
  const finished = (outcome: Outcome): Finished => ({ type: 'attempt.finished', task, attempt, ...outcome });
  const { answerer } = step;
  if (!answerer) throw new Error('the run is not a workflow');

  try {
    const workspace = await step.workspace();
    const failure = await prepare(workspace, kind, scope);
    if (failure) return finished({ outcome: 'failed', failure });
    if (kind === 'draft') await workspace.beginWork(task, null, scope);
    step.record({ type: 'attempt.prepared', task, slot: workspace.slot, failedBefore: null, conflicts: [] });
    const job = { task, state: step.state, workspace, scope: { ...scope, timeout } };
    if (agent === null) return finished({ outcome: 'worked', answer: await answerer.probe(job) });

    const reply = await answerer.answer(job, { agent, model }).catch(async (error: unknown) => {
      if (kind === 'draft') await workspace.saveWork();
      throw error;
    });
    const { work, kept } = kind === 'draft' ? await workspace.saveWork() : {};
    const wrote = kind === 'ask' && (await workspace.wasWrittenTo());
    const findings = wrote ? 'The agent was only to read, and changed files. Those changes were discarded.' : undefined;
    return finished({ work, kept, findings, usage: reply.usage, ...outcomeOf(step, agent, reply) });
  } catch (error) {
    if (error !== step.signal.reason) throw error;
    return finished({ outcome: 'interrupted' });
  }
}

/** Reading needs no dependencies, so it does not wait for setup. */
async function prepare(workspace: Workspace, kind: WorkflowStep['kind'], scope: Scope): Promise<Failure | null> {
  if (kind !== 'ask') return workspace.checkOut(scope.base, scope);
  await workspace.showWork(null, scope);
  return null;
}

function outcomeOf(step: Step, agent: string, { ending, answer, problems, output }: Reply): Outcome {
  const pause = pauseFor(step, agent, ending);
  if (pause || ending.kind === 'cancelled') return { outcome: 'interrupted', pause };
  if (answer !== undefined) return { outcome: 'worked', answer };
  const failure: Failure =
    ending.kind === 'finished'
      ? { kind: 'answer', summary: `the agent gave no usable answer: ${problems[0]}`, output: problems.join('\n') }
      : 'message' in ending
        ? { kind: 'agent', summary: summaryOf(ending), output }
        : { kind: 'timeout', summary: 'the agent timed out', output };
  return { outcome: 'failed', failure };
}
