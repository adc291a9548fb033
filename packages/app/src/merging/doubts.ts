// Landed work that a person has to look at before it reaches their branch.
import { isAboutBranch, type Need, needsOf, PlanfoldError, recallRun, type RunState, taskOf } from '@planfold/core';
import { isMergedInto, type StoredRun } from '@planfold/merge';
import { type Host, listRuns } from '@planfold/runner';
import { hasAgreed } from '../person.ts';
import type { MergeSession } from './session.ts';

/** Names it, and goes on only if the person says so. `-y` does, except to a merge that nobody has asked for by name. */
export async function requireDoubtsSeen(session: MergeSession, run: StoredRun): Promise<void> {
  const { host, merger, options, person, signal } = session;
  const head = await merger.head();
  const doubts = [...needsOf(run.state).filter(isAboutBranch), ...(await doubtsBeneath(host, run, head))];
  if (doubts.length === 0 || (await isMergedInto(host, run.state, head))) return;

  const lines = doubts.map(({ why }) => why);
  const commands = doubts[0]?.next.map(({ command }) => command).join(', then ');
  const refusal = (reasons: readonly string[], otherwise: string): PlanfoldError =>
    new PlanfoldError(
      [`${run.state.run} was not merged, because a person has to look first.`, ...reasons].join('\n'),
      `Read and settle each (${commands}), or ${otherwise}.`,
      'unfinished',
    );
  if (options.isUnattended) throw refusal(lines, `merge it yourself: planfold merge ${run.state.run}`);
  for (const text of lines) person.tell({ kind: 'warning', text });
  if (options.dryRun || options.force || hasAgreed(person, lines)) return;
  if (!person.isPresent || !(await person.confirm('Merge it all the same?', false, signal)))
    throw refusal([], 'pass -y to merge it as it is');
}

/** A group or a batch of fixes starts from the work of other runs, which its merge brings along. */
async function doubtsBeneath(host: Host, { folder, state }: StoredRun, head: string | null): Promise<Need[]> {
  if (state.origin === state.base) return [];
  const repository = host.requireRepository();
  const doubts: Need[] = [];
  for (const other of listRuns(host.root).flatMap((each) => (each === folder ? [] : readable(each)))) {
    for (const need of needsOf(other).filter(isAboutBranch)) {
      const { landed, earlierCommits } = taskOf(other, need.task);
      const commit = landed?.commit ?? earlierCommits.at(-1);
      if (!commit || !(await repository.resolve(commit)) || !(await repository.contains(state.base, commit))) continue;
      if (!(await isMergedInto(host, other, head))) doubts.push(need);
    }
  }
  return doubts;
}

/** The damaged log of some old run must not stop this one's merge. */
function readable(folder: string): RunState[] {
  try {
    return [recallRun(folder).state];
  } catch (error) {
    if (error instanceof PlanfoldError) return [];
    throw error;
  }
}
