import { fenced, listed, type Settings, taskSchema } from '@planfold/core';
import { changesBetween } from '@planfold/merge';
import type { Host } from '../session/host.ts';
import type { LiveRun } from '../session/live-run.ts';
import { type SessionSettings, startRun } from '../session/open-run.ts';
import type { Stopped } from './merger.ts';
import type { StoredRun } from './sources.ts';

const TASK = 'resolve';

/** An ordinary run of one task that starts from the conflicted files, so the resolution is checked like any attempt. */
export async function startResolution(
  host: Host,
  { state }: StoredRun,
  { conflict, source, from }: Stopped,
  given: SessionSettings,
): Promise<LiveRun> {
  const repository = host.requireRepository();
  const paths = conflict.files.map(({ path }) => path);
  const involved = [...new Set(conflict.files.flatMap(({ theirs, ours }) => [...theirs, ...ours]))]
    .filter((id) => state.graph.has(id))
    .map((id) => state.graph.task(id));
  const sides = conflict.files.map(
    ({ path, ours, theirs }) =>
      `- ${path}: changed by ${listed(ours)} on one side, and by ${listed(theirs)} on the other`,
  );
  const task = taskSchema.parse({
    id: TASK,
    title: `Resolve the conflicts with ${source.branch}`,
    type: 'chore',
    description: [
      'Two branches have been merged in this folder, and these files are in conflict. Keep what both sides meant, remove every conflict marker, and change nothing else.',
      sides.join('\n'),
      fenced(conflict.messages),
      ...involved.map(({ id, title, description }) => `${id} was: ${title}. ${description}`.trim()),
    ].join('\n\n'),
    verify: [...new Set(involved.flatMap(({ verify }) => verify))],
    // Keeping the target's side of every file can be a right resolution.
    expect_changes: false,
  });
  // The target may be red on its own. What counts is that the result passes.
  const fixed: Partial<Settings> = {
    allowRedBase: true,
    autoCommit: false,
    writeBack: false,
    verifyFinal: undefined,
    onFinish: undefined,
  };
  const run = await startRun(host, {
    plan: { name: state.plan.name, format: 'merge', source: source.branch, documents: [], tasks: [task] },
    settings: { ...given.settings, ...fixed },
    flags: { ...given.flags, ...fixed },
    kind: 'MERGE',
    base: from,
  });
  const commit = await repository.commitTree(conflict.tree, [from], `The conflicted merge of ${source.branch}\n`);
  const { files } = await changesBetween(repository.git, from, commit);
  run.record({ type: 'task.seeded', task: TASK, work: { base: from, commit, ref: null, files }, conflicts: paths });
  return run;
}
