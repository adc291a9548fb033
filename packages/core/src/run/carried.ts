// Tests that came before their code: who sees them, which checks bind meanwhile, and when a writer is owed.
import { expectationOf } from '../judging/expectation.ts';
import { isHeldBack } from '../judging/file-kinds.ts';
import type { Task } from '../plan/model.ts';
import { claimCovers } from '../plan/paths.ts';
import { needsAgent } from './routing.ts';
import type { CarriedTests, RunState, TaskState } from './state.ts';
import { taskOf } from './tasks.ts';

const NO_CODE =
  /\b(docs?|document(ation)?|tests?|testing|qa|chore|style|ci|build|refactor(ing)?|research|review)\b|文档|测试/i;
const ONLY_WRITES =
  /^(document|describe|refactor|rename)\b|^(write|add|update)\b.{0,30}\b(readme|docs?|documentation|changelog|tests)\b/i;

/** The tests that this task wrote, or that were written for it, whether or not they have landed. */
export function testsOf({ carried }: RunState, id: string): CarriedTests | undefined {
  return carried.find(({ task }) => task === id);
}

/** Tests that a task of the plan wrote, and that no task has made pass yet. */
export function testsLeftFailing({ carried }: RunState): CarriedTests[] {
  return carried.filter(({ author, left }) => author === 'task' && left.length > 0);
}

export function hasTestsLeftFailing(state: RunState, id: string): boolean {
  return testsLeftFailing(state).some(({ task }) => task === id);
}

/** Those written for it, by a task that it follows, or in a file that it claims. Tests that nothing follows are for all. */
export function testsSeenBy(state: RunState, id: string): CarriedTests[] {
  const { written, carried, errands } = state;
  if (errands.some((errand) => errand.id === id)) return [];
  const isClaimed = (file: string): boolean => written.task(id).files.some(({ path }) => claimCovers(path, file));
  const isShared = ({ task, left }: CarriedTests): boolean =>
    written.dependents(task).length === 0 || followersOf(state, task).has(id) || left.some(isClaimed);
  return carried.filter(
    (tests) => tests.left.length > 0 && (tests.author === 'writer' ? tests.task === id : isShared(tests)),
  );
}

/** What its candidate may bring, less what one ahead in line brings. Once no follower is to come, any task may. */
export function testsToTry(state: RunState, id: string): CarriedTests[] {
  if (state.errands.some((errand) => errand.id === id)) return [];
  const seen = testsSeenBy(state, id);
  const ahead = state.line.slice(0, Math.max(state.line.indexOf(id), 0));
  const isToCome = (other: string): boolean =>
    ['pending', 'running'].includes(taskOf(state, other).status) && !ahead.includes(other);
  const isOrphaned = ({ author, task }: CarriedTests): boolean =>
    author === 'task' && ![...followersOf(state, task)].some(isToCome);
  return state.carried
    .filter((tests) => tests.commit !== null && tests.left.length > 0 && (seen.includes(tests) || isOrphaned(tests)))
    .map((tests) => {
      const taken = ahead.flatMap((other) => filesBrought(taskOf(state, other), tests.task));
      return { ...tests, left: tests.left.filter((path) => !taken.includes(path)) };
    })
    .filter(({ left }) => left.length > 0);
}

/** Those of the author's tests that the task's candidate holds. */
function filesBrought({ phase }: TaskState, author: string): string[] {
  const brings = 'candidate' in phase && 'brings' in phase.candidate ? phase.candidate.brings : [];
  return brings.find(({ task }) => task === author)?.files ?? [];
}

/** A candidate that is still being built has yet to say what it brings. */
export function mayHold(task: TaskState, author: string): boolean {
  return task.phase.name === 'building' || filesBrought(task, author).length > 0;
}

/**
 * The carried files that it may not edit. Their writer may, and so may a task that writes tests and follows their
 * author, since it is sure to have seen them.
 */
export function testsProtectedFrom(state: RunState, id: string): string[] {
  const mayEdit = ({ task, author }: CarriedTests): boolean =>
    author === 'writer'
      ? taskOf(state, id).phase.name === 'writing-tests'
      : followersOf(state, task).has(id) && expectationOf(state.graph.task(id), state.plan) !== 'green';
  return testsSeenBy(state, id).flatMap((tests) => (mayEdit(tests) ? [] : tests.left));
}

/** Every task that depends on it, however far down. */
export function followersOf({ written }: RunState, id: string): Set<string> {
  const followers = new Set(written.dependents(id));
  for (const follower of followers) for (const next of written.dependents(follower)) followers.add(next);
  return followers;
}

/** The files that an implementer may see. */
export function shownFiles({ author, isRevealed, left }: CarriedTests): string[] {
  return author === 'task' || isRevealed ? left : left.filter((path) => !isHeldBack(path));
}

/** A task that wrote failing tests has checks that fail by design. They bind once those tests have landed. */
export function checksOfTask(state: RunState, id: string): string[] {
  const { verify } = state.graph.task(id);
  const { phase } = taskOf(state, id);
  if ('candidate' in phase && 'carries' in phase.candidate && phase.candidate.carries) return [];
  const tests = testsOf(state, id);
  if (tests?.author !== 'task') return verify;
  if (tests.left.length > 0 && tests.commit !== null) return [];
  return verify.filter((command) => tests.checks.some((check) => check.command === command));
}

/** Before its first attempt, and once more when it disputes them. */
export function isOwedTests(state: RunState, task: TaskState): boolean {
  const { ended } = task.testRounds;
  if (state.settings.testFirst !== true || task.claim !== 'work') return false;
  if (ended === 1) return isDisputing(task) && testsOf(state, task.id)?.author === 'writer';
  const isFresh = ended === 0 && !task.isRedone && (task.attempts === 0 || task.edits.length > 0);
  // A project check that is red already could not show that they fail.
  const canFail = state.project.command !== null && !state.suspended.some(({ owner }) => owner === null);
  return isFresh && canFail && isCodeWithoutChecks(state, state.graph.task(task.id));
}

/** A retry clears its strikes, and so answers the dispute. */
export function isDisputing({ failure, strikes }: TaskState): boolean {
  return failure?.kind === 'disputed' && strikes > 0;
}

function isCodeWithoutChecks(state: RunState, task: Task): boolean {
  const isCode = task.expect_changes && !NO_CODE.test(task.type ?? '') && !ONLY_WRITES.test(task.title);
  const hasTests = (): boolean => testsSeenBy(state, task.id).length > 0 || expectationOf(task, state.plan) !== 'green';
  return needsAgent(task) && !task.step && task.verify.length === 0 && isCode && !hasTests();
}
