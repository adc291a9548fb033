import { slotOf } from '../fields/slots.ts';
import { listOf } from '../fields/values.ts';
import type { JsonObject } from '../input/json.ts';
import type { Edit } from '../input/text.ts';
import type { PlanInfo } from '../model.ts';
import type { Draft } from '../readers/reader.ts';
import { textAround } from './checkboxes.ts';
import { type Markdown, plain, range } from './document.ts';
import { fieldsOf, keyOfLabel, labelledFields } from './labelled-fields.ts';
import { addProseOrder } from './prose-order.ts';

/** One place where a document introduces a task. The same task often has several. */
interface Mention {
  kind: 'heading' | 'row' | 'item';
  id: string;
  title: string;
  line: number;
  /** The lines that belong to it, after its own. */
  end: number;
  /** It is plainly a task: a usual prefix, or the word "Task" before it. */
  sure: boolean;
  columns?: JsonObject;
}

const NAME =
  /^[^\p{L}\p{N}]{0,8}(Task |任务 ?)?([A-Z]{1,12}(?:\d{0,3}-[A-Za-z]{1,12})?-?[A-Z]?\d+(?:\.\d+)*[a-z]?|\d+(?:\.\d+)*[a-z]?)(?![\w-])[`\]]?\s*(\[P\])?\s*([:：.、·–—-])?\s*(\[P\])?\s*/u;
const USUAL = /^(IMPL|TASK|FIX|T)(-|\d)/;
const NOT_WORK = /^(CONFLICT|RISK|ADR|N?FR|REQ|AC|SC|US|EP|DEC|UTF|ISO|RFC|SHA|CVE|[DHMPQRV])-?\d/;
const ITEM = /^\s*(?:(?:[-*+]|\d+[.)])\s+(\[[ xX~-]\]\s+)?|(?=\*\*))/;
const TOGETHER = /\b(wave|batch|group|parallel)\b|并行|批次/i;
export const DONE_MARK = '✅';

/** Tasks that a narrative names by id, as headings, table rows or list items, each merged from all its mentions. */
export function namedTasksOf(document: Markdown): {
  drafts: Draft[];
  documents: PlanInfo['documents'];
  hasTaskHeadings: boolean;
} {
  const byId = new Map<string, Mention[]>();
  for (const mention of chooseMentions([...inHeadings(document), ...inTables(document), ...inItems(document)])) {
    if (!byId.has(mention.id)) byId.set(mention.id, []);
    byId.get(mention.id)?.push(mention);
  }
  const tasks = [...byId.values()]
    .flatMap(([main, ...others]) => (main ? [{ main, others }] : []))
    .sort((first, second) => first.main.line - second.main.line);
  const taskLines = new Set<number>();
  const drafts = tasks.flatMap(({ main, others }, index) => {
    const next = tasks[index + 1]?.main.line ?? Infinity;
    const body = range(main.line + 1, Math.min(main.end, next));
    if (main.kind !== 'row') for (const line of [main.line, ...body]) taskLines.add(line);
    // A second heading beside the first, with another title, is a second task. The planner reports its id.
    const parentOf = ({ line }: Mention): unknown => document.headingsAbove(line)[1];
    const twins = others.filter(
      (other) => other.kind === 'heading' && other.title !== main.title && parentOf(other) === parentOf(main),
    );
    return [draftOf(document, main, body, others), ...twins.map((twin) => draftOf(document, twin, [], []))];
  });
  addProseOrder(document, drafts);
  if (!drafts.some(({ fields }) => 'depends_on' in fields || 'wave' in fields)) addPositionOrder(document, drafts);
  return {
    drafts,
    documents: textAround(document, taskLines),
    hasTaskHeadings: tasks.some(({ main }) => main.kind === 'heading' && main.sure),
  };
}

function nameIn(text: string): (Pick<Mention, 'id' | 'title' | 'sure'> & { hasSeparator: boolean }) | undefined {
  const clean = plain(text);
  const [opening, word, id, , separator] = NAME.exec(clean) ?? [];
  if (!opening || !id) return undefined;
  return {
    id,
    title: clean.slice(opening.length),
    sure: word !== undefined || USUAL.test(id),
    hasSeparator: separator !== undefined,
  };
}

function inHeadings(document: Markdown): Mention[] {
  return document.headings.flatMap(({ text, line, end }) => {
    const name = nameIn(text);
    return name && (name.sure || !/^\d/.test(name.id)) ? [{ kind: 'heading' as const, ...name, line, end }] : [];
  });
}

function inTables(document: Markdown): Mention[] {
  return document.tables.flatMap(({ header, rows }) => {
    const names = header.map(plain);
    const idColumn = Math.max(
      0,
      names.findIndex((name) => slotOf(name) === 'id'),
    );
    const titleColumn = (['title', 'description'] as const)
      .map((slot) => names.findIndex((name, index) => index !== idColumn && slotOf(name) === slot))
      .find((index) => index >= 0);
    const isTaskTable =
      slotOf(names[idColumn] ?? '') === 'id' &&
      names.some((name) => ['status', 'dependencies'].includes(slotOf(name) ?? ''));
    return rows.flatMap(({ cells, line }) => {
      const at =
        nameIn(cells[idColumn] ?? '')?.sure || !nameIn(cells[titleColumn ?? -1] ?? '')?.sure
          ? idColumn
          : (titleColumn ?? 0);
      const name = nameIn(cells[at] ?? '');
      if (!name || (/^\d/.test(name.id) && !name.sure && !isTaskTable) || /^[,+&/~]/.test(name.title)) return [];
      const labelled = new Map<string, string[]>();
      const columns: JsonObject = {};
      for (const [index, cell] of cells.entries()) {
        const label = names[index] ?? '';
        const key = /^(group|batch)$/i.test(label) ? 'wave' : keyOfLabel(label);
        if (key) labelled.set(key, cell.split(/<br ?\/?>/));
        else if (index !== at && index !== titleColumn && cell && label) columns[label] = cell;
      }
      const title = (at !== titleColumn && plain(cells[titleColumn ?? -1] ?? '')) || name.title;
      return [
        {
          kind: 'row' as const,
          ...name,
          sure: name.sure || isTaskTable,
          title,
          line,
          end: line + 1,
          columns: { ...fieldsOf(labelled), extra: columns },
        },
      ];
    });
  });
}

function inItems(document: Markdown): Mention[] {
  return range(0, document.lines.length).flatMap((line) => {
    const text = document.prose(line);
    const [opening, box] = ITEM.exec(text) ?? [];
    const name = opening === undefined ? undefined : nameIn(text.slice(opening.length));
    if (!name?.sure || !/^[\p{L}[`(]/u.test(name.title) || /^(and|or|depends|must|can)\b/.test(name.title)) return [];
    if (!name.hasSeparator && !box && !text.includes('**') && !/^T\d/.test(name.id)) return [];
    // A bold line works as a heading: the list below it is its own.
    const end =
      opening?.trim() === ''
        ? (document.headingsAbove(line)[0]?.end ?? document.lines.length)
        : document.endOfItem(line);
    return [{ kind: 'item' as const, ...name, line, end }];
  });
}

/** Requirements, risks and decisions are numbered too. Unusual ids count only in the absence of usual ones. */
function chooseMentions(mentions: readonly Mention[]): Mention[] {
  const prefixOf = ({ id }: Mention): string => id.replace(/\d.*/, '');
  const sure = mentions.filter((mention) => mention.sure);
  const hasLetters = sure.some((mention) => prefixOf(mention) !== '' && mention.kind !== 'item');
  const unusual = mentions.filter(({ kind, id }) => kind === 'heading' && !NOT_WORK.test(id));
  const prefixes = new Set(
    [...sure.filter((mention) => !hasLetters || prefixOf(mention) !== ''), ...unusual].map(prefixOf),
  );
  const chosen = mentions.filter(
    (mention) => prefixes.has(prefixOf(mention)) && (mention.sure || prefixOf(mention) !== ''),
  );
  const titled = new Set(chosen.filter(({ title, kind }) => title !== '' || kind === 'heading').map(({ id }) => id));
  // A list item numbered under a task, as IMPL-1.2 is under IMPL-1, is one of its steps.
  const isStep = ({ kind, id }: Mention): boolean =>
    kind === 'item' && id.includes('.') && titled.has(id.replace(/\.[^.]*$/, ''));
  const rank = ({ kind, title, line, end }: Mention): number =>
    kind === 'heading' ? 0 : !title ? 4 : kind === 'item' ? (end > line + 1 ? 1 : 3) : 2;
  return chosen
    .filter((mention) => titled.has(mention.id) && !isStep(mention))
    .sort((first, second) => rank(first) - rank(second));
}

function draftOf(document: Markdown, main: Mention, body: number[], others: readonly Mention[]): Draft {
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

  const text = document.prose(main.line);
  const box = /^(\s*(?:[-*+]|\d+[.)]|#+)\s+\[)([ xX~-])\]/.exec(text);
  const isMarked =
    /[xX]/.test(box?.[2] ?? '') ||
    (main.kind === 'row' ? text.includes(`${main.id} ${DONE_MARK}`) : text.includes(DONE_MARK));
  const markDone = (): Edit => {
    if (own.setStatus) return own.setStatus('completed');
    if (box) return document.edit(main.line, box[1]?.length ?? 0, 1, 'x');
    if (main.kind === 'heading') return document.addLineAfter(main.line, '- **Status**: completed');
    if (main.kind === 'item') return document.edit(main.line, text.length, 0, ` ${DONE_MARK}`);
    const status = typeof main.columns?.status === 'string' ? main.columns.status : '';
    const cell = status ? text.lastIndexOf(` ${status} `) + 1 : 0;
    return cell > 0
      ? document.edit(main.line, cell, status.length, 'completed')
      : document.edit(main.line, text.indexOf(main.id) + main.id.length, 0, ` ${DONE_MARK}`);
  };
  const reopen = (): Edit[] => {
    const [mark, cell] = [text.lastIndexOf(` ${DONE_MARK}`), text.lastIndexOf(' completed ') + 1];
    return [
      own.setStatus?.('pending'),
      /[xX]/.test(box?.[2] ?? '') && document.edit(main.line, box?.[1]?.length ?? 0, 1, ' '),
      mark >= 0 && document.edit(main.line, mark, DONE_MARK.length + 1, ''),
      main.columns?.status === 'completed' && cell > 0 && document.edit(main.line, cell, 'completed'.length, 'pending'),
    ].filter((edit) => typeof edit === 'object');
  };
  // With no status of its own, a task is done when every box under it is ticked.
  const marks = body.flatMap((line) => /^\s*[-*+] \[(.)\]/.exec(document.prose(line))?.[1] ?? []);
  if (marks.length > 0 && marks.every((mark) => /x/i.test(mark))) fields.status ??= 'completed';
  const title = [main, ...others].map((mention) => mention.title.replace(DONE_MARK, '').trim()).find(Boolean);
  return {
    fields: { ...fields, id: main.id, title, ...(isMarked && { status: 'completed' }) },
    source: document.source,
    line: main.line + 1,
    proseDependencies: true,
    record: ({ status }) =>
      status === 'reopened' ? reopen() : status === 'completed' && !isMarked ? [markDone()] : [],
  };
}

/** With no dependencies stated, tasks go one after another, except under a heading that puts them side by side. */
function addPositionOrder(document: Markdown, drafts: readonly Draft[]): void {
  let stage = 0;
  let previous: unknown;
  for (const draft of drafts) {
    const line = (draft.line ?? 1) - 1;
    const group = document.headingsAbove(line).find((heading) => heading.line !== line && heading.level > 1);
    const isTogether =
      document.prose(line).includes('[P]') || (group && TOGETHER.test(group.text) && !/sequential/i.test(group.text));
    draft.stage = isTogether && group === previous ? stage : ++stage;
    previous = isTogether ? group : null;
  }
}
