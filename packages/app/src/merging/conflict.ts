// A merge has met a conflict: say where, then hand it to an agent or to a person.
import { listed, oneLine, PlanfoldError, plural } from '@planfold/core';
import {
  cleanUpRun,
  type Conflict,
  faultOfResolution,
  isUntouched,
  type Merged,
  openConflicts,
  startResolution,
  type Stopped,
  type StoredRun,
} from '@planfold/merge';
import { layered, readConfig, resolveSettings } from '@planfold/runner';
import type { Context } from '../person.ts';
import { attendWith } from '../runs/attend.ts';
import { settleResumed } from '../runs/resume.ts';
import { ConflictError, nameOf } from './outcome.ts';
import type { MergeOptions, MergeSession, Resolver } from './session.ts';

const MOST_FILES = 30;

export async function resolveConflict(session: MergeSession, run: StoredRun, stopped: Stopped): Promise<Merged> {
  const { merger, options, person } = session;
  const { label } = merger.target;
  const { files } = stopped.conflict;
  const description = describeConflict(nameOf(run.state), label, stopped.conflict);
  if (options.dryRun)
    throw new ConflictError(description, 'Without --dry-run, you or an agent can resolve it.', files, null);

  let fault = '';
  if (await wantsAgent(session, run, description)) {
    const merged = await resolveByAgent(session, run, stopped);
    if (typeof merged !== 'string') return merged;
    fault = `\n${merged}`;
  }
  const worktree = await merger.leaveForHand(run, stopped);
  const earlier: string[] = [];
  for (const open of openConflicts(merger.target.repository)) {
    if (open.run === run.state.run && open.folder !== worktree && !(await isUntouched(merger.target.repository, open)))
      earlier.push(`What you resolved earlier is still in ${open.folder}`);
  }
  const steps = [
    `None of it was merged. Resolve the files in this worktree:`,
    `  ${worktree}`,
    `Then: ${continuation(options)}`,
    ...earlier,
    ...(fault === '' && !person.isPresent ? ['Or have an agent try: add --resolve agent'] : []),
  ];
  throw new ConflictError(description + fault, steps.join('\n'), files, worktree);
}

/** With the flags that the conflict's record does not keep. */
function continuation({ push, cleanup, cleanupAll, writeBack, rememberPasses }: MergeOptions): string {
  const kept = [
    push && '--push',
    cleanup && '--cleanup',
    cleanupAll && '--cleanup-all',
    writeBack === false && '--no-write-back',
    rememberPasses === false && '--no-remember-passes',
  ];
  return ['planfold merge --continue', ...kept.filter(Boolean)].join(' ');
}

export function describeConflict(name: string, target: string, { files }: Conflict): string {
  // A side that only renamed the file, or changed it in a merge commit, has nobody to name.
  const by = (authors: string[]): string => oneLine(listed(authors)) || 'changes';
  const lines = files
    .slice(0, MOST_FILES)
    .map(({ path, ours, theirs }) => `  ${oneLine(path)}: ${by(ours)} on ${target}, against ${by(theirs)}`);
  const rest = files.length > MOST_FILES ? [`  and ${files.length - MOST_FILES} more`] : [];
  return [`${name} conflicts with ${target} in ${plural(files.length, 'file')}:`, ...lines, ...rest].join('\n');
}

export async function wantsAgent(
  { host, options, signal, person }: Context & { options: Resolver; signal?: AbortSignal },
  { state }: StoredRun,
  description: string,
): Promise<boolean> {
  const resolver = options.resolve ?? (options.resolver && 'agent');
  if (resolver === 'agent') person.tell({ kind: 'note', text: description });
  // An agent costs money, so -y does not choose one.
  if (resolver !== undefined || person.saysYes || !person.isPresent) return resolver === 'agent';
  const { available } = resolveSettings(layered(readConfig(host.root) ?? state.settings, state.flags), host.env);
  if (available.length === 0) return false;
  person.tell({ kind: 'note', text: description });
  const choices = [
    ['hand', 'I will, in a worktree of its own'],
    ['agent', 'An agent; its result is checked like any task'],
  ] as const;
  return (await person.choose('Who resolves it?', choices, signal)) === 'agent';
}

/** The merge, or why the agent brought none about. */
async function resolveByAgent(session: MergeSession, run: StoredRun, stopped: Stopped): Promise<Merged | string> {
  const { host, merger, options, signal, person } = session;
  const live = await settleResumed(session, run.state, { flags: options.resolver ?? {}, willWork: false })
    .then((settings) => startResolution(host, run, stopped, settings))
    .catch((error: unknown) => {
      if (error instanceof PlanfoldError) return error;
      throw error;
    });
  if (live instanceof PlanfoldError) return `No agent was started: ${live.message} ${live.hint}`;
  person.tell({ kind: 'note', text: `Started ${live.state.run}` });
  // A failed resolution is not asked about: the way on is to resolve by hand.
  await attendWith(session, live, () => live.drive());
  signal.throwIfAborted();

  const { folder, state } = live;
  const fault = await faultOfResolution(host, state, stopped);
  if (fault !== null) {
    if (state.tip === state.base) await cleanUpRun(host, { folder, state }, { force: false, dryRun: false });
    return `The agent's resolution was not used: ${oneLine(fault)}. To see it: planfold show --run ${state.run} resolve`;
  }
  const tree = await merger.target.repository.treeOf(state.tip);
  const merged = await merger.mergeResolved(run, stopped, tree, state.project.hasPassed);
  await cleanUpRun(host, { folder, state }, { force: false, dryRun: false, countsAsMerged: true });
  return state.project.hasPassed ? { ...merged, check: 'passed' } : merged;
}
