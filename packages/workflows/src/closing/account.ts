// What happened in a run or a debugging session, for the agent that draws its lessons.
import { basename } from 'node:path';
import { type Account, recountRun } from '@planfold/app';
import { allTasks, keepStart, listed, PlanfoldError, recallRun } from '@planfold/core';
import { findRun, type Host, isLive, listRuns, runFolderOf } from '@planfold/runner';
import { debugWorkflow } from '../debug/debug.ts';
import { documentsOf } from '../flow/documents.ts';
import { runsStartedBy } from '../flow/notes.ts';

/** In characters. */
const MOST_UNDERSTANDING = 20_000;

/** With no name, of the latest run or debugging session. The run of a session's fix stands for the session. */
export async function accountOf({ root }: Host, name: string | undefined): Promise<Account> {
  const latest = (): string | undefined => listRuns(root, '').find((run) => /^(EXEC|DEBUG)-/.test(basename(run)));
  const named = name === undefined ? latest() : findRun(root, name);
  if (named === undefined)
    throw new PlanfoldError(
      `There is no run or debugging session to close in ${root}.`,
      'Start one: planfold run <plan>',
    );
  const startedBy = (folder: string): string[] => runsStartedBy(recallRun(folder).state).map((run) => basename(run));
  const folder = listRuns(root, 'DEBUG-').find((session) => startedBy(session).includes(basename(named))) ?? named;
  const { state } = recallRun(folder);
  const { run, workflow } = state;
  if (await isLive(folder, state)) throw new PlanfoldError(`${run} is still going on.`, 'Close it once it has ended.');
  if (workflow && workflow.name !== 'debug') {
    const hint = `Name a run of a plan, or a debugging session: ${listed(startedBy(folder)) || 'see "planfold runs"'}.`;
    throw new PlanfoldError(`${run} is a run of "planfold ${workflow.name}", which has no lessons of its own.`, hint);
  }
  if (allTasks(state).every(({ attempts }) => attempts === 0))
    throw new PlanfoldError(`No task of ${run} was attempted, so it has no lessons.`, 'Name another run.');
  if (!workflow) return recountRun(folder);
  const understanding = Object.entries(documentsOf(debugWorkflow, state)).find(([path]) => path.endsWith('.md'));
  const fixes = startedBy(folder).map((fix) => recountRun(runFolderOf(root, fix)));
  const texts = [keepStart(understanding?.[1] ?? '', MOST_UNDERSTANDING), ...fixes.map(({ text }) => text)];
  return { run, text: texts.join('\n\n'), tip: fixes.at(-1)?.tip ?? state.base };
}
