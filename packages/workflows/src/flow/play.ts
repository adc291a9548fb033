import type { Context } from '@planfold/app';
import { cancelsEffects, type Halt, messageOf, PlanfoldError } from '@planfold/core';
import type { LiveRun } from '@planfold/runner';
import { LiveDocuments } from './documents.ts';
import { Flow } from './flow.ts';
import { FINDINGS_KEY } from './notes.ts';
import { type Workflow, WorkflowPaused, WorkflowStopped } from './workflow.ts';

/** With neither, the run ended before the script did, and its state says why. */
interface Played<Result> {
  finished?: { result: Result };
  error?: unknown;
}

/** Drives a workflow's run and plays its script beside it. It rejects only when the log cannot be written. */
export async function playWorkflow<Input, Findings, Result>(
  context: Context,
  workflow: Workflow<Input, Findings, Result>,
  run: LiveRun,
  outermost: string,
): Promise<Played<Result>> {
  const flow = new Flow<Findings>(context, run, outermost);
  const documents = new LiveDocuments(workflow, flow.host.root, run.folder);
  const reported = new Set<string>();
  const refreshDocuments = (): void => {
    try {
      for (const path of documents.refresh(run.state).filter((edited) => !reported.has(edited))) {
        reported.add(path);
        const cause = 'has been edited, or another run or release wrote it';
        flow.person.warn(`${path} ${cause}, so it is left as it is. "planfold replay" writes it afresh.`);
      }
    } catch (error) {
      flow.person.warn(`A document could not be written (${messageOf(error)}). "planfold replay" tries again.`);
    }
  };
  refreshDocuments();
  run.listen((event) => event.type === 'workflow.noted' && event.key === FINDINGS_KEY && refreshDocuments());

  const halt = (error: unknown): void => {
    if (run.state.status === 'running' && !cancelsEffects(run.state))
      run.record({ type: 'run.halted', ...haltFor(error) });
  };
  const release = run.hold();
  const play = async (): Promise<Played<Result>> => {
    try {
      const result = await workflow.script(flow, workflow.input.parse(run.state.workflow?.input));
      flow.logFindings();
      const error = workflow.shortfall?.(result);
      if (error) halt(error);
      return { finished: { result }, error };
    } catch (error) {
      flow.logFindings();
      if (error instanceof WorkflowStopped) return {};
      halt(error);
      return { error };
    } finally {
      release();
    }
  };
  const [driven, played] = await Promise.allSettled([run.drive().finally(() => flow.stop()), play()]);
  if (driven.status === 'rejected') throw driven.reason;
  if (played.status === 'rejected') throw played.reason;
  return played.value;
}

function haltFor(error: unknown): Halt {
  if (!(error instanceof PlanfoldError)) return { reason: 'error', message: messageOf(error), hint: '' };
  const reason = error instanceof WorkflowPaused ? 'workflow-paused' : 'workflow-failed';
  return { reason, message: error.message, hint: error.hint };
}
