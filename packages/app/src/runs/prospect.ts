// What a new run would do, as its user sees it before they agree to it.
import {
  commandsIn,
  commandsOf,
  describeSandbox,
  type Config,
  describeAgent,
  Graph,
  listed,
  needsAgent,
  type Plan,
  plural,
  type Selection,
  type Settings,
  type Task,
  tasksLeftOut,
} from '@planfold/core';
import { agentsInUse, detectProject, type Host, layered, readConfig, resolveSettings } from '@planfold/runner';
import type { ChosenWork } from '../merging/run-group.ts';
import type { Line } from '../news.ts';
import type { Context, Person } from '../person.ts';
import { previewOf } from '../plans/choose-plan.ts';
import { findDoneAlready } from './done-already.ts';
import { linesOfCommands } from './edits.ts';

export interface RunRequest extends Selection {
  /** They outrank the settings file. */
  flags: Config;
  /** Does every task again, whatever earlier runs have done. */
  fresh?: boolean | undefined;
  /** For a run that is continued: offers to bring in what the user has committed since, before any task starts. */
  sync?: boolean | undefined;
}

interface Prospect {
  work: ChosenWork;
  settings: Settings;
  leftOut: string[];
  toDo: Task[];
}

export function settingsFor(host: Host, flags: Config): Settings {
  return resolveSettings(layered(readConfig(host.root), flags), host.env);
}

export async function prospectOf(context: Context, chosen: ChosenWork, request: RunRequest): Promise<Prospect> {
  const work = request.fresh ? chosen : await withoutWorkDone(context, chosen);
  const { tasks } = work.plan;
  const settings = settingsFor(context.host, request.flags);
  const leftOut = tasksLeftOut(new Graph(tasks), request);
  const isLeftOut = new Set(leftOut);
  return {
    work,
    settings,
    leftOut,
    toDo: tasks.filter(({ id, status }) => status === 'pending' && !isLeftOut.has(id)),
  };
}

export function tellProspect({ host, person }: Context, { work, settings, leftOut, toDo }: Prospect): void {
  const isLeftOut = new Set(leftOut);
  const tasks = work.plan.tasks.map((task): Task => (isLeftOut.has(task.id) ? { ...task, status: 'skipped' } : task));
  person.tell({ kind: 'preview', chosen: { ...work, plan: { ...work.plan, tasks } } });
  person.tell({ kind: 'commands', lines: describeSettings(settings, toDo, settings.inPlace ? host.cwd : host.root) });
}

/** All that a person agrees to when they start a run of this plan. */
export function commandsOfRun(host: Host, plan: Plan, flags: Config): Record<'tasks' | 'settings', Line[]> {
  const settings = settingsFor(host, flags);
  const toDo = plan.tasks.filter(({ status }) => status === 'pending');
  return {
    tasks: linesOfCommands(toDo.flatMap(commandsOf)),
    settings: describeSettings(settings, toDo, settings.inPlace ? host.cwd : host.root),
  };
}

/** Says how many agent tasks would land with no evidence of their own. Resolves to true when the user wants review. */
export async function offerReview(person: Person, { settings, toDo }: Prospect, mayAsk: boolean): Promise<boolean> {
  const count = toDo.filter((task) => needsAgent(task) && task.verify.length === 0).length;
  if (count === 0 || settings.review !== undefined) return false;
  const fact = `${plural(count, 'agent task')} ${count === 1 ? 'has' : 'have'} no check of ${count === 1 ? 'its' : 'their'} own.`;
  // Review costs money, so -y does not turn it on.
  if (mayAsk && !person.saysYes && person.isPresent)
    return person.confirm(`${fact} Have a second agent review each, at extra cost?`, false);
  person.tell({ kind: 'note', text: `${fact} With --review, a second agent judges each against its criteria.` });
  return false;
}

async function withoutWorkDone({ host, person }: Context, work: ChosenWork): Promise<ChosenWork> {
  const { plan, found } = await findDoneAlready(host, work.plan);
  if (found.length === 0) return work;
  for (const { run, tasks } of found) {
    const text = `Your checkout already holds the work of ${listed(tasks)}, from ${run}; --fresh starts over.`;
    person.tell({ kind: 'note', text });
  }
  const { waves, criticalPath, withoutChecks, commands } = previewOf({ plan, problems: [] }, host.root).preview;
  return { ...work, plan, preview: { ...work.preview, waves, criticalPath, withoutChecks, commands } };
}

function describeSettings(settings: Settings, tasks: readonly Task[], folder: string): Line[] {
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
    settings.testFirst === true && [
      'Tests first',
      (settings.verify === undefined ? detected.verify : settings.verify)
        ? 'a separate agent writes tests for each code task that has no check, at extra cost'
        : 'cannot work while there is no project check to run the tests; name one with --verify',
    ],
    settings.require !== undefined && [
      'Requires',
      `${settings.require} or stronger; work with weaker evidence does not land`,
    ],
    ['Sandbox', describeSandbox(settings)],
    agents.length > 0 && [
      'Agents',
      `${agents.map(describeAgent).join(', ')}; agents edit files and run commands ${settings.sandbox ? 'in the sandbox' : 'as you'}, with no further questions`,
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
  return lines.filter((line) => line !== false);
}
