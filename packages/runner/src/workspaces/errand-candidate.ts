// Where the candidate of a drop or a sync differs from that of any other task.
import { type Errand, shortCommit, taskOf, type Work } from '@planfold/core';
import { changesBetween, commitWith, type Repository } from '@planfold/git';
import { type Examination, type Finding, NOTHING_FOUND } from '../engine/examination.ts';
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

  // Throwing one side away ends any conflict, and may pass every check.
  const putBack = async (side: string, what: string): Promise<{ findings: Finding[]; isAll: boolean }> => {
    const kept = new Set((await changesBetween(git, side, tree)).files);
    const meant = (await changesBetween(git, side, plain)).files;
    const findings = meant.filter((path) => !kept.has(path)).map((path) => ({ path, what, isAskedFor: true }));
    return { findings, isAll: findings.length === meant.length };
  };
  const add = (findings: Finding[], isRefused: (finding: Finding) => boolean): Examination => ({
    ...found,
    refused: [...found.refused, ...findings.filter(isRefused)],
    suspect: [...found.suspect, ...findings.filter((finding) => !isRefused(finding))],
  });
  if (errand.kind === 'drop') {
    const { findings, isAll } = await putBack(scope.base, `still holds the work of ${errand.of}`);
    return add(findings, () => isAll);
  }
  const theirs = await putBack(scope.base, `was put back without the changes of ${errand.branch}`);
  const ours = await putBack(errand.commit, "was put back without the run's work");
  const isInConflict = ({ path }: Finding): boolean => combined.conflict?.files.includes(path) === true;
  return add(
    [...theirs.findings, ...ours.findings],
    (finding) => !isInConflict(finding) || (ours.isAll && ours.findings.includes(finding)),
  );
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
