// Plans and settings hold shell commands, so nothing starts before its user has seen them and agreed.
import {
  commandsIn,
  describeAgent,
  needsAgent,
  PlanfoldError,
  plural,
  type Settings,
  spelledOut,
  type Task,
} from '@planfold/core';
import { agentsInUse, detectProject } from '@planfold/runner';
import { confirm } from '../questions.ts';
import { type Terminal, toned } from '../terminal.ts';

export type Line = readonly [label: string, text: string];

export function printSettings(settings: Settings, tasks: readonly Task[], folder: string, terminal: Terminal): void {
  const detected = detectProject(folder);
  const agents = agentsInUse(settings, tasks);
  const lines: (Line | false)[] = [
    settings.setup === undefined &&
      !settings.inPlace &&
      detected.setup !== null && ['Setup', `${detected.setup}  (detected)`],
    settings.verify === undefined && [
      'Project check',
      detected.verify ? `${detected.verify}  (detected)` : 'none yet; it is looked for again as tasks land',
    ],
    ...commandsIn(settings),
    agents.length > 0 && [
      'Agents',
      `${agents.map(describeAgent).join(', ')}; agents edit files and run commands as you, with no further questions`,
    ],
    [
      'Works in',
      `${settings.inPlace ? 'this folder' : 'git worktrees'}, ${plural(settings.concurrency, 'task')} at once`,
    ],
    typeof settings.temporal === 'string' && [
      'Workers',
      `those of Temporal at ${settings.temporal}; code is pushed to the remote ${settings.remote ?? 'origin'}`,
    ],
  ];
  printLines(
    lines.filter((line) => line !== false),
    terminal,
  );
}

export function printLines(lines: readonly Line[], terminal: Terminal): void {
  for (const [label, text] of lines) terminal.say(toned('dim', `${label}:`.padEnd(15)), ' ', spelledOut(text));
}

/** Says how many agent tasks would land with no evidence of their own. Resolves to true when the user wants review. */
export async function offerReview(
  settings: Settings,
  tasks: readonly Task[],
  yes: boolean,
  terminal: Terminal,
): Promise<boolean> {
  const count = tasks.filter((task) => needsAgent(task) && task.verify.length === 0).length;
  if (count === 0 || settings.review !== undefined) return false;
  const fact = `${plural(count, 'agent task')} ${count === 1 ? 'has' : 'have'} no check of ${count === 1 ? 'its' : 'their'} own.`;
  // Review costs money, so -y does not turn it on.
  if (!yes && terminal.interactive)
    return confirm(terminal, `${fact} Have a second agent review each, at extra cost?`, false);
  terminal.say(`${fact} With --review, a second agent judges each against its criteria.`);
  return false;
}

export async function requireApproval(question: string, yes: boolean, terminal: Terminal): Promise<void> {
  if (yes) return;
  if (!terminal.interactive) {
    throw new PlanfoldError(
      'These commands need your approval, and there is no terminal to ask on.',
      'Read them, then pass -y. Nothing was started.',
    );
  }
  if (!(await confirm(terminal, question)))
    throw new PlanfoldError('The commands were not approved.', 'Nothing was started.');
}
