// What a run has left undone, for an agent that takes it up.
import type { Task } from '../plan/model.ts';
import { tasksLeft } from '../run/follow-ups.ts';
import type { RunState, TaskState } from '../run/state.ts';
import { allTasks } from '../run/tasks.ts';
import { fittedTo, keepEnd, keepStart, oneLine } from '../text.ts';
import { bullets, document, fenced, section } from './markdown.ts';

/** In characters: for the whole, and then for each task. */
const BUDGET = 150_000;
const MOST_OUTPUT = 2_000;
const MOST_FINDINGS = 600;

export function describeWhatIsLeft(state: RunState): { title: string; text: string } {
  const left = tasksLeft(state);
  const line = ({ id }: TaskState): string => `${id}: ${state.graph.task(id).title}`;
  const done = allTasks(state).filter(({ status }) => status === 'completed');
  const placed = new Set([...done, ...left]);
  const dropped = allTasks(state).filter((task) => !placed.has(task));
  const parts = [
    '# What an earlier run has left undone',
    'Plan only what is left. Where a task failed, find out why, and plan around that cause: other steps, smaller tasks, or a corrected check. None of the failed work is in the code.',
    section(
      'Done, and in the code',
      bullets(done.map((task) => `${line(task)}. ${keepStart(task.findings, MOST_FINDINGS)}`)),
    ),
    section('Left out on purpose, so not to be planned', bullets(dropped.map(line))),
    ...left.map((task) => section(`Left: ${oneLine(line(task))}`, describeLeft(state.graph.task(task.id), task))),
    ...state.plan.documents.map(({ name, text }) => section(`Background: ${name}`, fenced(text))),
  ];
  const text = document(
    fittedTo(parts, BUDGET).map((part, at) => (part === parts[at] ? part : `${part}\n\n(Cut short here.)`)),
  );
  return {
    title: oneLine(`Finish what is left: ${left.map(({ id }) => state.graph.task(id).title).join('; ')}`, 200),
    text,
  };
}

function describeLeft(task: Task, { status, error, failure, findings }: TaskState): string {
  return document([
    briefOf(task),
    `Status: ${status}${error ? ` (${oneLine(error)})` : ''}`,
    !!failure?.output && `The end of the output:\n\n${fenced(keepEnd(failure.output, MOST_OUTPUT))}`,
    !(failure?.output ?? '').includes(findings) && `Its agent said:\n\n${fenced(keepStart(findings, MOST_OUTPUT))}`,
  ]).trim();
}

/** What a task was to do, for an agent that takes it up later. */
export function briefOf({
  description,
  steps,
  files,
  criteria,
  definition_of_done: done,
  verify,
  run,
  depends_on,
}: Task): string {
  const labelled = (label: string, items: readonly (string | undefined)[]): string[] =>
    items.flatMap((item) => (item ? `${label}: ${item}` : []));
  return [
    ...labelled('To do', [description, ...steps]),
    ...labelled('Its command', [run]),
    ...labelled('After', [depends_on.join(', ')]),
    ...labelled('Files', [files.map(({ path }) => path).join(', ')]),
    ...labelled('Done when', [...criteria, done]),
    ...labelled('Check', verify),
  ].join('\n');
}
