// Tables with a task a row. Tables of risks, files and test cases have ids and a status too.
import type { JsonObject } from '@planfold/core';
import { slotOf } from '../fields/slots.ts';
import { statusOf } from '../fields/status.ts';
import { plain, type Table } from './document.ts';
import { fieldsOf } from './labelled-fields.ts';
import { keyOfLabel, STATUS_LABEL } from './labels.ts';
import type { Mention } from './mentions.ts';
import { keyOf, type Name, nameOf } from './names.ts';
import type { Outline } from './outline.ts';
import { isNeverWork } from './roles.ts';
import { withoutDoneMark } from './title-status.ts';

const ID = /^(#|no\.?|nr\.?|№|key|slug|ticket|order|(task|step) ?(#|no\.?))$/i;
const NUMBERS_WORK = /^(task|step|phase|stage|milestone|pr|任务|阶段|步骤|里程碑)$/i;
const WORK =
  /^(tasks?( (name|title|description|id))?|work( item)?|action( item)?|to-?do|任务(名称|描述)?|tarea|tarefa|задача)$/i;
const TITLE = /^(item|change|step|feature|story|deliverables?|scope|focus|pr|commit|内容|功能|事项|작업|내용)$/i;
const OTHER_SUBJECT =
  /^(risks?|req(uirement)?s?( id)?|tests?( case)?|scenario|question|decision|metric|criteri\w+|endpoint|method|column|field|package|dependency|files?( path)?|path|文件|风险)$/i;
const CHECKED = /check|test|criteri|gate|rule|assumption|验收|测试|检查/i;
const OTHER_DETAIL = /^(mitigations?|likelihood|probability|expected.*|resolution|answer)$/i;

interface Columns {
  names: string[];
  id: number;
  title: number;
  status: number | undefined;
  /** Whether its rows are `tasks`, are about something `else`, or have to show it by their ids. */
  holds: 'tasks' | 'else' | 'unknown';
}

export function rowsOf(outline: Outline): Mention[] {
  let position = 0;
  return outline.document.tables.flatMap((table) => {
    const columns = columnsOf(table, outline);
    if (columns.holds === 'else') return [];
    return table.rows.flatMap(({ cells, line }): Mention[] => {
      const named = nameIn(cells, columns);
      const sure = named?.name.kind === 'task' || columns.holds === 'tasks';
      const titleCell = plain(cells[columns.title] ?? '');
      const isTotal = /^(sub)?totals?\b|^[总合]计/i.test(plain(cells.find(Boolean) ?? ''));
      if (isTotal || (named ? /^[,+&/~]/.test(named.name.title) : !sure || titleCell === '')) return [];
      if (sure) position++;
      const slug = /^#?([\w.-]*\w)$/.exec(withoutDoneMark(plain(cells[columns.id] ?? '')).replace(/[`~]/g, ''))?.[1];
      const id = named?.name.id ?? slug ?? String(position);
      const nameCell = named?.cell ?? (slug ? columns.id : columns.title);
      return [
        {
          kind: 'row',
          id,
          key: named ? keyOf(named.name) : (slug ?? `line ${line}`),
          title: [withoutDoneMark(named?.name.title ?? ''), named?.cell !== columns.title && titleCell]
            .filter(Boolean)
            .join(': '),
          line,
          end: line + 1,
          sure,
          numbered: !named && !slug,
          nameCell,
          statusCell: columns.status,
          columns: fieldsIn(cells, columns, nameCell),
        },
      ];
    });
  });
}

/** The lines of rows whose status says that something is still to do, unless their table is of checks, risks or the like. */
export function pendingRowsOf(outline: Outline): number[] {
  return outline.document.tables.flatMap((table) => {
    const { status, holds, names } = columnsOf(table, outline);
    if (status === undefined || holds === 'else' || names.some((name) => CHECKED.test(name))) return [];
    return table.rows.flatMap(({ cells, line }) =>
      cells[status] && statusOf(plain(cells[status])) === 'pending' ? line : [],
    );
  });
}

function columnsOf({ header, rows, line }: Table, outline: Outline): Columns {
  const names = header.map(plain);
  const role = outline.roleAt(line);
  const first = (...tests: ((name: string, index: number) => boolean)[]): number =>
    tests.map((test) => names.findIndex(test)).find((index) => index >= 0) ?? -1;
  const topOf = (index: number): string => withoutDoneMark(plain(rows[0]?.cells[index] ?? ''));
  const holdsNames = (index: number): boolean =>
    (/^(\S{1,12}|\p{L}+ \d\S*)$/u.test(topOf(index)) && /\d/.test(topOf(index))) ||
    (!WORK.test(names[index] ?? '') && nameOf(topOf(index)) !== undefined);
  // A column of values in code, or of words such as "Modify", classifies its rows and does not name them.
  const classifies = (index: number): boolean => {
    const cells = rows.map((row) => row.cells[index] ?? '').filter(Boolean);
    return (
      cells.length > 1 &&
      cells.every((cell) => /^`[^`]*`$|^\W*(create|new|add|modify|edit|update|delete|remove|keep)\W*$/i.test(cell))
    );
  };
  const isWork = (name: string, index: number): boolean =>
    WORK.test(name) && !(/^action$/i.test(name) && classifies(index));
  const id = first(
    (name) => slotOf(name) === 'id' || ID.test(name),
    (name, index) => NUMBERS_WORK.test(name) && holdsNames(index),
  );
  const status = first(
    (name) => STATUS_LABEL.test(name),
    (name) => /^((done|completed?|state|progress)\??|✅|✓)$/i.test(name),
  );
  const title = first(
    (name, index) => index !== id && (slotOf(name) === 'title' || isWork(name, index)),
    (name, index) => index !== id && TITLE.test(name),
    (name) => slotOf(name) === 'description',
    (_, index) => index === id && Boolean(nameOf(topOf(id))?.title),
    // Between a number and a status stands the work, whatever its language calls it.
    (name, index) => id >= 0 && index === id + 1 && index < status && !OTHER_SUBJECT.test(name) && !CHECKED.test(name),
    // Under "Tasks", numbered rows are work whatever their columns are called, and the wordiest says what it is.
    (_, index) => id >= 0 && role === 'work' && index === wordiestColumnOf(rows),
  );
  const saysWork = names.some(isWork);
  const isTracked = status >= 0 || names.some((name) => slotOf(name) === 'dependencies');
  const isAboutOther =
    isNeverWork(role) ||
    (!saysWork && (role === 'testing' || names.some((name) => OTHER_DETAIL.test(name)))) ||
    names.some(
      (name, index) =>
        OTHER_SUBJECT.test(name) && index < (title < 0 ? 2 : title) && !NUMBERS_WORK.test(names[id] ?? '') && !saysWork,
    );
  const hasTasks =
    title >= 0 &&
    (saysWork
      ? isTracked || id >= 0 || role === 'work'
      : id >= 0
        ? role === 'work' || (isTracked && role !== 'background')
        : status >= 0 && (role === 'work' || (role === undefined && outline.isList)));
  return {
    names,
    id,
    title,
    status: status < 0 ? undefined : status,
    holds: isAboutOther ? 'else' : hasTasks ? 'tasks' : 'unknown',
  };
}

function wordiestColumnOf(rows: Table['rows']): number {
  const sizes: number[] = [];
  for (const { cells } of rows)
    for (const [index, cell] of cells.entries()) sizes[index] = (sizes[index] ?? 0) + cell.split(' ').length;
  return sizes.indexOf(Math.max(...sizes));
}

function nameIn(
  cells: readonly string[],
  { names, id, title, holds }: Columns,
): { name: Name; cell: number } | undefined {
  const cell = Math.max(id, 0);
  const own = nameOf(cells[cell] ?? '');
  const titled = nameOf(cells[title] ?? '');
  if (own?.kind !== 'task' && titled?.kind === 'task') return { name: titled, cell: title };
  if (!own || (cell === title && cell !== id && own.kind !== 'task' && !own.hasSeparator)) return undefined;
  if (own.kind !== 'number') return { name: own, cell };
  // Under the header "Phase", 2 is Phase 2.
  const worded = NUMBERS_WORK.test(names[cell] ?? '') ? nameOf(`${names[cell]} ${own.id}: ${own.title}`) : undefined;
  return worded || (holds === 'tasks' && id >= 0) ? { name: worded ?? own, cell } : undefined;
}

function fieldsIn(cells: readonly string[], { names, title, status }: Columns, nameCell: number): JsonObject {
  const labelled = new Map<string, string[]>();
  const extra: JsonObject = {};
  for (const [index, cell] of cells.entries()) {
    const label = names[index] ?? '';
    const key =
      index === status ? 'status' : /^(group|batch)$/i.test(label) ? 'wave' : keyOfLabel(label.replace('(s)', 's'));
    if (key) labelled.set(key, cell.split(/<br ?\/?>/));
    else if (index !== nameCell && index !== title && cell && label) extra[label] = cell;
  }
  return { ...fieldsOf(labelled), extra };
}
