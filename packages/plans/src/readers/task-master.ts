import { join } from 'node:path';
import { isList, isObject, listed, type Task } from '@planfold/core';
import { statusOf } from '../fields/status.ts';
import { leavesOf, listOf, proseOf, textOf } from '../fields/values.ts';
import { setKeys } from '../input/json-edits.ts';
import { type Source, statOf } from '../input/source.ts';
import { quote, Unreadable } from '../problems.ts';
import { draftsOf, looksLikeTask } from './json-tasks.ts';
import { awaitReview, isInReview } from './not-for-agents.ts';
import { notesDocument } from './notes.ts';
import type { Draft, FileReader, ReadContext, Reading } from './reader.ts';
import { listLeftOut } from './unread-lists.ts';

/** A subtask's fields that make its step, or say nothing of its work. */
const OF_STEP = /^(id|title|description|details|testStrategy|status|priority|dependencies|parent\w*|\w+ed_?at)$/i;

/** Task Master's `tasks.json`: task lists by tag, or one list in the older layout. */
export const readTaskMaster: FileReader = (source, context) => {
  const { json } = source;
  if (!isObject(json)) return undefined;
  const isInPlace = /[/\\]\.taskmaster[/\\]/.test(source.path);
  const hasItsFields = (tasks: unknown[]): boolean =>
    tasks.some((task) => isObject(task) && ('testStrategy' in task || ('subtasks' in task && 'details' in task)));
  if (isList(json.tasks)) {
    if (!isInPlace && !hasItsFields(json.tasks)) return undefined;
    return {
      format: 'taskmaster',
      ...readTasks(source, json.tasks),
      ...(context.tag === 'master' && { tag: 'master' }),
    };
  }

  const tags = new Map<string, unknown[]>();
  for (const [name, value] of Object.entries(json)) {
    const tasks = isObject(value) ? value.tasks : value;
    if (isList(tasks) && (isObject(value) || tasks.some(looksLikeTask))) tags.set(name, tasks);
  }
  if (
    tags.size === 0 ||
    looksLikeTask(json) ||
    !(isInPlace || tags.has('master') || [...tags.values()].some(hasItsFields))
  )
    return undefined;
  const tag = chooseTag(tags, source, context);
  const leftOut = [...tags]
    .filter(([name, tasks]) => name !== tag && tasks.length > 0)
    .map(([name, tasks]) =>
      listLeftOut(name, tasks, 'it is another tag, which --tag chooses', source.path, source.spanOf(tasks)?.line),
    );
  return { format: 'taskmaster', tag, ...readTasks(source, tags.get(tag) ?? []), leftOut };
};

function chooseTag(tags: ReadonlyMap<string, unknown[]>, source: Source, context: ReadContext): string {
  const filled = [...tags].filter(([, tasks]) => tasks.length > 0).map(([name]) => name);
  const usual = [currentTag(source, context), 'master'].find((name) => name !== undefined && filled.includes(name));
  const tag = context.tag ?? usual ?? (filled.length < 2 ? (filled[0] ?? [...tags.keys()][0]) : undefined);
  if (tag === undefined || !tags.has(tag)) {
    const cause = tag === undefined ? 'It holds several task lists' : `It has no tag ${quote(tag)}`;
    throw new Unreadable(
      'unknown_tag',
      { file: source.path },
      `${cause}. Choose one with --tag: ${listed([...tags.keys()], 20)}.`,
    );
  }
  const others = filled.filter((name) => name !== tag);
  if (context.tag === undefined && others.length > 0) {
    context.problems.warn(
      'other_tags',
      { file: source.path },
      `Only the tag ${quote(tag)} was read. Use --tag for ${listed(others)}.`,
    );
  }
  return tag;
}

function currentTag(source: Source, { sources }: ReadContext): string | undefined {
  const file = join(source.folder, '..', 'state.json');
  try {
    const state = statOf(file) && sources.open(file).json;
    return isObject(state) ? textOf(state.currentTag) : undefined;
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

function readTasks(source: Source, tasks: readonly unknown[]): Pick<Reading, 'drafts' | 'documents'> {
  const written = draftsOf(source, tasks);
  return { drafts: tasksOf(source, written), documents: notesDocument('subtasks.md', written, restOfSubtasks) };
}

function restOfSubtasks({ fields }: Draft): string[] {
  return listOf(fields.subtasks)
    .filter(isObject)
    .map((subtask) => {
      const rest = proseOf(Object.fromEntries(Object.entries(subtask).filter(([key]) => !OF_STEP.test(key))));
      return rest && `### ${proseOf(subtask.title)}\n\n${rest}`;
    });
}

function tasksOf(source: Source, written: readonly Draft[]): Draft[] {
  return written.map((draft) => {
    const task = draft.fields;
    const subtasks = listOf(task.subtasks).filter(isObject);
    const restate = (from: Task['status'], status: string): ReturnType<typeof setKeys> =>
      [task, ...subtasks].flatMap((object) => {
        const span = source.spanOf(object);
        return span && (statusOf(object.status) ?? 'pending') === from ? setKeys(source.text, span, { status }) : [];
      });
    const whole: Draft = {
      ...draft,
      fields: { ...task, subtasks: listOf(task.subtasks).map(stepOf) },
      aliases: subtasks.map(({ id }) => fullIdOf(id, task.id)),
      // A plain number names a sibling, while "3.1" may name another task's subtask.
      after: subtasks.flatMap(({ dependencies }) => leavesOf(dependencies)).filter((name) => name.includes('.')),
      record: ({ status }) =>
        status === 'completed'
          ? restate('pending', 'done')
          : status === 'reopened'
            ? restate('completed', 'pending')
            : [],
    };
    if (isInReview(task.status)) awaitReview(whole);
    return whole;
  });
}

/** Subtasks count from 1 within their task, unless their ids were written out in full. */
function fullIdOf(id: unknown, parent: unknown): string {
  const [own = '', prefix = ''] = [id, parent].map((part) => textOf(part)?.replace(/\.0$/, ''));
  return /^\d+$/.test(own) ? `${prefix}.${own}` : own;
}

function stepOf(subtask: unknown): string {
  if (!isObject(subtask)) return proseOf(subtask);
  const { title, description, details, testStrategy, status } = subtask;
  const note = { completed: '(already done) ', skipped: '(left out) ', pending: '' }[
    isInReview(status) ? 'completed' : (statusOf(status) ?? 'pending')
  ];
  return note + [title, description, details, { Test: testStrategy }].map(proseOf).filter(Boolean).join('\n');
}
