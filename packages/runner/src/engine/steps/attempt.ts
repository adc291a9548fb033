import { type EventOf, type Failure, listed, oneLine, type Task, taskOf } from '@planfold/core';
import type { Performance, SavedWork, Scope, StartingPoint, Workspace } from '../ports.ts';
import type { Step } from '../step.ts';
import { refusal } from '../judging/screening.ts';
import { pauseFor } from './pause.ts';

const SUMMARY_LENGTH = 500;

type Finished = EventOf<'attempt.finished'>;
type Outcome = Omit<Finished, 'type' | 'task' | 'attempt'>;

/** Prepares a workspace, lets the agent or the command work, and saves whatever it wrote. */
export async function runAttempt(step: Step, started: EventOf<'attempt.started'>): Promise<Finished> {
  const { task, attempt, base } = started;
  const scope: Scope = { task, attempt, base, stage: 'before', signal: step.signal };
  const finished = (outcome: Outcome): Finished => ({ type: 'attempt.finished', task, attempt, ...outcome });

  let workspace: Workspace;
  let start: StartingPoint | Failure;
  try {
    workspace = await step.workspace();
    start = await prepare(step, workspace, task, scope);
  } catch (error) {
    if (error !== step.signal.reason) throw error;
    return finished({ outcome: 'interrupted' });
  }
  if ('kind' in start) return finished({ outcome: 'failed', failure: start });

  const route = started.agent === null ? null : { agent: started.agent, model: started.model };
  const told = await step.worker
    .perform({ task, state: step.state, workspace, scope }, route, start)
    .catch(async (error: unknown) => {
      await workspace.saveWork();
      throw error;
    });
  const { isUntouched, lostFrom, secrets = [], mask = String, ...saved } = await workspace.saveWork();
  const performance = secrets.length > 0 ? masked(told, mask) : told;
  const { findings, caveats, usage, conversation, ending } = performance;
  const facts = { ...saved, findings, caveats, usage, conversation };

  if (lostFrom !== undefined) {
    const summary = `its worktree ${lostFrom} was removed while it worked, and what it had written there is lost`;
    return finished({ ...facts, outcome: 'failed', failure: { kind: 'workspace', summary, output: '' } });
  }
  const pause = route && pauseFor(step, route.agent, ending);
  if (pause) return finished({ ...facts, outcome: 'interrupted', pause });
  if (ending.kind === 'cancelled') return finished({ ...facts, outcome: 'interrupted' });
  const spec = step.state.graph.task(task);
  const failure =
    (secrets.length > 0 ? refusal(secrets) : undefined) ??
    failureOfEnding(spec, performance, step.state.settings.timeout) ??
    (start.conflict && isUntouched ? unresolved(start.conflict) : failureOfWork(step, spec, performance, saved));
  if (failure) return finished({ ...facts, outcome: 'failed', failure });
  const isAlreadyDone = performance.answer?.status === 'already_done' && !saved.work?.files?.length;
  return finished({ ...facts, outcome: isAlreadyDone ? 'already-done' : 'worked' });
}

export function masked(performance: Performance, mask: (text: string) => string): Performance {
  const text = JSON.stringify(performance, (_key, field: unknown) => (typeof field === 'string' ? mask(field) : field));
  return JSON.parse(text) as Performance;
}

async function prepare(step: Step, workspace: Workspace, task: string, scope: Scope): Promise<StartingPoint | Failure> {
  const failure = await workspace.checkOut(scope.base, scope);
  if (failure) return failure;

  const { verify, run } = step.state.graph.task(task);
  let { failedBefore } = taskOf(step.state, task);
  if (failedBefore === null && verify.length > 0) {
    failedBefore = (await step.checker.run(step, scope, { owner: task, commands: verify })).failures.length > 0;
  }
  // A command cannot read evidence and repair its work, so it always starts from the clean tip.
  const start = await workspace.beginWork(task, run === undefined ? taskOf(step.state, task).work : null, scope);
  const conflicts = start.conflict?.files ?? start.staleLockfiles ?? [];
  step.record({ type: 'attempt.prepared', task, slot: workspace.slot, failedBefore, conflicts });
  return start;
}

function failureOfEnding({ run }: Task, { ending, answer, output }: Performance, timeout: number): Failure | undefined {
  const doer = run === undefined ? 'the agent' : 'the command';
  if (ending.kind === 'timeout') return { kind: 'timeout', summary: `${doer} timed out after ${timeout} s`, output };
  if (ending.kind === 'idle') return { kind: 'timeout', summary: 'the agent timed out: it had gone silent', output };
  if (answer?.status === 'blocked') return { kind: 'blocked', summary: `blocked: ${answer.reason}`, output: '' };
  if (answer?.status === 'disputed') return { kind: 'disputed', summary: `disputed: ${answer.reason}`, output: '' };
  if (ending.kind !== 'failed') return undefined;
  return { kind: run === undefined ? 'agent' : 'command', summary: summaryOf(ending), output };
}

/** A failed ending's message as one line, fit to go inside a sentence. */
export function summaryOf({ message }: { message: string }): string {
  return oneLine(message, SUMMARY_LENGTH).replace(/\.$/, '');
}

function unresolved({ files, messages }: NonNullable<StartingPoint['conflict']>): Failure {
  return {
    kind: 'markers',
    summary: `the agent left the conflict in ${listed(files)} unresolved`,
    output: messages,
    files,
  };
}

function failureOfWork(
  step: Step,
  spec: Task,
  { answer, findings }: Performance,
  { work, kept }: SavedWork,
): Failure | undefined {
  const keptAll = kept && !work?.files?.length;
  if (keptAll) {
    return {
      kind: 'workspace',
      summary: `git cannot hold its work (${listed(kept.reasons)}); it is kept in ${kept.folder}`,
      output: '',
    };
  }
  if (work?.files?.length !== 0) return undefined;
  if (answer?.status !== 'already_done') {
    return spec.expect_changes ? { kind: 'no-changes', summary: 'it changed nothing', output: findings } : undefined;
  }
  // Its checks passed before the redo too, so they say nothing of what the notes ask.
  const isRedo = taskOf(step.state, spec.id).redoNotes.length > 0;
  if (isRedo && !(step.state.settings.review === true && spec.verify.length === 0))
    return {
      kind: 'unconfirmed',
      summary: 'the agent changed nothing, and says that the note is met already',
      output: findings,
    };
  if (spec.verify.length > 0 || step.state.settings.review === true) return undefined;
  const summary = 'the agent said it was already done, and it has no check and no reviewer to confirm that';
  return { kind: 'unconfirmed', summary, output: findings };
}
