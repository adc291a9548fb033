// What `planfold sync` does: merges the user's branch into the run's, once every landed check passes on the result.
import {
  type Config,
  isSyncing,
  openErrands,
  PlanfoldError,
  requireRoomForErrand,
  type Steering,
} from '@planfold/core';
import {
  closeSyncs,
  incomingFor,
  leaveSyncForHand,
  type OpenConflict,
  openSyncs,
  resolutionOf,
  type StoredRun,
} from '@planfold/merge';
import { type Host, layered } from '@planfold/runner';
import { describeConflict, wantsAgent } from '../merging/conflict.ts';
import { ConflictError } from '../merging/outcome.ts';
import { requireOneResolver, type Resolver } from '../merging/session.ts';
import type { Context } from '../person.ts';
import { leaveAsItIs, requireBranchFree, type Revised, runToRevise } from './errands.ts';
import { describeIncoming, requestToSync } from './offer-sync.ts';
import { steerRun } from './steer.ts';
import type { OfRun } from './steering.ts';

export interface SyncRequest extends OfRun, Resolver {
  /** The default is the branch that the run started from. */
  from?: string | undefined;
  /** Goes on from conflicts that a person has resolved. */
  continue?: boolean | undefined;
  dryRun?: boolean | undefined;
  /** For a run that has to be resumed. A live one keeps its settings. */
  flags?: Config;
}

export async function sync(context: Context, request: SyncRequest): Promise<Revised> {
  const { host } = context;
  requireOneResolver(request);
  const run = runToRevise(host, { run: request.run ?? (request.continue ? waitingSync(host).run : undefined) });
  const { folder, state } = run;
  const flags = layered(request.flags ?? {}, request.resolver ?? {});
  if (!isSyncing(state)) requireRoomForErrand(state, 'sync');
  else if (request.dryRun) return leaveAsItIs(context, state, ['Finish the sync that was begun.'], true);

  const steering = isSyncing(state)
    ? undefined
    : await (request.continue ? fromHand : fromBranch)(context, run, request);
  if (steering && !('action' in steering)) return steering;
  // With no request of its own, it finishes one that a kill has cut short.
  const steered = await steerRun(context, folder, steering ?? { action: 'finish' }, { flags });
  const source = steered.state.errands.findLast(({ kind }) => kind === 'sync')?.source;
  if (source && steered.state.tip !== state.tip && openErrands(steered.state).length === 0)
    await closeSyncs(host.requireRepository(), steered.state, source);
  return steered;
}

/** The conflict in whose worktree the host was opened. That holds no runs, so go on from the conflict's `project`. */
export function syncAt({ repository, root }: Host): OpenConflict | undefined {
  return repository ? openSyncs(repository).find(({ folder }) => folder === root) : undefined;
}

async function fromBranch(
  context: Context,
  run: StoredRun,
  request: SyncRequest,
): Promise<Steering | Revised | undefined> {
  const { host, person } = context;
  const { state } = run;
  const { dryRun = false } = request;
  const incoming = await incomingFor(host, state, request.from);
  if (!incoming) {
    const wasCutShort = state.status === 'running' && state.errands.at(-1)?.kind === 'sync' && !dryRun;
    const line = `${state.branch} already holds all of ${request.from ?? state.target ?? 'your checkout'}.`;
    return wasCutShort ? undefined : leaveAsItIs(context, state, [line], dryRun);
  }
  const { branch, conflict } = incoming;
  const fact = `${describeIncoming(incoming)}.`;
  const description = conflict && describeConflict(branch, state.branch ?? '', conflict);
  if (dryRun)
    return leaveAsItIs(
      context,
      state,
      [fact, description ?? 'Merge them in, and run every landed check on the result.'],
      true,
    );
  await requireBranchFree(host, state);
  person.tell({ kind: 'note', text: fact });
  if (conflict && description && !(await wantsAgent({ ...context, options: request }, run, description))) {
    const worktree = await leaveSyncForHand(host, state, incoming, conflict);
    const steps = [
      'The branch is as it was. Resolve the files in this worktree:',
      `  ${worktree}`,
      'Then: planfold sync --continue',
      'Or have an agent try: planfold sync --resolve agent',
    ];
    throw new ConflictError(description, steps.join('\n'), conflict.files, worktree);
  }
  return requestToSync(host, state, incoming, request.resolve !== 'hand');
}

async function fromHand(context: Context, { state }: StoredRun, { dryRun }: SyncRequest): Promise<Steering | Revised> {
  const { host } = context;
  const open = waitingSync(host, state.run);
  const work = await resolutionOf(host.requireRepository(), state, open);
  if (dryRun)
    return leaveAsItIs(context, state, [`Run every landed check on what you resolved in ${open.folder}.`], true);
  await requireBranchFree(host, state);
  return requestToSync(host, state, { branch: open.into ?? '', commit: open.head, work, conflict: null }, false);
}

function waitingSync(host: Host, run?: string): OpenConflict {
  const open = openSyncs(host.requireRepository()).find((each) => (run ?? each.run) === each.run);
  if (open) return open;
  throw new PlanfoldError('No sync is waiting for a conflict to be resolved.', 'Start one: planfold sync');
}
