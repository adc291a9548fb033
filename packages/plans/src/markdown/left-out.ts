// Accounts for all of a document that became no task.
import { type LeftOut, plural } from '@planfold/core';
import { quote } from '../problems.ts';
import { boxLineOf } from './box-line.ts';
import { range } from './document.ts';
import { rowsAndItemsOf } from './mentions.ts';
import { isSameTitle, keyOf } from './names.ts';
import type { Outline, Part, Section } from './outline.ts';
import type { Role } from './roles.ts';
import type { Tasks } from './tasks.ts';

const WHY: Record<Role, string> = {
  criteria: 'it says when work is done',
  verification: 'it says how to check the work',
  testing: 'it says how to check the work',
  aside: 'it is background',
  background: 'it is background',
  approach: 'it describes the approach, the order or the files',
  work: 'the tasks were found elsewhere',
};

/** What the tasks account for, beyond their own lines. */
export interface Rest {
  /** The sections that are or hold tasks. */
  used: ReadonlySet<Section>;
  /** The titles of those that have names, by key. A task's id without a section has no title. */
  keys: ReadonlyMap<string, string[]>;
  /** Rows and items that only name one of those again. */
  repeats: ReadonlySet<number>;
}

export function restOf(outline: Outline, { drafts }: Tasks): Rest {
  const used = new Set(drafts.flatMap(({ line = 1 }) => outline.sectionsAt(line - 1)));
  const keys = new Map<string, string[]>(drafts.map(({ fields }) => [String(fields.id), []]));
  for (const name of [...used].flatMap((section) => section.name ?? [])) {
    for (const key of [keyOf(name), name.id]) if (!keys.has(key)) keys.set(key, []);
    keys.get(keyOf(name))?.push(name.title);
  }
  const repeats = rowsAndItemsOf(outline).filter(({ key }) => keys.has(key));
  return { used, keys, repeats: new Set(repeats.map(({ line }) => line)) };
}

/** Whether a heading only speaks again of a task or a phase that is run. */
export function isRepeat({ name }: Part, { keys }: Rest): boolean {
  const titles = name && name.kind !== 'number' ? keys.get(keyOf(name)) : undefined;
  if (!name || !titles) return false;
  return !name.hasSeparator || titles.length === 0 || titles.some((title) => isSameTitle(title, name.title));
}

export function accountForRest(outline: Outline, { taskLines, drafts }: Tasks, rest: Rest): LeftOut[] {
  const { document } = outline;
  const { used, repeats } = rest;
  const file = document.source.path;
  const boxAt = (line: number): ReturnType<typeof boxLineOf> =>
    taskLines.has(line) ? undefined : boxLineOf(document.prose(line), document.lines[line] ?? '');
  const whyOf = (part: Part | undefined, line: number): string => {
    const status = part?.status;
    if (status) return status === 'skipped' ? 'it is put off' : 'it is marked as finished';
    if (repeats.has(line) || (part?.name?.word && isRepeat(part, rest))) return 'it repeats a task';
    const role = outline.roleAt(line);
    return role ? WHY[role] : 'it is outside the tasks';
  };

  const leftOut: LeftOut[] = [];
  const listedLines = new Set<number>();
  for (const section of outline.sections) {
    if (used.has(section) || taskLines.has(section.line) || listedLines.has(section.line)) continue;
    const lines = range(section.line, section.end);
    for (const line of lines) listedLines.add(line);
    const boxes = lines.filter(boxAt).length;
    const last = lines.findLast((line) => document.lines[line]?.trim()) ?? section.line;
    if (last === section.line && !section.name) continue;
    const what = `${quote(section.text)}${boxes > 0 ? `, with ${boxesIn(boxes)}` : ''}`;
    leftOut.push({ what, why: whyOf(section, section.line), file, line: section.line + 1, endLine: last + 1 });
  }
  const boxLines = range(0, document.lines.length).filter((line) => !listedLines.has(line) && boxAt(line));
  for (const [part, [first = 0, ...more]] of outline.groupByPart(boxLines)) {
    const what = boxesIn(more.length + 1) + (part ? ` under ${quote(part.text)}` : '');
    leftOut.push({ what, why: whyOf(undefined, first), file, line: first + 1, endLine: (more.at(-1) ?? first) + 1 });
  }
  // What stands beside the tasks in a section that holds some, as a plain bullet among boxes does.
  const isStray = (line: number): boolean =>
    !taskLines.has(line) && !listedLines.has(line) && !boxAt(line) && /^([-*+]|\d+[.)]) +\S/.test(document.prose(line));
  for (const [part, [first = 0, ...more]] of outline.groupByPart(range(0, document.lines.length).filter(isStray))) {
    const what = plural(more.length + 1, 'list item') + (part ? ` under ${quote(part.text)}` : '');
    const why =
      outline.roleAt(first) === 'work' && !repeats.has(first)
        ? 'it is not written as the tasks are'
        : whyOf(undefined, first);
    leftOut.push({ what, why, file, line: first + 1, endLine: (more.at(-1) ?? first) + 1 });
  }
  const startLines = new Set(drafts.map(({ line = 1 }) => line - 1));
  for (const { line, rows } of document.tables) {
    if (taskLines.has(line) || listedLines.has(line) || rows.some((row) => startLines.has(row.line))) continue;
    leftOut.push({
      what: 'a table',
      why: whyOf(undefined, rows[0]?.line ?? line),
      file,
      line: line + 1,
      endLine: (rows.at(-1)?.line ?? line) + 1,
    });
  }
  return [...leftOut, ...optionalStepsLeft(outline, { taskLines, drafts })];
}

/** A task may be ticked while its optional subtasks are open. Nothing is amiss, and nothing will do them. */
function optionalStepsLeft({ document }: Outline, { taskLines, drafts }: Tasks): LeftOut[] {
  const lines = drafts.flatMap(({ fields, line = 1 }, index) =>
    fields.status === 'completed' ? range(line, (drafts[index + 1]?.line ?? document.lines.length + 1) - 1) : [],
  );
  const open = lines.filter((line) => {
    const box = taskLines.has(line) ? boxLineOf(document.prose(line), '') : undefined;
    return box?.optional && box.status === 'pending';
  });
  const [first] = open;
  if (first === undefined) return [];
  const [what, why] = [plural(open.length, 'optional subtask'), 'the task above is ticked'];
  return [{ what, why, file: document.source.path, line: first + 1, endLine: (open.at(-1) ?? first) + 1 }];
}

function boxesIn(count: number): string {
  return count === 1 ? '1 checkbox' : `${count} checkboxes`;
}
