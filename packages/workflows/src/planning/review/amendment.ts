// What an agent may change in a written plan. It names fields, so all that it does not name stays as it is.
import { isDeepStrictEqual } from 'node:util';
import { Graph, isList, isObject, oneLine, type Task } from '@planfold/core';
import { unique } from '@planfold/plans';
import * as z from 'zod';
import { prose } from '../answers.ts';
import { cycleProblems, plannedTaskSchema, taskOfPlanned, workProblems } from '../planned-task.ts';
import { cleanPath, type ProjectFiles } from '../project-files.ts';
import { fileChangeSchema } from '../work-rules.ts';
import type { Sheet } from './standing.ts';

const text = prose.nullable().default(null);
const list = z.array(prose).nullable().default(null);

export const editSchema = z.object({
  id: prose,
  ...{ title: text, description: text, depends_on: list },
  files: z
    .array(fileChangeSchema.omit({ change: true }))
    .nullable()
    .default(null),
  ...{ steps: list, criteria: list, definition_of_done: text, verify: list, why_no_check: text, risks: list },
});

export const amendmentSchema = z.object({
  explanation: prose.describe('What you changed and why, and anything that you could not do, in a few sentences.'),
  overview: z.object({ summary: text, approach: text, constraints: list, interfaces: list }).nullable().default(null),
  edit: z.array(editSchema).default([]),
  add: z.array(plannedTaskSchema.extend({ domain: text })).default([]),
  drop: z.array(z.string()).default([]),
});
type Amendment = z.output<typeof amendmentSchema>;

/** `task` is null for the overview. A dropped task keeps its file and its id: only its status changes. */
export interface Change {
  task: string | null;
  field: string;
  to: unknown;
}

export interface Difference {
  changes: Change[];
  added: Task[];
}

const EXTRA_FIELDS = ['risks', 'why_no_check'];

export function valueIn({ tasks, overview }: Sheet, { task, field }: Change): unknown {
  const found = tasks.find(({ id }) => id === task);
  const record: Record<string, unknown> = task === null ? overview : { ...found?.extra, ...found };
  return record[field];
}

export function isSame(first: unknown, second: unknown): boolean {
  const isEmpty = (value: unknown): boolean => !value || (isList(value) && value.length === 0);
  return (isEmpty(first) && isEmpty(second)) || isDeepStrictEqual(first, second);
}

export function differenceOf(sheet: Sheet, { overview, edit, add, drop }: Amendment): Difference {
  const changesTo = (task: string | null, fields: object): Change[] =>
    Object.entries(fields).flatMap(([field, to]: [string, unknown]) => (to === null ? [] : { task, field, to }));
  const changes = [
    ...changesTo(null, (Object.keys(sheet.overview).length > 0 && overview) || {}),
    ...edit.flatMap(({ id, title, files, verify, ...fields }) =>
      changesTo(id, {
        title: title && oneLine(title),
        files: files && files.map((file) => ({ ...file, path: cleanPath(file.path) ?? file.path })),
        verify: verify && unique(verify),
        ...fields,
      }),
    ),
    ...unique(drop).map((task) => ({ task, field: 'status', to: 'skipped' })),
  ];
  const added = add.map((planned) => {
    const kin = sheet.tasks.find(({ domain }) => domain === planned.domain) ?? sheet.tasks.at(-1);
    const task = taskOfPlanned(planned, { focus_area: planned.domain ?? kin?.domain });
    return { ...task, execution_group: kin?.execution_group };
  });
  return { changes: changes.filter((change) => !isSame(valueIn(sheet, change), change.to)), added };
}

export function applied({ tasks, overview }: Sheet, { changes, added }: Difference): Sheet {
  const valuesFor = (id: string | null, areExtra = false): Record<string, unknown> =>
    Object.fromEntries(
      changes
        .filter(({ task, field }) => task === id && EXTRA_FIELDS.includes(field) === areExtra)
        .map(({ field, to }) => [field, to]),
    );
  const changed = tasks.map((task) => ({
    ...task,
    ...valuesFor(task.id),
    extra: { ...task.extra, ...valuesFor(task.id, true) },
  }));
  return { tasks: [...changed, ...added], overview: { ...overview, ...valuesFor(null) } };
}

/** What goes back to the agent. What was wrong with the plan before is not held against it. */
export function differenceProblems(
  sheet: Sheet,
  difference: Difference,
  finished: readonly string[],
  project: ProjectFiles,
): string[] {
  const ids = sheet.tasks.map(({ id }) => id);
  const taken = [...ids, ...finished, ...difference.added.map(({ id }) => id)].map((id) => id.toLowerCase());
  const wrongIds = [
    ...unique(difference.changes.flatMap(({ task }) => task ?? [])).flatMap((id) => {
      if (!ids.includes(id)) return `The plan has no task "${id}". A new task goes under "add".`;
      return finished.includes(id) ? `${id} is finished, so it stays as it is. Add a task that builds on it.` : [];
    }),
    ...difference.added.flatMap(({ id }) => {
      if (!/^\w[\w.-]{0,39}$/.test(id)) return `"${id}" is no id. Follow the pattern of the others.`;
      const isFree = taken.indexOf(id.toLowerCase()) === taken.lastIndexOf(id.toLowerCase());
      return isFree ? [] : `The id ${id} is taken. Give the new task another.`;
    }),
  ];
  if (wrongIds.length > 0) return wrongIds;

  const problemsOf = ({ tasks }: Sheet): string[] => {
    const graph = new Graph(tasks);
    const open = tasks.filter(({ id, status }) => status === 'pending' && !finished.includes(id));
    const onDropped = ({ id, depends_on }: Task): string[] =>
      depends_on
        .filter((other) => graph.has(other) && graph.task(other).status === 'skipped')
        .map((other) => `${id} depends on ${other}, which is dropped. Edit its "depends_on", or drop it too.`);
    return [
      ...open.flatMap((task) => [...workProblems(task, graph, project), ...onDropped(task)]),
      ...cycleProblems(graph),
    ];
  };
  const old = problemsOf(sheet);
  return problemsOf(applied(sheet, difference)).filter((problem) => !old.includes(problem));
}

/** The value that a change gives once the person's own edits to that field are laid over it. */
export function withHandEdits(change: Change, sheet: Sheet, unedited: Sheet): unknown {
  const isTheirTask = change.task !== null && !unedited.tasks.some(({ id }) => id === change.task);
  const [was, is] = [valueIn(unedited, change), valueIn(sheet, change)];
  if (isSame(was, is) || (change.field === 'status' && !isTheirTask)) return change.to;
  if (!isList(change.to) || !isList(is ?? [])) return is;
  return [...without(change.to, without(was, is)), ...without(without(is, was), change.to)];
}

/** An agent repeats the items that a person added to a list. They are still the person's. */
export function withoutEchoes({ changes, added }: Difference, sheet: Sheet, unedited: Sheet): Difference {
  const own = (change: Change): unknown[] =>
    without(change.to, without(valueIn(sheet, change), valueIn(unedited, change)));
  return { added, changes: changes.map((change) => (isList(change.to) ? { ...change, to: own(change) } : change)) };
}

/** Files are told apart by their paths. */
function without(items: unknown, others: unknown): unknown[] {
  const keyOf = (item: unknown): unknown => (isObject(item) ? item.path : item);
  const keys = isList(others) ? others.map(keyOf) : [];
  return isList(items) ? items.filter((item) => !keys.includes(keyOf(item))) : [];
}

export function describeDifference(sheet: Sheet, { changes, added }: Difference): string[] {
  const linesOf = (value: unknown): string[] => {
    if (isList(value)) return value.flatMap(linesOf);
    if (isObject(value)) return [Object.values(value).join(', ')];
    return typeof value === 'string' && value !== '' ? value.split('\n') : [];
  };
  const show = (field: string, from: unknown, to: unknown): string[] => {
    const [was, is] = [linesOf(from), linesOf(to)];
    return [
      ...was.filter((line) => !is.includes(line)).map((line) => `  - ${field}: ${line}`),
      ...is.filter((line) => !was.includes(line)).map((line) => `  + ${field}: ${line}`),
    ];
  };
  const edited = unique(changes.map(({ task }) => task)).flatMap((id) => {
    const own = changes.filter(({ task }) => task === id);
    const verb = own.some(({ field }) => field === 'status') ? 'Drop' : 'Change';
    const what = id === null ? 'the overview' : `${id}: ${sheet.tasks.find((task) => task.id === id)?.title}`;
    return [
      `${verb} ${what}`,
      ...own
        .filter(({ field }) => field !== 'status')
        .flatMap((change) => show(change.field, valueIn(sheet, change), change.to)),
    ];
  });
  const fresh = added.flatMap(({ id, title, description, depends_on, files, criteria, verify, extra }) => [
    `Add ${id}: ${title}`,
    ...Object.entries({ description, depends_on, files, criteria, verify, risks: extra.risks }).flatMap(([field, to]) =>
      show(field, null, to),
    ),
  ]);
  return [...edited, ...fresh];
}
