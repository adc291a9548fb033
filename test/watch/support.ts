import { join } from 'node:path';
import { readRun } from '../../packages/core/src/run/read-run.ts';
import { summarize } from '../../packages/core/src/views/summary.ts';
import { until } from '../support/sandbox.ts';

/** An agent that keeps its prompt, then runs the line after `Do:` in it. */
export const agent = `f="$SCRATCH/$PLANFOLD_TASK_ID.$PLANFOLD_ATTEMPT.md"; cat > "$f"; eval "$(sed -n 's/^Do: //p' "$f")"`;
export const doing = (id, command, more = {}) => ({ id, title: `Do ${id}`, description: `Do: ${command}`, ...more });
export const promptOf = (box, id, attempt) => box.read(join(box.scratch, `${id}.${attempt}.md`));

/** The only run as it stands, read without starting a process. */
export function look(box) {
  const summary = summarize(readRun(box.runFolder()).state);
  return { ...summary, task: (id) => summary.tasks.find((task) => task.id === id) };
}

/** Starts the watcher. `rests(action)` resolves when the action has made it finish the run once more. */
export async function watching(box, ...args) {
  const daemon = box.start(['watch', ...args]);
  const count = (text) => daemon.output().split(text).length - 1;
  const says = async (text, action = () => {}) => {
    const before = count(text);
    await action();
    await until(() => count(text) > before).catch(() => {
      throw new Error(`The watcher never said "${text}" again:\n${daemon.output()}`);
    });
  };
  await until(() => count('Its page') > 0).catch(() => {
    throw new Error(`The watcher did not start:\n${daemon.output()}`);
  });
  return { ...daemon, count, says, rests: (action) => says('for edits.', action).then(() => look(box)) };
}
