import type { RunState } from '@planfold/core';
import { branchHeadOf } from '@planfold/merge';
import type { Host } from '@planfold/runner';

/** Commits that a person has added since the run's last event are in no log yet, and a merge would bring them too. */
export async function withLaterCommits(host: Host, state: RunState): Promise<RunState> {
  const head = state.branch === null ? null : await branchHeadOf(host, state);
  if (head === null || head === state.tip || !(await host.repository?.contains(head, state.tip))) return state;
  return { ...state, tip: head, history: [...state.history, { task: null, commit: head }] };
}
