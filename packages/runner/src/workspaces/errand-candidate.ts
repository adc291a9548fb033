// Where the candidate of a drop or a sync differs from that of any other task.
import { type Errand, shortCommit, taskOf, type Work } from '@planfold/core';
import { changesBetween, commitWith, type Repository } from '@planfold/git';
import { type Examination, NOTHING_FOUND } from '../engine/examination.ts';
import type { Scope } from '../engine/ports.ts';
import { Change } from '../judging/change.ts';
import { judgeChange } from '../judging/judge-change.ts';
import type { RunContext } from './commands.ts';
import { workRef } from './work-ref.ts';

interface Place {
  context: RunContext;
  repository: Repository;
  scope: Scope;
}

/** What git did is the person's own doing. An agent answers for how its result differs from that. */
export async function judgeErrand(
  { context, repository, scope }: Place,
  errand: Errand,
  { tree, checks, folder }: { tree: string; checks: readonly string[]; folder: string },
): Promise<Examination> {
  if (taskOf(context.state(), errand.id).attempts === 0) return NOTHING_FOUND;
  const { git } = repository;
  const combined = await repository.combine(scope.base, errand.source ?? scope.base);
  const plain = await repository.commitTree(combined.tree, [scope.base], `${errand.id}, as git made it\n`);
  const change = await Change.read(repository, plain, tree);
  const found = await judgeChange(context, { task: errand.id, change, checks, folder });

  // Undoing the errand ends any conflict, and passes every check that passed before.
  const kept = new Set((await changesBetween(git, scope.base, tree)).files);
  const meant = (await changesBetween(git, scope.base, plain)).files;
  const undone = meant.filter((path) => !kept.has(path));
  const isAllUndone = undone.length === meant.length;
  if (errand.kind === 'sync') {
    const lost = undone.filter((path) => !combined.conflict?.files.includes(path));
    const what = `was put back without the changes of ${errand.branch}`;
    const left = undone.filter((path) => !lost.includes(path)).map((path) => ({ path, what, isAskedFor: true }));
    const refused = lost.map((path) => ({ path, what }));
    return { ...found, refused: [...found.refused, ...refused], suspect: [...found.suspect, ...left] };
  }
  const remarks = undone.map((path) => ({ path, what: `still holds the work of ${errand.of}`, isAskedFor: true }));
  return isAllUndone
    ? { ...found, refused: [...found.refused, ...remarks] }
    : { ...found, suspect: [...found.suspect, ...remarks] };
}

/** As with `git merge`, no commit hook runs, and a branch with nothing of its own only moves forward. */
export async function commitSync(
  { context, repository, scope }: Place,
  { branch, commit }: Extract<Errand, { kind: 'sync' }>,
  source: string,
): Promise<string> {
  const tree = await repository.treeOf(source);
  for (const [later, earlier] of [
    [commit, scope.base],
    [scope.base, commit],
  ] as const) {
    if (tree === (await repository.treeOf(later)) && (await repository.contains(later, earlier))) return later;
  }
  const message = `Merge branch '${branch}' into ${context.state().branch}\n`;
  return repository.commitTree(tree, [scope.base, commit], message, { sign: true, signal: scope.signal });
}

/** The tests that others wrote for the task are left out, since they are carried again. */
export async function undoOfDrop({ context, repository, scope }: Place, of: string, commit: string): Promise<Work> {
  const state = context.state();
  const brought = taskOf(state, of).brought.flatMap(({ files }) => files);
  const { entries, files } = await changesBetween(repository.git, commit, scope.base);
  const undo = await commitWith(
    repository,
    { source: scope.base, parent: commit, message: `The work of ${of}` },
    entries.filter(({ path }) => brought.includes(path)).map(({ path, before }) => ({ path, ...before })),
  );
  const ref = workRef(state.run, of, `dropped-${shortCommit(commit)}`);
  await repository.git.run(['update-ref', ref, undo]);
  return { base: commit, commit: undo, ref, files: files.filter((path) => !brought.includes(path)) };
}
