// What `planfold clean` does: free what is merged, ask about what is not, and put finished runs away.
import { describeBytes, PlanfoldError, plural, recallRun } from '@planfold/core';
import { cleanUpRun } from '@planfold/merge';
import { archiveRun, findRun, isArchived, listRuns, whileIdle } from '@planfold/runner';
import type { Context, Person } from '../person.ts';
import { type CleanedRun, type CleanUp, cleanUpEach, drainPool, total } from './clean-up.ts';

interface CleanRequest {
  /** Only this run, and not the idle worktrees, which are no run's. */
  run?: string | undefined;
  archive?: boolean | undefined;
  dryRun?: boolean | undefined;
}

interface CleanReport extends CleanUp {
  /** The runs whose folders were put away. */
  archived: string[];
}

export async function clean(context: Context, request: CleanRequest): Promise<CleanReport> {
  const { host, person } = context;
  const folders = request.run === undefined ? listRuns(host.root, '') : [findRun(host.root, request.run)];
  if (!request.dryRun && !person.saysYes)
    await confirm(person, await sweep(context, folders, { ...request, dryRun: true }));
  return sweep(context, folders, request);
}

async function sweep(context: Context, folders: readonly string[], request: CleanRequest): Promise<CleanReport> {
  const { host, person } = context;
  const { dryRun } = request;
  const isNamed = request.run !== undefined;
  // `-y` is no answer to this question.
  const asks = !dryRun && person.isPresent && !person.saysYes;
  const each: CleanedRun[] = [];
  for (const cleaned of await cleanUpEach(context, folders, { dryRun }))
    each.push(asks ? await askAboutUnmerged(context, cleaned) : cleaned);
  const report = total(isNamed ? each : [...each, await drainPool(host, dryRun)]);

  const archived: string[] = [];
  for (const { run, kept } of request.archive ? each : []) {
    // Out of sight, what is left of it would be forgotten.
    if (!run || isArchived(run.folder) || (kept.length > 0 && !isNamed)) continue;
    const isPutAway = await whileIdle(run.folder, () => {
      const isFinished = ['completed', 'failed'].includes(recallRun(run.folder).state.status);
      if (isFinished && !dryRun) archiveRun(host.root, run.folder);
      return Promise.resolve(isFinished);
    });
    if (isPutAway) archived.push(run.state.run);
    else report.kept.push(`the folder of ${run.state.run} where it is, since that run is unfinished`);
  }
  return { ...report, archived };
}

async function confirm(person: Person, { removed, drained, archived, bytes }: CleanReport): Promise<void> {
  const lines = [
    ...removed.map((name) => `Remove ${name}`),
    ...(drained > 0 ? [`Remove ${plural(drained, 'idle worktree')}`] : []),
    ...archived.map((run) => `Archive ${run}`),
  ];
  if (lines.length === 0) return;
  for (const text of lines) person.tell({ kind: 'note', text });
  if (!person.isPresent)
    throw new PlanfoldError(
      'Cleaning needs your approval, and there is no terminal to ask on.',
      'Pass -y, which never removes work that is not merged. Nothing was changed.',
    );
  if (!(await person.confirm(`That frees ${describeBytes(bytes)}, and loses no work. Go ahead?`)))
    throw new PlanfoldError('Cleaning was not confirmed.', 'Nothing was changed.');
}

async function askAboutUnmerged({ host, person }: Context, cleaned: CleanedRun): Promise<CleanedRun> {
  const { run, unmerged, removed, bytes } = cleaned;
  if (!run || unmerged.length === 0) return cleaned;
  const text = [`${run.state.run} has work that is not merged:`, ...unmerged].join('\n  ');
  person.tell({ kind: 'note', text });
  if (!(await person.confirm('Delete that for good?', false))) return cleaned;
  const forced = await cleanUpRun(host, run, { force: true, dryRun: false });
  return { ...forced, run, removed: [...removed, ...forced.removed], bytes: bytes + forced.bytes };
}
