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
  if (isSyncing(run.state)) {
    return request.dryRun
      ? leaveAsItIs(context, run.state, ['Finish the sync that was begun.'], true)
      : carryOut(context, run, request, { action: 'finish' });
  }
  requireRoomForErrand(run.state, 'sync');
  return request.continue ? fromHand(context, run, request) : fromBranch(context, run, request);
}

/** The conflict in whose worktree the host was opened. That holds no runs, so go on from the conflict's `project`. */
export function syncAt({ repository, root }: Host): OpenConflict | undefined {
  return repository ? openSyncs(repository).find(({ folder }) => folder === root) : undefined;
}

async function fromBranch(context: Context, run: StoredRun, request: SyncRequest): Promise<Revised> {
  const { host, person } = context;
  const { state } = run;
  const { dryRun = false } = request;
  const incoming = await incomingFor(host, state, request.from);
  if (!incoming) {
    const wasCutShort = state.status === 'running' && state.errands.at(-1)?.kind === 'sync' && !dryRun;
    const line = `${state.branch} already holds all of ${request.from ?? state.target ?? 'your checkout'}.`;
    return wasCutShort
      ? carryOut(context, run, request, { action: 'finish' })
      : leaveAsItIs(context, state, [line], dryRun);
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
  return carryOut(context, run, request, await requestToSync(host, state, incoming, request.resolve !== 'hand'));
}

async function fromHand(context: Context, run: StoredRun, request: SyncRequest): Promise<Revised> {
  const { host } = context;
  const { state } = run;
  const open = waitingSync(host, state.run);
  const work = await resolutionOf(host.requireRepository(), state, open);
  if (request.dryRun)
    return leaveAsItIs(context, state, [`Run every landed check on what you resolved in ${open.folder}.`], true);
  await requireBranchFree(host, state);
  const resolved = { branch: open.into ?? '', commit: open.head, work, conflict: null };
  return carryOut(context, run, request, await requestToSync(host, state, resolved, false));
}

/** Once the sync has landed, its conflict's worktree has served. */
async function carryOut(context: Context, run: StoredRun, request: SyncRequest, steering: Steering): Promise<Revised> {
  const flags = layered(request.flags ?? {}, request.resolver ?? {});
  const steered = await steerRun(context, run.folder, steering, { flags });
  const { state } = steered;
  const source = state.errands.findLast(({ kind }) => kind === 'sync')?.source;
  if (source && state.tip !== run.state.tip && openErrands(state).length === 0)
    await closeSyncs(context.host.requireRepository(), state, source);
  return steered;
}

function waitingSync(host: Host, run?: string): OpenConflict {
  const open = openSyncs(host.requireRepository()).find((each) => (run ?? each.run) === each.run);
  if (open) return open;
  throw new PlanfoldError('No sync is waiting for a conflict to be resolved.', 'Start one: planfold sync');
}
