// Edits to a run's result: a task is taken out, done again, or told something.
import {
  commitsOf,
  type Config,
  listed,
  oneLine,
  PlanfoldError,
  plannedTasks,
  type RedoNote,
  type RunState,
  shortCommit,
  steer,
  type Steering,
  type Task,
  taskOf,
  tasksToDrop,
} from '@planfold/core';
import { revertOf, runsBuiltOn } from '@planfold/merge';
import type { Host } from '@planfold/runner';
import type { Context } from '../person.ts';
import { withCode } from './code-of-notes.ts';
import { leaveAsItIs, requireBranchFree, type Revised, runToRevise, withRef } from './errands.ts';
import { steerRun } from './steer.ts';
import type { OfRun } from './steering.ts';

interface Revising extends OfRun {
  dryRun?: boolean | undefined;
  /** For a run that has to be resumed. A live one keeps its settings. */
  flags?: Config;
}

export interface DropRequest extends Revising {
  task: string;
  /** Takes out the landed tasks that depend on it too. */
  cascade?: boolean | undefined;
}

export interface ReviseRequest extends Revising {
  /** A note with a `path` and a `line` gets the code that stands there on the run's branch, unless it has its own. */
  redos: { task: string; notes: RedoNote[] }[];
  /** New tasks for an agent. They belong to the run, and the plan's file does not get them. */
  added?: { id: string; title: string; description: string; type?: string }[];
  /** For feedback: what it comes from. Work on earlier feedback that was cut short then goes on too. */
  sources?: string[];
}

export interface TellRequest extends Revising {
  task: string;
  note: string;
}

export async function drop(context: Context, request: DropRequest): Promise<Revised> {
  const { host, person } = context;
  const { task, cascade = false, dryRun, flags } = request;
  const { folder, state } = runToRevise(host, request);
  const reverts = [];
  for (const each of tasksToDrop(state, task, cascade)) {
    const commits = commitsOf(each);
    await refuseBeneathGroups(host, state, each.id, commits);
    reverts.push({ task: each.id, commits, ...(await revertOf(host.requireRepository(), commits, state.tip)) });
  }
  const isDropped = taskOf(state, task).leftOut === 'drop';
  // A run that was killed in the middle of this very drop is finished.
  if (reverts.length === 0 && (dryRun || (isDropped && state.status !== 'running')))
    return leaveAsItIs(context, state, [`${task} is ${isDropped ? 'dropped' : 'being dropped'} already.`], dryRun);

  const lines = reverts.map(({ task: id, commits, conflicts, clashes }) => {
    const files = [...new Set([...conflicts, ...clashes])];
    const how = commits.length > 0 ? `by reverting ${listed(commits.map(shortCommit))}` : 'which has no commit';
    const trouble = files.length > 0 ? ` That conflicts in ${listed(files)}, and goes to an agent.` : '';
    return `Take out ${id} (${oneLine(state.graph.task(id).title, 70)}), ${how}.${trouble}`;
  });
  if (dryRun) return leaveAsItIs(context, state, lines, true);
  await requireBranchFree(host, state);
  for (const text of lines) person.tell({ kind: 'note', text });
  if (reverts.length > 1 && person.isPresent && !person.saysYes && !(await person.confirm('Take them all out?')))
    throw new PlanfoldError('The drop was not confirmed.', 'Nothing was changed.');
  for (const revert of reverts) revert.work &&= await withRef(host, state, `drop-${revert.task}`, revert.work);
  return steerRun(context, folder, { action: 'drop', task, cascade, reverts }, { flags });
}

/** A group's run knows only its own tasks, so it cannot tell which of another group's need this one. */
async function refuseBeneathGroups(host: Host, state: RunState, id: string, [first]: string[]): Promise<void> {
  for (const other of runsBuiltOn(host, state)) {
    const isGone = (task: Task): boolean => taskOf(other, task.id).status === 'skipped';
    const staying = plannedTasks(other).filter((task) => task.status === 'pending' && !isGone(task));
    if (staying.length === 0 || !first || !(await host.requireRepository().contains(other.base, first))) continue;
    throw new PlanfoldError(
      `${other.group?.id} was built on ${id}, and ${listed(
        staying.map((task) => task.id),
        20,
      )} may need it.`,
      `Drop or skip those first, with --run ${other.run}. Or merge the groups, and revert ${id} there with git.`,
    );
  }
}

/** Another attempt for each task, on top of its landed work, and any new tasks. All of it is one event. */
export async function revise(context: Context, request: ReviseRequest): Promise<Revised> {
  const { host } = context;
  const { folder, state } = runToRevise(host, request);
  const { added = [], dryRun, flags } = request;
  const redos = [];
  for (const { task, notes } of request.redos)
    redos.push({ task, notes: await Promise.all(notes.map((note) => withCode(host, state, note))) });
  const steering: Steering = { action: 'redo', redos, added, sources: request.sources };
  steer(state, steering);
  if (dryRun) {
    const placeOf = ({ path, line }: RedoNote): string => (path ? `, on ${path}${line ? `:${line}` : ''}` : '');
    const lines = [
      ...redos.flatMap(({ task, notes }) =>
        notes.map((note) => `Redo ${task}${placeOf(note)}: ${oneLine(note.text, 200)}`),
      ),
      ...added.map(({ title }) => `Add a task: ${oneLine(title, 200)}`),
    ];
    return leaveAsItIs(context, state, lines, true);
  }
  await requireBranchFree(host, state);
  return steerRun(context, folder, steering, { flags });
}

export async function tell(context: Context, request: TellRequest): Promise<Revised> {
  const { task, note, dryRun } = request;
  const { folder, state } = runToRevise(context.host, request);
  const steering: Steering = { action: 'tell', task, note };
  steer(state, steering);
  if (!dryRun) return steerRun(context, folder, steering);
  const isAtWork = taskOf(state, task).status === 'running';
  const line = isAtWork
    ? `Save what ${task} has written, and start it again from there with the note.`
    : `Give ${task} the note when it starts.`;
  return leaveAsItIs(context, state, [line], true);
}
