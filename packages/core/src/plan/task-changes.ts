// What counts as a change to a task. Layout, key order, its place in the file and its status do not.
import { keepStart } from '../text.ts';
import type { Task } from './model.ts';

/** What the work has to be. A change here makes finished work out of date. */
const SUBSTANCE = [
  'title',
  'description',
  'type',
  'files',
  'steps',
  'criteria',
  'definition_of_done',
  'verify',
  'run',
  'manual',
  'milestone',
  'expect_changes',
  'role',
  'extra',
] as const satisfies (keyof Task)[];

/** When it is done, and by whom. */
const SCHEDULING = [
  'depends_on',
  'context_from',
  'parallel_safe',
  'agent',
  'model',
  'complexity',
  'domain',
  'execution_group',
] as const satisfies (keyof Task)[];

/** Fields that trackers and write-back keep up to date beside a status. */
const BOOKKEEPING =
  /^(priority|passes|findings|error|evidence|commit|files_?modified|tests_?passed|acceptance_?met|attempts|status_?history|close_?reason|(updated|modified|completed|closed|started|executed|finished)(_?(at|on))?|last_?(modified|updated)|content_?hash)$/i;

/** A subtask's status, as it stands in the text of its task. */
const STATUS_MARK = /\[[ xX✓✔~-]\]\*? |\((already done|left out)\) /g;

const MOST_QUOTED = 1_500;

/** One sentence for each field that differs, for the agent that has to catch up. */
export function describeChanges(before: Task, after: Task): string[] {
  return SUBSTANCE.flatMap((field) => {
    const [was, is] = [comparable(before, field), comparable(after, field)];
    if (was === is) return [];
    const name = field === 'extra' ? 'other fields' : field.replaceAll('_', ' ');
    return `Its ${name} changed from ${keepStart(was, MOST_QUOTED)} to ${keepStart(is, MOST_QUOTED)}`;
  });
}

export function isScheduledDifferently(before: Task, after: Task): boolean {
  return SCHEDULING.some((field) => comparable(before, field) !== comparable(after, field));
}

function comparable(task: Task, field: keyof Task): string {
  switch (field) {
    // Spaces can matter inside a command.
    case 'run':
    case 'verify':
      return JSON.stringify(task[field] ?? null);
    // Order that the plan only implies can change with another task's status or place.
    case 'depends_on':
      return JSON.stringify(task.depends_on.filter((id) => !task.implied?.includes(id)).toSorted());
    case 'context_from':
      return JSON.stringify(task.context_from.toSorted());
    case 'files':
      return canonical(task.files.toSorted((a, b) => a.path.localeCompare(b.path, 'en')));
    case 'extra':
      return canonical(Object.fromEntries(Object.entries(task.extra).filter(([key]) => !BOOKKEEPING.test(key))));
    default:
      return canonical(task[field] ?? null);
  }
}

function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, part: unknown) => {
    if (typeof part === 'string') return part.replace(STATUS_MARK, '').replace(/\s+/g, ' ').trim();
    if (typeof part !== 'object' || part === null || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}
