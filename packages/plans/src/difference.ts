// A change to a plan, field by field: how it applies, how it meets hand edits, and how it reads.
import { isDeepStrictEqual } from 'node:util';
import { isList, isObject, type Task } from '@planfold/core';
import { unique } from './fields/values.ts';

/** The tasks, and the `plan.json` beside them. */
export interface Sheet {
  tasks: Task[];
  overview: Record<string, unknown>;
}

/** `task` is null for the overview. A dropped task keeps its file and its id: only its status changes. */
export interface Change {
  task: string | null;
  field: string;
  to: unknown;
}

export interface PlanDifference {
  changes: Change[];
  added: Task[];
}

const EXTRA_FIELDS = ['risks', 'why_no_check'];

export function valueIn({ tasks, overview }: Sheet, { task, field }: Omit<Change, 'to'>): unknown {
  const found = tasks.find(({ id }) => id === task);
  const record: Record<string, unknown> = task === null ? overview : { ...found?.extra, ...found };
  return record[field];
}

export function isSame(first: unknown, second: unknown): boolean {
  const isEmpty = (value: unknown): boolean => !value || (isList(value) && value.length === 0);
  return (isEmpty(first) && isEmpty(second)) || isDeepStrictEqual(first, second);
}

export function applied({ tasks, overview }: Sheet, { changes, added }: PlanDifference): Sheet {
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

/** The value that a change gives once the person's own edits to that field are laid over it. */
export function withHandEdits(change: Change, sheet: Sheet, unedited: Sheet): unknown {
  const isTheirTask = change.task !== null && !unedited.tasks.some(({ id }) => id === change.task);
  const [was, is] = [valueIn(unedited, change), valueIn(sheet, change)];
  if (isSame(was, is) || (change.field === 'status' && !isTheirTask)) return change.to;
  if (!isList(change.to) || !isList(is ?? [])) return is;
  return [...without(change.to, without(was, is)), ...without(without(is, was), change.to)];
}

/** An agent repeats the items that a person added to a list. They are still the person's. */
export function withoutEchoes({ changes, added }: PlanDifference, sheet: Sheet, unedited: Sheet): PlanDifference {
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

export function describeDifference(sheet: Sheet, { changes, added }: PlanDifference): string[] {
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
  const fresh = added.flatMap(({ id, title, description, depends_on, files, steps, criteria, verify, extra }) => [
    `Add ${id}: ${title}`,
    ...Object.entries({ description, depends_on, files, steps, criteria, verify, risks: extra.risks }).flatMap(
      ([field, to]) => show(field, null, to),
    ),
  ]);
  return [...edited, ...fresh];
}
