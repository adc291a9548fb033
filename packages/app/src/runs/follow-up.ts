// The question at the end of a run that has left tasks failed.
import { followUpsOf, oneLine, type RunState } from '@planfold/core';
import { isMerged } from '@planfold/merge';
import { runFolderOf } from '@planfold/runner';
import { deliver } from '../merging/deliver.ts';
import type { Context } from '../person.ts';

type FollowUp = { task: string; run: string } | { from: string };

/** The options of the `debug` or `plan` that the person wants next. `-y` is no yes to spending more. */
export async function chooseFollowUp(context: Context, state: RunState): Promise<FollowUp | null> {
  const { host, person } = context;
  const followUps = followUpsOf(state);
  if (!followUps || !person.isPresent || person.saysYes) return null;
  const awaitsMerge = !(await isMerged(host, state));
  const answer = await person.choose('What next?', [
    ['nothing', 'Nothing for now'],
    ...followUps.debuggable.map(
      (id) => [`debug ${id}`, `Debug ${oneLine(id)}, with its check as the reproduction`] as const,
    ),
    [
      'plan',
      awaitsMerge
        ? `Merge what has landed into ${state.target ?? 'your checkout'}, and plan what is left`
        : 'Plan what is left',
    ],
  ]);
  if (answer === 'nothing') return null;
  if (answer !== 'plan') return { task: answer.slice('debug '.length), run: state.run };
  if (awaitsMerge) await deliver(context, { folder: runFolderOf(host.root, state.run), state });
  return { from: state.run };
}
