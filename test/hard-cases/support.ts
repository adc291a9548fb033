import { join } from 'node:path';
import { expect } from 'vitest';

/** Flags for an agent that runs the script named `<task>#<attempt>`, or else the one named `<task>`. */
export function agent(scripts) {
  const cases = Object.entries(scripts)
    .toSorted(([a], [b]) => b.length - a.length)
    .map(([name, script]) => `${name.includes('#') ? `'${name}'` : `'${name}#'*`}) ${script}\n;;`);
  return ['--agent-cmd', `set -e; case "$PLANFOLD_TASK_ID#$PLANFOLD_ATTEMPT" in\n${cases.join('\n')}\nesac`];
}

/** One task for each of an agent's scripts. */
export const tasksFor = (scripts) =>
  [...new Set(Object.keys(scripts).map((name) => name.split('#')[0]))].map((id) => ({ id }));

/** Tasks that run one after another, in this order. */
export const inOrder = (tasks) => tasks.map((task, at) => ({ ...task, depends_on: at > 0 ? [tasks[at - 1].id] : [] }));

/** Shell text that waits for an event about a task. */
export const afterEvent = (type, task) =>
  `{ n=0; until grep -qF '"type":"${type}","task":"${task}"' "\${PLANFOLD_DISCOVERIES%/board/*}/executions.ndjson"; do ` +
  'n=$((n+1)); [ $n -lt 2000 ] || exit 99; sleep 0.05; done; }';
export const afterLanding = (task) => afterEvent('task.landed', task);

/** Shell text that adds a line to a tally outside the repository, and the lines of that tally. */
export const tally = (name, line = '$PLANFOLD_TASK_ID') => `echo "${line}" >> "$SCRATCH/${name}"`;
export function tallied(box, name) {
  const path = join(box.scratch, name);
  return box.exists(path) ? box.read(path).trimEnd().split('\n') : [];
}

export const filesIn = (box, revision) =>
  box.git('ls-tree', '-r', '-z', '--name-only', revision).split('\0').slice(0, -1);
export const landed = (box, { json }, path) => box.git('show', `${json.branch}:${path}`);
export const subjects = (box, { json }) =>
  box.git('log', '--reverse', '--format=%s', `${json.base}..${json.branch}`).split('\n');
export const eventsOf = (box, type) => box.events().filter((event) => event.type === type);
export const promptOf = (box, task, attempt) =>
  box.read(join(box.runFolder(), 'attempts', task, String(attempt), 'prompt.md'));

/** Shows all that planfold printed when the exit code is another. */
export function expectExit(result, code) {
  expect(result.code, result.stderr || result.stdout).toBe(code);
}
