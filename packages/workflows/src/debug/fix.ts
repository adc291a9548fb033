// The fix is an ordinary task of an ordinary run, which starts from the code without logging.
import { allTasks, describeNeed, listed, needsOf, oneLine, type Plan, PlanfoldError, taskSchema } from '@planfold/core';
import { join } from 'node:path';
import prompt from '../../prompts/debug/fix.md';
import { fillPrompt } from '../flow/prompt.ts';
import type { PlanOutcome } from '../flow/child-run.ts';
import { WorkflowPaused } from '../flow/workflow.ts';
import { describeSituation, list, paragraphs, showLines } from './briefing.ts';
import { goOn, type DebugContext, routingFor } from './context.ts';
import { acceptCommand } from './failed-task.ts';
import { type Fix, fixSchema, type Round, sessionFolder, standings } from './model.ts';
import { pathsIn } from './repro-paths.ts';

const TASK = 'FIX';

/** A fix without a commit did not cure the bug, which says that the diagnosis was wrong. Other failures throw. */
export function fix(context: DebugContext, round: Round): Promise<Fix> {
  const { flow } = context;
  const isForTask = context.found.input.task !== undefined;
  return flow.remember(`R${round.number}-fix`, fixSchema, async () => {
    const outcome = await flow.runPlan(`R${round.number}-fix-run`, {
      plan: planFor(context, round),
      base: flow.state.base,
      isPlanFixed: true,
      givesNoAdvice: isForTask,
      // The bug may well be what fails the project check.
      flags: { allowRedBase: true, inPlace: false, writeBack: false, ...(isForTask && { autoCommit: false }) },
    });
    return fixFrom(context, outcome);
  });
}

/** Such a file may be the program or its test, and only a person can tell a cure from a weakened test. */
export function warnOfChangedRepro({ flow, found }: DebugContext, { files }: Fix): void {
  const words = pathsIn(found.input.repro ?? '');
  // The command may run in a subfolder.
  const named = files.filter((file) => words.some((word) => `/${file}`.endsWith(`/${word}`)));
  if (named.length === 0) return;
  flow.person.warn(
    `The fix changes ${listed(named)}, which --repro names. Before you merge, see that the command still tests for the bug.`,
  );
}

function planFor({ flow, found }: DebugContext, round: Round): Plan {
  const { bug, repro, scope, task: failed } = found.input;
  const confirmed = standings(found).flatMap(({ hypothesis, judgement }) =>
    judgement?.status === 'confirmed' && round.judgements.includes(judgement) ? { hypothesis, judgement } : [],
  );
  const causes = confirmed.map(({ hypothesis, judgement }) =>
    paragraphs([
      `### ${hypothesis.id}: ${oneLine(hypothesis.description)}`,
      list([
        `Seen at ${hypothesis.logging_point}: ${judgement.reason}`,
        ...(judgement.next.trim() ? [`Suggested: ${judgement.next}`] : []),
      ]),
      showLines(judgement.evidence),
    ]),
  );
  const limits = [
    scope.length > 0 && `It was sought in ${scope.join(', ')}, so change other code only where the fix needs that.`,
    repro !== undefined &&
      'The command that reproduces the bug has to pass because the code is right. You may add tests, but do not change the one that shows the bug: if that is itself wrong, dispute it.',
  ];
  const task = taskSchema.parse({
    id: TASK,
    // The commit's subject opens with "fix" already.
    title: oneLine(bug.replace(/^(fix|debug):? +(?=\S)|\n.*/gis, ''), 90),
    type: 'fix',
    ...routingFor(found.input),
    description: fillPrompt(prompt, {
      situation: describeSituation(found, true),
      hypotheses: paragraphs(causes),
      limits: limits.filter(Boolean).join(' '),
    }).trim(),
    criteria: confirmed.map(({ hypothesis }) => `This no longer happens: ${hypothesis.description}`),
    verify: [...new Set([repro ?? [], failed?.checks ?? []].flat())],
    strips_debug: true,
    // A bug's own words may speak of failing tests.
    extra: { expect: 'green' },
  });
  const source = join(flow.host.root, sessionFolder(found.session));
  return { name: found.session, format: 'debug', source, documents: [], tasks: [task] };
}

function fixFrom(context: DebugContext, { state, isDone }: PlanOutcome): Fix {
  const { run, branch, tip, status, halt, project, final } = state;
  const [task] = allTasks(state);
  if (task?.status === 'completed' && isDone)
    return {
      run,
      branch,
      commit: tip,
      evidence: task.landed?.evidence ?? null,
      files: task.changed,
      summary: task.findings,
    };
  if (task?.status === 'failed' && task.failure?.check?.owner === TASK) {
    const summary = `${task.failure.summary}. Its author said: ${task.findings}`;
    return { run, branch, commit: null, evidence: null, files: [], summary };
  }
  if (task?.status === 'completed' && status !== 'interrupted') {
    const failed = context.found.input.task;
    throw new PlanfoldError(
      `The fix is on ${branch}, but ${(project.red ?? final?.failure)?.summary ?? 'it is not merged'}.`,
      `Review it, and take it if that is another matter: ${failed ? acceptCommand(failed, branch) : `planfold merge ${run}`}`,
      'unfinished',
    );
  }
  const dispute = needsOf(state).find(({ kind }) => kind === 'disputed');
  if (dispute) throw new WorkflowPaused(`The fix has not landed. ${describeNeed(dispute)}`, `Then: ${goOn(context)}`);
  const cause = task?.error ?? halt?.message ?? `its run is ${status}`;
  const more = task?.waitingOn === 'budget' ? ', with a higher budget' : '';
  const [message, hint] = [`The fix has not landed: ${cause}`, `To go on${more}: ${goOn(context)}`];
  throw status === 'interrupted' ? new WorkflowPaused(message, hint) : new PlanfoldError(message, hint, 'unfinished');
}
