// A heading's "Completed" or "Deferred" holds for all that is under it.
import { statusOf } from '../fields/status.ts';
import { listOf, textOf } from '../fields/values.ts';
import { LINE_END } from '../input/text.ts';
import { quote } from '../problems.ts';
import type { Draft } from '../readers/reader.ts';
import { type Markdown, plain, range } from './document.ts';
import { labelsOn } from './labels.ts';
import { type Mention, rowsAndItemsOf } from './mentions.ts';
import { keyOf } from './names.ts';
import type { Outline, Part } from './outline.ts';
import { wordsOf } from './roles.ts';
import { doneMarkIn, withoutIdleMark } from './title-status.ts';

interface Said {
  status: 'pending' | 'completed' | 'skipped';
  line: number;
}

const BOX = /^[\s>]*(?:(?:[-*+]|\d+[.)])\s*)?\[(.?)\]/u;
const HELD = /^(blocked|waiting|on hold|paused)($| ?[:,/—–]| (on|for|by|until|tasks|items)\b)|^已?(阻塞|暂停)$/;
const NAMES_TASK = /\b(by|on|for|until) (#|[A-Z]+-?|(?:[Tt]ask|[Ss]tep|[Pp]hase) )?\d/;
/** A status line counts for a section when it is this near to the heading. */
const OPENING_LINES = 12;

/** Sets the status of open tasks under such a heading. */
export function inheritStatus(outline: Outline, drafts: readonly Draft[]): void {
  const { document, title } = outline;
  const taskLines = new Set(drafts.map(({ line = 0 }) => line - 1));
  const summaries = new Map(
    rowsAndItemsOf(outline)
      .filter(({ line }) => !taskLines.has(line))
      .toReversed()
      .map((mention) => [mention.key, mention]),
  );
  const known = new Map<Part, Said | undefined>();
  const saidBy = (part: Part): Said | undefined => {
    if (!known.has(part))
      known.set(
        part,
        statusOfPart(outline, part, taskLines, part.name?.word ? summaries.get(keyOf(part.name)) : undefined),
      );
    return known.get(part);
  };
  const whole = statusInFrontMatter(document) ?? (title && saidBy(title));

  const finished = new Map<number, number>();
  for (const draft of drafts) {
    const line = (draft.line ?? 1) - 1;
    const own = draft.fields.status;
    if (own !== undefined && (statusOf(own) ?? 'pending') !== 'pending') continue;
    const hasBox = BOX.test(document.prose(line));
    const above = outline
      .partsAt(line)
      .filter((part) => part.line !== line)
      .map(saidBy);
    // "Status: complete" at the top may mean the writing of the plan, so open boxes outweigh it.
    const said =
      above.find((each) => each?.status === 'skipped') ??
      above.find(Boolean) ??
      (whole?.status === 'completed' && !hasBox ? whole : undefined);
    if (!said || said.status === 'pending' || (said.status === 'completed' && own !== undefined && !hasBox)) continue;
    draft.fields.status = said.status;
    if (said.status === 'completed') finished.set(said.line, (finished.get(said.line) ?? 0) + 1);
    else
      draft.whySkipped = `line ${said.line + 1} puts it off: ${quote(plain(document.prose(said.line).replace(/^#+/, '')))}`;
  }
  const warn = (line: number, message: string): void =>
    document.source.problems.warn('status_from_heading', { file: document.source.path, line: line + 1 }, message);
  for (const [{ text, line }, said] of known) {
    if (said?.status === 'skipped' && /^\W*wish ?list\W*$/i.test(text))
      warn(line, 'What stands under this was read as put off. If it names a feature, add a word to it.');
  }
  for (const [line, length] of finished)
    warn(
      line,
      `This marks the work as finished, so ${length === 1 ? 'an unmarked task' : `${length} unmarked tasks`} under it will not run. To run them, remove the mark.`,
    );
  if (whole && whole.status !== 'pending' && drafts.some(({ fields }) => statusOf(fields.status) === 'pending'))
    warn(
      whole.line,
      `This marks the plan as ${whole.status === 'completed' ? 'finished' : 'put off'}, yet it has open tasks, which will run. Mark those that are done.`,
    );
}

/** Where some sections have every item ticked and others none, the ticks are no mere bullets, and the former are done. */
export function finishTickedSections(outline: Outline, drafts: readonly Draft[]): void {
  const { document } = outline;
  const lists = drafts.map((draft) => {
    const line = (draft.line ?? 1) - 1;
    const end = document.isHeading(line) ? (outline.sectionAt(line)?.end ?? line) : line;
    const lines = range(line, end).filter((each) => [undefined, 'work'].includes(outline.roleAt(each)));
    const items = document.itemsOn(lines);
    const hasMore = lines.some((each) => document.fences.has(each) || /\[ \]/.test(document.prose(each)));
    return { draft, items, hasMore, ticks: items.filter((item) => doneMarkIn(item) >= 0).length };
  });
  if (!lists.some(({ items, ticks }) => items.length > 0 && ticks === 0)) return;
  for (const { draft, items, hasMore, ticks } of lists) {
    if (draft.fields.status !== undefined || hasMore || ticks < Math.max(2, items.length)) continue;
    draft.fields.status = 'completed';
    const message = 'Every item of this task is ticked, so it will not run. To run it, remove a tick.';
    document.source.problems.warn('unsure_status', { file: document.source.path, line: draft.line }, message);
  }
}

/** Blocked work that names no task as its blocker waits for something that no agent can bring about. */
export function holdBlockedTasks(outline: Outline, drafts: readonly Draft[]): void {
  const { path: file, problems } = outline.document.source;
  for (const draft of drafts) {
    const { fields, line = 1 } = draft;
    const status = textOf(fields.status) ?? '';
    const hasBlocker = listOf(fields.depends_on).some((each) => /\d/.test(textOf(each) ?? ''));
    if ((statusOf(fields.status) ?? 'pending') !== 'pending' || hasBlocker) continue;
    const above = outline.sectionsAt(line - 1).filter((section) => section.line !== line - 1 && !section.name);
    const word = [status, ...above.map(({ text }) => text)].find((text) => HELD.test(wordsOf(text)));
    if (word === undefined || NAMES_TASK.test(word)) continue;
    fields.status = 'skipped';
    draft.whySkipped = `it is marked ${quote(word)}`;
    const message = `This task is marked ${quote(word)} and names no task that it waits for, so it will not run. To run it, remove the mark.`;
    problems.warn('on_hold', { file, line }, message);
  }
}

function statusInFrontMatter({ frontMatter }: Markdown): Said | undefined {
  const lines = frontMatter.split(LINE_END);
  const line = lines.findIndex((text) => /^status: *\S/.test(text));
  const status = line < 0 ? undefined : statusOf(lines[line]?.slice('status:'.length));
  return status && status !== 'pending' ? { status, line } : undefined;
}

function statusOfPart(
  outline: Outline,
  { text, line, name, status: inWords }: Part,
  taskLines: ReadonlySet<number>,
  summary: Mention | undefined,
): Said | undefined {
  const { document } = outline;
  // Before a title such as "Tasks", a tick is only an ornament.
  const mark = doneMarkIn(text);
  const inTitle = inWords ?? (mark > 0 || (mark === 0 && name?.word) || /^\[x\]/i.test(text) ? 'completed' : undefined);
  if (inTitle) return { status: inTitle, line };
  for (const next of document.isHeading(line) ? range(line + 1, line + OPENING_LINES) : []) {
    if (taskLines.has(next) || (document.isHeading(next) && !/^#+ status$/i.test(document.prose(next)))) break;
    const label = labelsOn(document, next).find(({ key, value }) => key === 'status' && value);
    const status = label && statusOf(withoutIdleMark(label.value));
    if (status) return { status, line: next };
  }
  if (!summary) return undefined;
  const isTicked = /x/i.test(BOX.exec(document.prose(summary.line))?.[1] ?? '');
  const status = isTicked ? 'completed' : statusOf(summary.columns?.status);
  return status && status !== 'pending' ? { status, line: summary.line } : undefined;
}
