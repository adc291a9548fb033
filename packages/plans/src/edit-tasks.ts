// Changes to a plan in planfold's own JSON formats, as edits that leave every other byte of its files alone.
import { readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  isList,
  isObject,
  type JsonObject,
  jsonText,
  type Plan,
  type PlanInfo,
  safeName,
  type Task,
  writeAtomically,
} from '@planfold/core';
import { taskFileOf } from './convert.ts';
import { applied, type PlanDifference } from './difference.ts';
import { Fields, slotOf } from './fields/slots.ts';
import { readTask } from './fields/task.ts';
import { setKeys } from './input/json-edits.ts';
import { Source, Sources, statOf } from './input/source.ts';
import { applyEdits, decodeText, type Edit, lineEndOf } from './input/text.ts';
import { readPlan } from './load.ts';
import { Problems } from './problems.ts';
import { idOf } from './readers/json-tasks.ts';
import type { Draft } from './readers/reader.ts';
import { replaceFile } from './write-back.ts';

/** `before` is null for a new file. */
export interface FileEdit {
  path: string;
  before: string | null;
  after: string;
}

const EDITABLE = ['task-folder', 'plan-overview', 'task-list'];

/**
 * Writes nothing. Undefined when the plan's files cannot hold the edits. In this order, the plan is never left naming a
 * task that is not there.
 */
export function editsToPlan(plan: Plan, difference: PlanDifference): FileEdit[] | undefined {
  const { changes, added } = difference;
  const reading = readPlan(plan.source, plan.tag, new Problems());
  if (!reading || !EDITABLE.includes(reading.format)) return undefined;
  const edits = new Map<Source, Edit[]>();
  const edit = (source: Source, more: Edit[]): unknown => edits.set(source, [...(edits.get(source) ?? []), ...more]);
  for (const task of applied({ tasks: plan.tasks, overview: {} }, { changes, added: [] }).tasks) {
    const fields = changes.filter((change) => change.task === task.id).map(({ field }) => field);
    if (fields.length === 0) continue;
    const draft = reading.drafts.find((each) => idOf(each.fields) === task.id);
    const own = draft && editsToTask(draft, task, fields);
    if (!own) return undefined;
    edit(draft.source, own);
  }

  const isOneFile = reading.format === 'task-list';
  if (isOneFile && added.length > 0) {
    const last = reading.drafts.at(-1);
    const appended = last && append(last, added);
    if (!appended) return undefined;
    edit(last.source, [appended]);
  }
  const created = (isOneFile ? [] : added).map((task) => ({
    path: join(plan.source, `${safeName(task.id)}.json`),
    before: null,
    after: jsonText(taskFileOf(task)),
  }));
  if (created.some(({ path }) => statOf(path))) return undefined;

  const summary = openOverview(plan);
  const span = summary?.spanOf(summary.json);
  if (summary && span) {
    const { task_ids: ids, task_count: count } = overviewBeside(plan);
    const listing = added.length > 0 && {
      ...(isList(ids) && { task_ids: [...ids, ...added.map(({ id }) => id)] }),
      ...(typeof count === 'number' && { task_count: reading.drafts.length + added.length }),
    };
    edit(
      summary,
      setKeys(summary.text, span, { ...applied({ tasks: [], overview: {} }, difference).overview, ...listing }),
    );
  }
  const rewritten = [...edits].map(([{ path, text }, all]) => ({ path, before: text, after: applyEdits(text, all) }));
  return [...created, ...rewritten.filter(({ before, after }) => before !== after)];
}

/** Doing it twice changes nothing. False when the file has become something else meanwhile, and is left so. */
export function makeEdit({ path, before, after }: FileEdit): boolean {
  const decoded = statOf(path) && decodeText(readFileSync(path));
  if ((decoded?.text ?? null) !== before) return decoded?.text === after;
  if (decoded) replaceFile({ path, decoded }, after);
  else writeAtomically(path, after);
  return true;
}

/** What the `plan.json` beside a `.task` folder holds. Empty for any other plan. */
export function overviewBeside(plan: PlanInfo): JsonObject {
  const json = openOverview(plan)?.json;
  return isObject(json) ? json : {};
}

/** A task as it comes back from a file of its own. Reading tidies some values, and that is nobody's edit. */
export function asRead(task: Task): Task {
  const problems = new Problems();
  const source = new Source('task.json', decodeText(Buffer.alloc(0)), problems);
  return readTask({ fields: taskFileOf(task), source }, problems)?.task ?? task;
}

function openOverview({ source }: PlanInfo): Source | undefined {
  if (basename(source) !== '.task') return undefined;
  const problems = new Problems();
  return problems.attempt(() => {
    const opened = new Sources(problems).open(join(dirname(source), 'plan.json'));
    return isObject(opened.json) ? opened : undefined;
  });
}

/** Each field keeps the spelling and the place that the file gives it. */
function editsToTask(draft: Draft, task: Task, names: readonly string[]): Edit[] | undefined {
  const { source, fields: written } = draft;
  const fields = new Fields(written);
  const byGroup = new Map<string | undefined, JsonObject>();
  const set = (group: string | undefined, key: string, value: unknown): unknown =>
    byGroup.set(group, { ...byGroup.get(group), [key]: value });

  // These hold both commands and criteria, so they give way to the two fields that say which is which.
  const mixed = names.some((name) => name === 'verify' || name === 'criteria')
    ? [...fields.peek('verification'), ...fields.peek('testCommands')]
    : [];
  for (const { group, key } of mixed) set(group, key, '');
  const values: JsonObject = { ...task.extra, ...task, files: filesOf(task, fields) };
  for (const name of new Set([...names, ...(mixed.length > 0 ? ['verify', 'criteria'] : [])])) {
    const slot = slotOf(name);
    const [first, ...others] = slot ? fields.peek(slot) : [];
    const isExtra = !slot && !(name in written) && isObject(written.extra);
    set(first?.group ?? (isExtra ? 'extra' : undefined), first?.key ?? name, values[name]);
    for (const { group, key } of others) set(group, key, '');
  }

  const result = structuredClone(written);
  const edits: Edit[] = [];
  for (const [group, keys] of byGroup) {
    const span = source.spanOf(group === undefined ? written : written[group]);
    if (!span) return undefined;
    edits.push(...setKeys(source.text, span, keys));
    Object.assign((group === undefined ? result : result[group]) ?? {}, keys);
  }
  const read = readTask({ ...draft, fields: result }, new Problems())?.task;
  const essence = ({ title, status, verify, criteria, files }: Task): unknown[] => [
    [title, status, verify, criteria.length],
    files.map(({ path }) => path),
  ];
  return read && isDeepStrictEqual(essence(read), essence(asRead(task))) ? edits : undefined;
}

/** A file that stays keeps whatever else its entry says. */
function filesOf({ files }: Task, fields: Fields): JsonObject[] {
  const entries = fields.peek('files').flatMap(({ value }) => (isList(value) ? value.filter(isObject) : []));
  return files.map((file) => ({ ...entries.find(({ path }) => path === file.path), ...file }));
}

function append({ source, fields }: Draft, tasks: readonly Task[]): Edit | undefined {
  const span = source.spanOf(fields);
  if (!span) return undefined;
  const newline = lineEndOf(source.text) + (/(?<=\n)[ \t]*$/.exec(source.text.slice(0, span.start))?.[0] ?? '');
  const text = tasks.map((task) => `,\n${jsonText(taskFileOf(task)).trimEnd()}`).join('');
  return { start: span.end, end: span.end, text: text.replaceAll('\n', newline) };
}
