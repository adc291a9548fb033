import { isTestFile } from '../judging/file-kinds.ts';
import { mayChange } from '../judging/leave.ts';
import type { Task } from '../plan/model.ts';
import { claimCovers, isGlob } from '../plan/paths.ts';
import { testsOf } from '../run/carried.ts';
import { errandOf } from '../run/errands.ts';
import type { RunState, TaskState } from '../run/state.ts';
import { taskOf } from '../run/tasks.ts';
import { listed, shortCommit } from '../text.ts';

export function warningsOf({ warnings }: RunState, task: string | null): string[] {
  return warnings.filter((warning) => warning.task === task).map(({ message }) => message);
}

/** What a reviewer should look at, even though the task may have landed. The gravest comes first. */
export function taskWarnings(state: RunState, task: TaskState, broken: readonly TaskState[]): string[] {
  const { id, landed } = task;
  const earlier = task.earlierCommits.filter(
    (commit) => commit !== landed?.commit && !(landed && task.amendedCommits.includes(commit)),
  );
  const tests = testsOf(state, id);
  const culprit = landed?.culprit ? `, since ${landed.culprit} landed` : '';
  return [
    ...task.doubts,
    ...broken
      .filter((other) => other.landed?.culprit === id)
      .map((other) => `it broke the check of ${other.id}, \`${other.landed?.brokenBy?.check?.command}\``),
    landed?.brokenBy &&
      `its check \`${landed.brokenBy.check?.command}\` passed when it landed and fails on the final tip${culprit}`,
    tests?.author === 'task' &&
      tests.left.length > 0 &&
      `its tests still fail, and have not landed: ${listed(tests.left)}`,
    ...task.caveats.map((caveat) => `caveat: ${caveat}`),
    ...(landed?.remarks ?? []),
    state.graph.task(id).step && task.findings !== '' && task.findings,
    task.isRemoved &&
      task.status === 'completed' &&
      landed &&
      'it was removed from the plan, and its work stays: it had landed',
    earlier.length > 0 && `its earlier work stays on the branch: ${listed(earlier.map(shortCommit))}`,
    landed && task.claim === 'override' && landed.evidence !== 'overridden' && 'a person accepted its work as it stood',
    ...(landed && !errandOf(state, id) ? aboutFiles(state, id) : []),
    ...task.flaky.map((command) => `flaky check: \`${command}\` failed, then passed on the same tree`),
    ...task.kept.map(({ folder, reasons }) => `work that git cannot hold (${listed(reasons)}) is kept in ${folder}`),
    ...warningsOf(state, id),
  ].filter((warning) => typeof warning === 'string');
}

function aboutFiles(state: RunState, id: string): (string | false)[] {
  const spec = state.graph.task(id);
  const { changed, deleted, earlierCommits, agent, claim } = taskOf(state, id);
  const isTest = (path: string): boolean => isTestFile(path, state.settings.tests);
  const nameOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
  const deletedTests = deleted.filter(isTest);
  if (spec.files.length === 0) return [deletedTests.length > 0 && `deleted tests: ${listed(deletedTests)}`];

  const written = [...changed, ...(testsOf(state, id)?.files ?? [])];
  const isDeclared = (file: string): boolean => spec.files.some(({ path }) => claimCovers(path, file));
  // Tests are examined in their own right, and every task is welcome to add some.
  const isWelcome = (file: string): boolean => isTest(file) && !deleted.includes(file);
  const undeclared = changed.filter((file) => !isDeclared(file) && !isWelcome(file) && !asksFor(spec, nameOf(file)));
  const isWhole = agent !== null && claim === 'work' && spec.expect_changes && earlierCommits.length === 0;
  const untouched = (isWhole && changed.length > 0 ? spec.files : [])
    .map(({ path }) => path)
    .filter((path) => !isGlob(path) && nameOf(path).includes('.') && mayChange(spec, path))
    .filter((path) => !written.some((file) => claimCovers(path, file)));
  return [
    deletedTests.length > 0 && `deleted tests: ${listed(deletedTests)}`,
    untouched.length > 0 && `left untouched what it was to change: ${listed(untouched)}`,
    undeclared.length > 0 && `changed files that it did not declare: ${listed(undeclared)}`,
  ];
}

/** By its full name, or as "the README" for a file whose name is in capitals. */
function asksFor({ title, description, steps, criteria }: Task, name: string): boolean {
  const words = [title, description, ...steps, ...criteria]
    .join(' ')
    .toLowerCase()
    .split(/[^\p{L}\p{N}._-]+|\.(?!\w)/u);
  const stem = /^([A-Z_]{4,})(\.\w+)?$/.exec(name)?.[1];
  return (
    (name.includes('.') && words.includes(name.toLowerCase())) ||
    (stem !== undefined && words.includes(stem.toLowerCase()))
  );
}
