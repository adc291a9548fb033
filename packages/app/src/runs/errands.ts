// What `drop`, `redo` and `sync` share: each changes a run's branch, which no checkout may be on.
import { PlanfoldError, readRun, refuseWorkflow, type RunState, shortCommit, type Work } from '@planfold/core';
import type { StoredRun } from '@planfold/merge';
import { findRun, type Host, refuseArchived, workRef } from '@planfold/runner';
import type { Context } from '../person.ts';
import type { Steered } from './drive.ts';

export interface Revised extends Steered {
  /** On a dry run, what would be done, a line each. */
  would?: string[];
}

export function runToRevise({ root }: Host, { run }: { run?: string | undefined }): StoredRun {
  const folder = findRun(root, run);
  refuseArchived(root, folder);
  const { state } = readRun(folder);
  refuseWorkflow(state);
  return { folder, state };
}

/** The landing would only wait, for as long as it stays checked out. */
export async function requireBranchFree({ repository }: Host, { branch, target }: RunState): Promise<void> {
  const folder = branch === null ? null : await repository?.whereCheckedOut(branch);
  if (!folder) return;
  throw new PlanfoldError(
    `${branch} is checked out in ${folder}, and planfold never moves a branch under someone.`,
    `Leave it there first: git switch ${target ?? '--detach'}`,
  );
}

/** So that git keeps it, and workers can be given it. */
export async function withRef(host: Host, { run }: RunState, name: string, work: Work): Promise<Work> {
  const ref = workRef(run, name, `from-${shortCommit(work.commit)}`);
  await host.requireRepository().git.run(['update-ref', ref, work.commit ?? work.base]);
  return { ...work, ref };
}

/** Says what would be done, or why there is nothing to do. */
export function leaveAsItIs({ person }: Context, state: RunState, lines: string[], isDryRun = false): Revised {
  for (const text of lines) person.tell({ kind: 'note', text });
  if (isDryRun) person.tell({ kind: 'note', text: 'This was a dry run: nothing was changed, and no check was run.' });
  return { ending: 'done', state, takenBy: 'nobody', ...(isDryRun && { would: lines }) };
}
