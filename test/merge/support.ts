import { expect } from 'vitest';
import { sandbox } from '../support/sandbox.ts';

export const VIEWS = '.workflow/.execution';

/** Runs planfold with `--json`, and insists on the exit code. */
export async function exits(code, box, ...args) {
  const result = await box.planfold(...args, '--json');
  expect(result.code, result.output).toBe(code);
  return result;
}

/** A repository with `plan.json`, whose one task has run this command. */
export async function afterRun(run, files = {}, task = {}) {
  const box = sandbox({ 'plan.json': { tasks: [{ id: 'T', title: 'Change it', run, ...task }] }, ...files });
  const { json } = await exits(0, box, 'run', 'plan.json', '-y');
  return { box, run: json.run, branch: json.branch };
}

/** A repository with `plan.json`, in which each task is a group of the same name. */
export function withGroups(tasks, files = {}) {
  const grouped = tasks.map((task) => ({ title: `Do ${task.id}`, execution_group: task.id, ...task }));
  const box = sandbox({ 'plan.json': { tasks: grouped }, ...files });
  const runGroup = async (id, code = 0, ...flags) =>
    (await exits(code, box, 'run', 'plan.json', '--group', id, '-y', ...flags)).json;
  return { box, runGroup };
}

export async function twoGroupsInConflict() {
  const { box, runGroup } = withGroups(
    [
      { id: 'A', run: 'echo a > list.txt', verify: 'grep -qx a list.txt' },
      { id: 'B', run: 'echo b > list.txt; echo b > b.txt' },
    ],
    { 'list.txt': 'none\n', 'planfold.config.json': { verify: '! grep -q bad list.txt', retries: 0 } },
  );
  await runGroup('A');
  return { box, b: await runGroup('B') };
}

export const headOf = (box, name = 'main') => box.git('rev-parse', name);
export const branches = (box) => box.git('branch', '--format=%(refname:short)').split('\n');
export const statusesIn = (box) => JSON.parse(box.read('plan.json')).tasks.map(({ _execution }) => _execution?.status);
export const groupsView = (box) => JSON.parse(box.read(`${VIEWS}/worktree-status.json`)).groups;
