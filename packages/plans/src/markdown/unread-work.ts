// Warns of whatever became no task although it is shaped like work. A title may be misjudged, so the content decides.
import { listed } from '@planfold/core';
import { pathsInProse } from '../fields/files.ts';
import { statusOf } from '../fields/status.ts';
import { boxLineOf } from './box-line.ts';
import { range } from './document.ts';
import { isRepeat, type Rest } from './left-out.ts';
import { rowsAndItemsOf } from './mentions.ts';
import { termsOf } from './names.ts';
import { type Outline, placeOf, type Section } from './outline.ts';
import { namesFile } from './placed-sections.ts';
import { type Candidate, WAYS } from './readings.ts';
import { asksForChange, isInstruction, isNeverWork, saysWhy } from './roles.ts';
import { pendingRowsOf } from './task-tables.ts';
import type { Tasks } from './tasks.ts';
import { DONE_MARK, doneMarkIn, isCalledDone, OPEN_MARK } from './title-status.ts';

const STILL_TO_DO =
  /\b(next|remaining|outstanding|follow[ -]?ups?|to[ -]?dos?|backlog|priorit(y|ies)|bugs|missing|left|pendi?entes?|pr[oó]xim[oa]s|seguintes|siguientes)\b|后续|下一步|待|剩余|未完成|优先级|다음|남은|次の|残|дальше|осталось/i;
/** Comparing each section with its siblings, or with the tasks' lines, is quadratic. */
const MOST_COMPARED = 500;

/** `others` are the readings that were not taken. */
export function warnOfUnreadWork(outline: Outline, tasks: Tasks, rest: Rest, others: readonly Candidate[]): void {
  const { document } = outline;
  const isLeft = (line: number): boolean =>
    !tasks.taskLines.has(line) &&
    !rest.repeats.has(line) &&
    !outline.partsAt(line).some(({ status, text }) => status ?? doneMarkIn(text) > 0);
  const left = range(0, document.lines.length).filter((line) => document.prose(line) !== '' && isLeft(line));
  const mayBeWork = new Set(left.filter((line) => !isNeverWork(outline.roleAt(line))));
  const warn = (what: string, lines: readonly number[], parts?: string): void => {
    const [first] = lines;
    if (first === undefined) return;
    const end = document.isHeading(first) ? (outline.sectionAt(first)?.end ?? first) : first + 1;
    const other = others.find(
      ({ way, lines: starts }) => way !== 'whole' && starts.some((line) => first <= line && line < end),
    );
    const flag = other ? `, or use --tag ${other.way} to run ${WAYS[other.way]} instead` : '';
    const places = parts ? `: ${parts}` : ` (line ${listed(lines.map((line) => String(line + 1)))})`;
    const message = `${what} were read as notes, not tasks${places}. To run one, write it as the tasks are written${flag}.`;
    document.source.problems.warn('not_a_task', { file: document.source.path }, message);
  };

  const boxes = new Map(left.map((line) => [line, boxLineOf(document.prose(line), document.lines[line] ?? '')]));
  // A section such as "Quality gate" may be a topic after all, and then its boxes ask for changes.
  const open = left.filter((line) => {
    const box = boxes.get(line);
    if (!box || (box.status ?? 'pending') !== 'pending') return false;
    return asksForChange(box.text) || (mayBeWork.has(line) && outline.roleAt(line) !== 'testing');
  });
  warn('Checkboxes outside the tasks', open);
  warn(
    'Rows and items that look like tasks',
    openRowsOf(outline).filter((line) => mayBeWork.has(line) && !boxes.get(line)),
  );
  const isStrayOrder = (line: number): boolean => {
    const section = outline.sectionAt(line);
    return (
      openItemsOn(outline, [line]).some(asksForChange) &&
      [undefined, 'work'].includes(outline.roleAt(line)) &&
      (!section || rest.used.has(section))
    );
  };
  warn('Instructions beside the tasks', [...mayBeWork].filter(isStrayOrder));

  const looksLikeWork = judgeOfSections(outline, tasks, rest);
  const suspects = new Set(outline.sections.filter((section) => mayBeWork.has(section.line) && looksLikeWork(section)));
  const outermost = [...suspects].filter(
    ({ line, parent }) =>
      !parent ||
      !outline
        .sectionsAt(line)
        .slice(1)
        .some((above) => suspects.has(above)),
  );
  warn(
    'Sections that look like work',
    outermost.map(({ line }) => line),
    listed(outermost.map(placeOf)),
  );
}

/** Rows and items that are named as tasks are, and rows whose status says that something is still to do. */
function openRowsOf(outline: Outline): number[] {
  const named = rowsAndItemsOf(outline).filter(
    ({ sure, title, columns }) =>
      sure && doneMarkIn(title) < 0 && (statusOf(columns?.status) ?? 'pending') === 'pending',
  );
  return [...new Set([...named.map(({ line }) => line), ...pendingRowsOf(outline)])].sort(
    (first, second) => first - second,
  );
}

function openItemsOn({ document }: Outline, lines: readonly number[]): string[] {
  return document
    .itemsOn(lines)
    .filter((item) => doneMarkIn(item) < 0 && !item.startsWith('~~') && !isCalledDone(item));
}

function judgeOfSections(outline: Outline, tasks: Tasks, rest: Rest): (section: Section) => boolean {
  const { document } = outline;
  const { used, repeats } = rest;
  const isRetold = retellingOf(outline, tasks);
  // Where things to do have no names, any list may hold some. So it may where all that was found is done.
  const isPlainList =
    (outline.isList && !tasks.drafts.some(({ line = 1 }) => outline.sectionAt(line - 1)?.name?.word)) ||
    tasks.drafts.every(({ fields }) => (statusOf(fields.status) ?? 'pending') !== 'pending');
  // In a language whose verbs are unknown, only the numbers show that a list is one of steps.
  const knowsVerbs = document.lines.some(
    (text) =>
      isInstruction(text.replace(/^\W*(step|task|phase) \w+/i, '')) && /^[\0-\x7F]*$|\p{Script=Han}/u.test(text),
  );

  return (section) => {
    const { name, text, parent, line, end, children } = section;
    const role = outline.roleAt(line);
    if (used.has(section) || isRepeat(section, rest)) return false;
    if (name && ['task', 'step', 'phase'].includes(name.kind))
      return name.kind === 'task' || role === undefined || role === 'work';
    if (role === 'testing' || !range(line + 1, end).some((each) => document.lines[each]?.trim())) return false;

    const own = range(line + 1, children[0]?.line ?? end).filter((each) => !repeats.has(each));
    const items = openItemsOn(outline, own).filter(
      (item) => !item.match(/\b[A-Z]+-?\d+/g)?.some((id) => rest.keys.has(id)),
    );
    const asking = items.filter(asksForChange);
    const asksForMore =
      asking.length * 2 > items.length && asking.filter((item) => !isRetold(item)).length * 2 > asking.length;
    // Goals are worded as instructions too, and an approach or a list of files tells again what the tasks hold.
    if (role === 'background') return asksForMore && asking.length > 2 && !saysWhy(outline.ruleAt(line)?.text ?? '');
    const hasList =
      items.length > 0 || own.some((each) => document.tableWithRow(each) && !document.prose(each).includes(DONE_MARK));
    if (STILL_TO_DO.test(text) && !/order|顺序/i.test(text) && (hasList || children.length > 0)) return true;
    if (OPEN_MARK.test(text) || items.some((item) => OPEN_MARK.test(item))) return true;
    if (role === 'approach') return asksForMore && asking.length > 2;
    if (isRetold(name?.title ?? text)) return false;

    const siblings = parent?.children ?? outline.outermost;
    const peers = siblings.length > MOST_COMPARED ? [] : siblings;
    const nearby = peers.filter((each) => used.has(each));
    const isAmidTasks = nearby.some((each) => each.line < line) && nearby.some((each) => each.line > line);
    const isProcedure =
      (!parent || used.has(parent)) &&
      own.some((each) => /^2[.)] /.test(document.prose(each))) &&
      (!knowsVerbs || asking.length > 0);
    // Numbers that run through a document's background, or go on as 3.1 does under 3, only give a place in it.
    const isInRun =
      name !== undefined &&
      !parent?.name &&
      peers.filter((each) => each.name).length > 1 &&
      peers.every((each) => !each.name || !(each.role ?? used.has(each)));
    return (
      (items.length > 0 && (role === 'work' || isPlainList || isAmidTasks || isProcedure)) ||
      (hasList && isAmidTasks) ||
      isInRun ||
      asksForMore ||
      asksForChange(text) ||
      namesFile(outline, section)
    );
  };
}

/** Whether a title or an item only says again what a line of some task says, by its files or most of its words. */
function retellingOf({ document }: Outline, { taskLines }: Tasks): (text: string) => boolean {
  const lines = [...taskLines]
    .map((line) => document.prose(line))
    .filter(Boolean)
    .slice(0, MOST_COMPARED);
  const told = lines.map((line) => new Set(termsOf(line)));
  return (text) => {
    const files = pathsInProse(text.slice(0, 400)).map((path) => path.replace(/.*\/(?=.)/, ''));
    if (files.length > 0 && files.every((file) => lines.some((line) => line.includes(file)))) return true;
    const terms = termsOf(text);
    return (
      terms.length > 2 && told.some((line) => terms.filter((term) => line.has(term)).length * 3 >= terms.length * 2)
    );
  };
}
