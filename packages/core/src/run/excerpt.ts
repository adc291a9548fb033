// The part of a run that one step needs, as plain JSON whose size does not grow with the number of tasks.
import { Graph } from '../plan/graph.ts';
import type { Task } from '../plan/model.ts';
import { keepStart } from '../text.ts';
import { testsSeenBy } from './carried.ts';
import { noPace } from './pace.ts';
import type { RunState, TaskState } from './state.ts';
import { type TaskTable, taskTable } from './task-table.ts';
import { taskOf } from './tasks.ts';

/** A prompt names no more of the earlier work's files, and holds no more characters of the project's rules. */
const MOST_FILES = 200;
const RULES_BUDGET = 8_000;

export interface RunExcerpt {
  rest: Omit<RunState, keyof TaskTable>;
  tasks: Task[];
  progress: TaskState[];
  /** The authors of carried tests that the first task depends on, however far up. */
  follows: string[];
}

export function excerptOf(state: RunState, ids: readonly string[], tip: string): RunExcerpt {
  const { written, graph, pages, positions, counts, ...rest } = state;
  const documents = ids.length === 0 ? [] : state.plan.documents;
  const carried = ids[0] === undefined ? [] : testsSeenBy(state, ids[0]);
  // Whether a task has edited a carried test decides which version of it is laid out.
  const isWanted = (path: string, at: number): boolean =>
    at < MOST_FILES || carried.some(({ left }) => left.includes(path));
  const before = new Set(ids.slice(0, 1).flatMap((id) => written.dependencies(id)));
  for (const other of before) for (const dependency of written.dependencies(other)) before.add(dependency);
  return {
    follows: carried.map(({ task }) => task).filter((author) => before.has(author)),
    rest: {
      ...rest,
      tip,
      history: [],
      pace: noPace(),
      feedbackTaken: [],
      carried,
      rules: ids.length === 0 ? [] : firstWithin(state.rules, RULES_BUDGET),
      plan: { ...state.plan, documents },
      ...{ active: [], held: [], line: [], unapproved: [], warnings: [], flags: {}, board: { offset: 0, masked: [] } },
    },
    tasks: ids.map((id) => graph.task(id)),
    progress: ids.map((id) => {
      const task = taskOf(state, id);
      const work = task.work && { ...task.work, files: task.work.files?.filter(isWanted) ?? null };
      return { ...task, work, changed: [], deleted: [], notes: [], beforeRedo: null };
    }),
  };
}

function firstWithin(texts: readonly string[], characters: number): string[] {
  let used = 0;
  const begunInTime = texts.filter((text) => (used += text.length) - text.length < characters);
  return begunInTime.map((text) => keepStart(text, characters));
}

/** A state to read from. It knows too little to be evolved or scheduled. */
export function runFromExcerpt({ rest, tasks, progress, follows }: RunExcerpt): RunState {
  // Who sees and may edit carried tests goes by the graph, so each author that it follows needs a place there.
  const standIns = tasks
    .slice(0, 1)
    .flatMap((own) => follows.filter((id) => !tasks.some((task) => task.id === id)).map((id) => ({ ...own, id })));
  const linked = [...tasks, ...standIns].map((task, at) => ({ ...task, depends_on: at === 0 ? follows : [] }));
  const state = { ...rest, ...taskTable(new Graph(linked), 'sequential') };
  const byId = new Map(progress.map((task) => [task.id, task]));
  for (const page of state.pages) page.tasks = page.tasks.map((task) => byId.get(task.id) ?? task);
  return state;
}
