// Setup and checks can take minutes in which a run has no event to show.
import { oneLine } from '@planfold/core';
import type { RunningCommand } from '@planfold/runner';

const FIRST_SILENCE_MS = 10_000;
const LATER_SILENCE_MS = 30_000;
const POLL_MS = 1000;

export function elapsed(since: number): string {
  const time = Math.max(Date.now() - since, 0);
  const hours = Math.floor(time / 3_600_000);
  return `${hours > 0 ? `${hours}:` : ''}${new Date(time).toISOString().slice(14, 19)}`;
}

/** `setup 01:05 > added 312 packages` */
export function describeCommand({ what, since, line }: RunningCommand): string {
  return `${oneLine(what, 60)} ${elapsed(since)}${line && ` > ${line}`}`;
}

/** Whose it is: a task's, or of one end of the run. */
export function ownerOf({ task, stage }: RunningCommand): string {
  return task === null ? (stage === 'base' ? 'on the base' : 'at the end') : oneLine(task);
}

/**
 * For where nothing can be redrawn: it says what is running once nothing else has been printed for a while. The silence
 * sets the pace, and not a command's age, since a hundred short checks take minutes too.
 */
export function breakSilence(
  commands: () => readonly RunningCommand[],
  print: (line: string) => void,
  whose = ownerOf,
): Record<'reset' | 'end', () => void> {
  let due = Date.now() + FIRST_SILENCE_MS;
  const timer = setInterval(() => {
    const running = Date.now() < due ? [] : commands();
    for (const command of running) print(oneLine(`${whose(command)}: ${describeCommand(command)}`, 200));
    if (running.length > 0) due = Date.now() + LATER_SILENCE_MS;
  }, POLL_MS);
  return { reset: () => (due = Date.now() + FIRST_SILENCE_MS), end: () => clearInterval(timer) };
}
