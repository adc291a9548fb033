// Tasks that are sections, rows or named items, each merged from all its mentions.
import type { JsonObject } from '@planfold/core';
import { pathsInProse } from '../fields/files.ts';
import { statusOf } from '../fields/status.ts';
import { leavesOf, listOf } from '../fields/values.ts';
import type { Edit } from '../input/text.ts';
import type { Draft } from '../readers/reader.ts';
import { BY_HAND, checksIn } from './checks.ts';
import { type Markdown, range } from './document.ts';
import { labelledFields, statusLength } from './labelled-fields.ts';
import { type Mention, rowsAndItemsOf } from './mentions.ts';
import { isSameTitle } from './names.ts';
import type { Outline } from './outline.ts';
import { isNeverWork, onlyLooks, wordsOf } from './roles.ts';
import { addSectionOrder } from './section-order.ts';
import type { Tasks } from './tasks.ts';
import { DONE_MARK, doneMarkIn, statusInTitle, withoutDoneMark } from './title-status.ts';

const BOX = /^(\s*(?:[-*+]|\d+[.)]|#+)\s+\[)([ xX~-])\]/;
const FOR_A_PERSON =
  /^((needs|awaiting) (an? )?(\w+ )?decision|(owner|user|human|product) decision|decision (needed|required)|needs (a )?human|待决[定策])$/;
const NO_CHANGE =
  /(^\W*|[(:—–-] ?\**)no (code )?changes?( (are |is )?(needed|required|necessary)|\W*$)|^\W*(无需|不需要)(修改|改动)/i;

/** `mains` are the tasks' own mentions, in the document's order. */
export function namedTasksOf(outline: Outline, mains: readonly Mention[]): Tasks {
  const taskLines = new Set<number>();
  const othersOf = summariesOf(outline, mains);
  const heedsTicks = !areTicksOrnaments(outline.document, mains);
  const drafts = mains.map((main, index) => {
    const body = range(main.line + 1, Math.min(main.end, mains[index + 1]?.line ?? Infinity));
    for (const line of [main.line, ...body]) taskLines.add(line);
    return draftOf(outline, main, body, othersOf(main), heedsTicks);
  });
  addSectionOrder(outline, mains, drafts);
  return { drafts, taskLines };
}

/** Before every heading of a plan in which no box is ticked, a tick says nothing. */
function areTicksOrnaments(document: Markdown, mains: readonly Mention[]): boolean {
  if (mains.length < 2 || !mains.every(({ line }) => /^#+ ✅/.test(document.prose(line)))) return false;
  const marks = document.lines.flatMap((_, line) => BOX.exec(document.prose(line))?.[2] ?? []);
  return marks.length > 0 && marks.every((mark) => mark === ' ');
}

/** Finds the rows and items that speak of a task again. A bare number may number anything, so there the titles must agree. */
export function summariesOf(outline: Outline, mains: readonly Mention[]): (main: Mention) => Mention[] {
  const own = new Set(mains.map(({ line }) => line));
  const byKey = new Map<string, Mention[]>();
  for (const mention of rowsAndItemsOf(outline)) {
    if (own.has(mention.line)) continue;
    for (const key of new Set([mention.key, mention.id])) {
      if (!byKey.has(key)) byKey.set(key, []);
      byKey.get(key)?.push(mention);
    }
  }
  return (main) =>
    [...new Set([main.key, main.id].flatMap((key) => byKey.get(key) ?? []))].filter(({ key, kind, line, title }) => {
      const isNamed =
        key === main.key &&
        (/\p{L}/u.test(key) ||
          /task/i.test(
            outline.document.prose(kind === 'row' ? (outline.document.tableWithRow(line)?.line ?? line) : line),
          ));
      const isInOwnSection = kind === 'item' && !/^\D+\d/.test(main.id) && main.line < line && line < main.end;
      return !isInOwnSection && (isNamed || (title !== '' && isSameTitle(title, main.title)));
    });
}

function draftOf(
  outline: Outline,
  main: Mention,
  body: number[],
  others: readonly Mention[],
  heedsTicks: boolean,
): Draft {
  const { document } = outline;
  const own = labelledFields(document, body);
  const rows = [main, ...others].filter(({ columns }) => columns);
  const fields: JsonObject = Object.assign(
    {},
    ...rows.map(({ columns }) => columns).reverse(),
    own.fields,
  ) as JsonObject;
  const stated = [own.fields, ...rows.map(({ columns }) => columns)].filter((from) => from && 'depends_on' in from);
  if (stated.length > 0) fields.depends_on = stated.flatMap((from) => listOf(from?.depends_on));
  const inline = /[(（](?:depends on|after|依赖)[:：]?([^()（）]+)/i.exec(main.title)?.[1];
  if (inline) fields.depends_on = [...listOf(fields.depends_on), inline];

  const titles = [main, ...others].map((mention) => withoutDoneMark(mention.title)).filter(Boolean);
  // The heading "T1 details" leaves the title to its row.
  const title = titles.find((each) => !/^(details?|execution|notes|steps)$/i.test(each)) ?? titles[0] ?? '';
  const checks = checksIn(outline, body);
  if (checks.length > 0) fields.verify = checks;
  const paths = [title, outline.sectionsAt(main.line)[1]?.text ?? ''].map((text) => pathsInProse(text.slice(0, 400)));
  if (!('files' in fields) && paths.flat().length > 0) fields.files = paths.find(({ length }) => length > 0);
  const opening = body.slice(0, 3).map((line) => document.prose(line));
  if (onlyLooks(title) || [title, ...opening].some((text) => NO_CHANGE.test(text))) fields.expect_changes = false;

  const { isMarked, hasBox, record } = marksOf(document, main, others, own, heedsTicks);
  // With no status of its own, a task is done when every box under it is ticked, but for what a person is to try.
  const marks = body.flatMap((line) => {
    const mark = /^\s*[-*+] \[(.)\]/.exec(document.prose(line))?.[1];
    const isByHand =
      mark === ' ' && outline.partsAt(line).some(({ text, role }) => isNeverWork(role) && BY_HAND.test(text));
    return mark === undefined || isByHand ? [] : mark;
  });
  if (!hasBox && marks.length > 0 && marks.every((mark) => /x/i.test(mark))) fields.status ??= 'completed';
  Object.assign(fields, meaningOfOwnStatus(fields.status));
  const text = document.prose(main.line);
  const inTitle =
    /^[\s#*+|-]*~~.*~~/.test(text) && !statusInTitle(main.title)
      ? 'skipped'
      : statusInTitle(main.kind === 'heading' ? text.replace(/^\s*#+ /, '') : main.title);
  if (inTitle === 'skipped' && statusOf(fields.status) === 'pending') fields.status = inTitle;
  else if (inTitle) fields.status ??= inTitle;
  const { alias, ...rest } = fields;
  return {
    aliases: leavesOf(alias).map((name) => name.replaceAll('`', '')),
    fields: { ...rest, id: main.id, title, ...(isMarked && { status: 'completed' }) },
    source: document.source,
    line: main.line + 1,
    numbered: main.numbered ?? false,
    proseDependencies: true,
    record,
  };
}

/** A status in the author's own words may put a task off as a heading would, or leave it to a person. */
function meaningOfOwnStatus(status: unknown): JsonObject {
  if (typeof status !== 'string') return {};
  if (FOR_A_PERSON.test(wordsOf(status))) return { status: 'pending', manual: true };
  if (/^(up )?next( up)?$/.test(wordsOf(status))) return { status: 'pending' };
  const isUnsaid = statusOf(status) === undefined || wordsOf(status).startsWith('not ');
  return isUnsaid && statusInTitle(status) === 'skipped' ? { status: 'skipped' } : {};
}

/** Whether a box or a tick marks the task as done, and the edits that record a result. */
function marksOf(
  document: Markdown,
  main: Mention,
  others: readonly Mention[],
  own: ReturnType<typeof labelledFields>,
  heedsTicks: boolean,
): Pick<Draft, 'record'> & { isMarked: boolean; hasBox: boolean } {
  const text = document.prose(main.line);
  const boxLine = BOX.test(text) ? main.line : (entryInProgressList(document, main, others) ?? main).line;
  const box = BOX.exec(document.prose(boxLine));
  const isTicked = /[xX]/.test(box?.[2] ?? '');
  const setBox = (mark: string): Edit => document.edit(boxLine, box?.[1]?.length ?? 0, 1, mark);
  // Where a summary's tick and the task's own status disagree, the task is not done.
  const isOverruled = boxLine !== main.line && 'status' in own.fields && statusOf(own.fields.status) !== 'completed';
  const name = main.kind === 'row' ? document.cellOf(main.line, main.nameCell ?? 0) : text;
  const hasTick = heedsTicks && doneMarkIn(name) >= 0;
  const isMarked = (isTicked && !isOverruled) || hasTick;
  const row = [main, ...others].find(({ statusCell }) => statusCell !== undefined);
  const setCell = (word: string, box: string): Edit | undefined =>
    row &&
    document.editCell(row.line, row.statusCell ?? 0, (old) =>
      /^\[.?\]$/.test(old) ? box : word + old.slice(statusLength(old)),
    );
  const addMark = (): Edit | undefined => {
    if (main.kind === 'heading') return document.addLineAfter(main.line, '- **Status**: completed');
    if (main.kind === 'item') return document.edit(main.line, text.length, 0, ` ${DONE_MARK}`);
    return document.editCell(main.line, main.nameCell ?? 0, (old) => `${old} ${DONE_MARK}`);
  };
  const made = (edits: (Edit | false | null | undefined)[]): Edit[] => edits.flatMap((edit) => edit || []);
  const markDone = (): Edit[] => {
    const edits = made([own.setStatus?.('completed'), box && setBox('x'), setCell('completed', '[x]')]);
    return edits.length > 0 ? edits : made([addMark()]);
  };
  const mark = text.indexOf(name) + name.lastIndexOf(` ${DONE_MARK}`);
  const reopen = (): Edit[] =>
    made([
      own.setStatus?.('pending'),
      isTicked && setBox(' '),
      hasTick && name.includes(` ${DONE_MARK}`) && document.edit(main.line, mark, DONE_MARK.length + 1, ''),
      setCell('pending', '[ ]'),
    ]);
  return {
    isMarked,
    hasBox: box !== null,
    record: ({ status }) => (status === 'reopened' ? reopen() : status === 'completed' && !isMarked ? markDone() : []),
  };
}

/** A task's own box in a list that sums up the headings. A box such as "IMPL-1 was reviewed" is something else. */
function entryInProgressList(document: Markdown, main: Mention, others: readonly Mention[]): Mention | undefined {
  const boxes = others.filter(({ kind, line }) => kind === 'item' && BOX.test(document.prose(line)));
  const sharesTitle = ({ title }: Mention): boolean => isSameTitle(title, main.title);
  return boxes.find(sharesTitle) ?? (boxes.length === 1 && /^T-?\d/.test(main.id) ? boxes[0] : undefined);
}
