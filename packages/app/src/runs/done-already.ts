// Work of earlier runs that is in the checkout by now. It is read from git, since people merge and revert by hand.
import { allTasks, type Plan, type RunState, savedTasksById, testsOf, unchangedTasks } from '@planfold/core';
import type { Repository } from '@planfold/git';
import { addsNothing, holdsCopy, revertedSince, whichBrought } from '@planfold/merge';
import { Rereading } from '@planfold/plans';
import type { Host } from '@planfold/runner';
import { checkoutsOf, runsOfPlan } from './plan-runs.ts';

interface DoneAlready {
  /** With those tasks marked completed. */
  plan: Plan;
  found: { run: string; tasks: string[] }[];
}

/** The pending tasks that an earlier run did as they are written now, and whose work HEAD holds. */
export async function findDoneAlready(host: Host, plan: Plan): Promise<DoneAlready> {
  const { repository } = host;
  const found: DoneAlready['found'] = [];
  if (!repository) return { plan, found };
  const open = new Set(plan.tasks.filter(({ status }) => status === 'pending').map(({ id }) => id));
  for (const { state } of runsOfPlan(host, plan, await checkoutsOf(host), { withArchived: true })) {
    const known = Rereading.of(state, plan)?.unedited() ?? unchangedTasks(state, plan);
    const unchanged = [...known].filter(([id]) => open.has(id));
    if (unchanged.length === 0) continue;
    const held = await tasksOnHead(repository, state);
    if (held.size === 0) continue;
    const same = unchanged.filter(([, theirs]) => areTestsHeld(state, theirs, held));
    const tasks = same.filter(([, theirs]) => held.has(theirs)).map(([id]) => id);
    for (const id of tasks) open.delete(id);

    // A task that changed no file, such as a test run, stands only while all that it came after does.
    const fileless = new Set(allTasks(state).flatMap(({ id, status }) => (status === 'completed' ? id : [])));
    for (const { id } of landingsOf(state)) fileless.delete(id);
    const needs = new Map(plan.tasks.map(({ id, depends_on }) => [id, depends_on]));
    for (let count = -1; count !== tasks.length;) {
      count = tasks.length;
      for (const [id, theirs] of same)
        if (fileless.has(theirs) && !needs.get(id)?.some((other) => open.has(other)) && open.delete(id)) tasks.push(id);
    }
    if (tasks.length > 0) found.push({ run: state.run, tasks });
    if (open.size === 0) break;
  }
  const done = new Set(found.flatMap(({ tasks }) => tasks));
  const tasks = plan.tasks.map((task) => (done.has(task.id) ? { ...task, status: 'completed' as const } : task));
  return { plan: { ...plan, tasks }, found };
}

/** The plan's tasks that any of its runs has completed, whether or not that is merged. */
export async function landedTasksOf(host: Host, plan: Plan): Promise<string[]> {
  return [...runsOfPlan(host, plan, await checkoutsOf(host), { withArchived: true })].flatMap(({ state }) => {
    const saved = savedTasksById(state, plan);
    return allTasks(state).flatMap(({ id, status }) => (status === 'completed' ? (saved.get(id)?.id ?? id) : []));
  });
}

/** Failing tests that a task wrote are in the commits of the tasks that made them pass, if any did. */
function areTestsHeld(state: RunState, id: string, held: ReadonlySet<string>): boolean {
  const tests = testsOf(state, id);
  if (tests?.author !== 'task') return true;
  const isHeld = (file: string): boolean =>
    allTasks(state).some((other) => other.id !== id && held.has(other.id) && other.changed.includes(file));
  return tests.left.length === 0 && tests.files.every(isHeld);
}

/** Whether a person has brought some of the run's work to HEAD, and reverted it there. */
export async function wasTakenBack({ repository }: Host, state: RunState): Promise<boolean> {
  const head = repository && (await headToCompare(repository, state));
  if (!repository || !head) return false;
  const reverted = await revertedSince(repository, state.base, head);
  for (const { commit } of landingsOf(state)) if (await whichBrought(repository, reverted, commit)) return true;
  return false;
}

function landingsOf(state: RunState): { id: string; commit: string }[] {
  return allTasks(state).flatMap(({ id, status, landed }) =>
    status === 'completed' && landed?.commit ? { id, commit: landed.commit } : [],
  );
}

/** Null when HEAD cannot hold any of the run, or git no longer has the run's commits to compare it with. */
async function headToCompare(repository: Repository, { branch, base, tip }: RunState): Promise<string | null> {
  if (branch === null || tip === base) return null;
  const head = await repository.resolve('HEAD');
  return head === base || (await repository.resolve(tip)) === null ? null : head;
}

async function tasksOnHead(repository: Repository, state: RunState): Promise<Set<string>> {
  const { base, tip } = state;
  const head = await headToCompare(repository, state);
  if (head === null) return new Set();
  const landings = landingsOf(state);
  if (await addsNothing(repository, base, head, tip)) return new Set(landings.map(({ id }) => id));
  if (await addsNothing(repository, tip, head, base)) return new Set();

  const reverted = await revertedSince(repository, base, head);
  const isCopiedWhole = await holdsCopy(repository, head, { since: base, head: tip });
  const isHeld = async (commit: string): Promise<boolean> => {
    const parent = `${commit}^`;
    if (await addsNothing(repository, parent, head, commit)) return true;
    if (await addsNothing(repository, commit, head, parent)) return false;
    // Its lines have changed since, so only history can tell.
    if (await whichBrought(repository, reverted, commit)) return false;
    if (isCopiedWhole || (await repository.contains(head, commit))) return true;
    return holdsCopy(repository, head, { since: parent, head: commit });
  };
  const held = new Set<string>();
  for (const { id, commit } of landings) if (await isHeld(commit)) held.add(id);
  return held;
}
