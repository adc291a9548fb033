// A run that goes on after the user's branch has moved would otherwise never see what was committed there.
import { PlanfoldError, plural, requireRoomForErrand, type RunState, type Steering } from '@planfold/core';
import { type Incoming, incomingFor } from '@planfold/merge';
import type { Host } from '@planfold/runner';
import type { Context } from '../person.ts';
import { withRef } from './errands.ts';

export function describeIncoming({ branch, count }: Incoming): string {
  return `${branch} has ${plural(count, 'commit')} that the run lacks`;
}

export async function requestToSync(
  host: Host,
  state: RunState,
  { branch, commit, work, conflict }: Pick<Incoming, 'branch' | 'commit' | 'work' | 'conflict'>,
  usesAgent: boolean,
): Promise<Steering> {
  const clashes = conflict?.files.map(({ path }) => path) ?? [];
  return { action: 'sync', branch, commit, usesAgent, clashes, work: await withRef(host, state, 'sync', work) };
}

/** The request to sync first, if there is reason to and the person agrees. Groups run side by side, and ask nothing. */
export async function offerSync({ host, person }: Context, state: RunState): Promise<Steering | undefined> {
  if (state.branch === null || state.target === null || state.group) return undefined;
  let incoming: Incoming | null;
  try {
    requireRoomForErrand(state, 'sync');
    incoming = await incomingFor(host, state);
  } catch (error) {
    // `planfold sync` says why it cannot be done.
    if (error instanceof PlanfoldError) return undefined;
    throw error;
  }
  if (!incoming) return undefined;
  const fact = describeIncoming(incoming);
  if (incoming.conflict || !(person.saysYes || person.isPresent)) {
    const clash = incoming.conflict ? ', and conflicts with it' : '';
    person.tell({ kind: 'warning', text: `${fact}${clash}. The run goes on without; "planfold sync" brings them in.` });
    return undefined;
  }
  if (person.saysYes) person.tell({ kind: 'note', text: `${fact}, so it is merged into the run's branch first.` });
  else if (!(await person.confirm(`${fact}. Merge it into the run's branch first?`, true))) return undefined;
  return requestToSync(host, state, incoming, true);
}
