import type { JsonObject } from '../../json.ts';
import { readFiles } from '../fields/files.ts';
import { type Slot, slotOf } from '../fields/slots.ts';
import { statusOf } from '../fields/status.ts';
import type { Edit } from '../input/text.ts';
import { indentOf, type Markdown, plain, range } from './document.ts';

export interface LabelledFields {
  fields: JsonObject;
  /** Sets the status line to a word, when there is such a line. */
  setStatus: ((word: string) => Edit) | undefined;
}

const LABEL = /^(\s*(?:[-*+]\s+)?[*_]{0,2})(\p{L}[\p{L}_ -]{0,30})(?:\([^()]*\))?[*_]{0,2} ?[:：](?:\*\*|__)?\s*/u;
const BULLET = /^\s*(?:[-*+]|\d+[.)])\s+(?:\[.\]\s+)?/;

/** The key under which each label's value is handed on. In prose even "Verify" may be a sentence, and nothing is a `run`. */
const KEYS: Partial<Record<Slot, string>> = {
  status: 'status',
  dependencies: 'depends_on',
  blocks: 'blocks',
  files: 'files',
  scope: 'scope',
  criteria: 'criteria',
  definitionOfDone: 'definition_of_done',
  verify: 'verification',
  verification: 'verification',
  testCommands: 'verification',
  complexity: 'complexity',
  type: 'type',
  agent: 'role',
  wave: 'wave',
};
/** These say more than the fields keep, so their lines stay in the description too. */
const STAYS = new Set(['files', 'scope', 'type', 'complexity', 'priority', 'risk', 'estimate']);
/** Labels that are no field's spelling. The last three are what merged plans are compared by. */
const LABELS = [
  ['criteria', /^done when$/i],
  ['priority', /^(priority|优先级)$/i],
  ['risk', /^risk( level)?$/i],
  ['estimate', /^(estimate|estimated (time|effort|duration))$/i],
] as const;

export function keyOfLabel(label: string): string | undefined {
  const slot = slotOf(label);
  if (!slot) return LABELS.find(([, pattern]) => pattern.test(label.trim()))?.[0];
  // As labels in prose, these words seldom mean what they do as keys.
  return !/^(state|done|completed|requires|needs|after|test)$/i.test(label.trim()) ? KEYS[slot] : undefined;
}

/** Reads `Label: value` lines and labelled subsections among these lines. The rest is the description. */
export function labelledFields(document: Markdown, lines: readonly number[]): LabelledFields {
  const found = new Map<string, string[]>();
  const description: number[] = [];
  const limit = (lines.at(-1) ?? 0) + 1;
  let setStatus: LabelledFields['setStatus'];
  let done = 0;
  for (const line of lines) {
    if (line < done) continue;
    const heading = document.isHeading(line) ? document.headingsAbove(line)[0] : undefined;
    const [opening = '', , label = ''] = (!heading && LABEL.exec(document.prose(line))) || [];
    const key = keyOfLabel(heading ? plain(heading.text).replace(/[:：]$/, '') : label);
    const value = heading ? '' : (document.lines[line] ?? '').slice(opening.length).trim();
    if (!key || (key === 'status' && (setStatus || heading))) {
      description.push(line);
      continue;
    }
    done = Math.min(limit, heading?.end ?? endOfValue(document, line, value, key));
    const body = document.text(range(line + 1, done));
    const values = key === 'verification' ? [`${value}\n${body}`] : [value, ...bulletsOf(body)];
    if (!found.has(key)) found.set(key, []);
    for (const text of values) if (text.trim()) found.get(key)?.push(text);
    if (STAYS.has(key)) for (const kept of range(line, done)) description.push(kept);
    if (key === 'status') setStatus = (word) => document.edit(line, opening.length, statusLength(value), word);
  }
  return { fields: { ...fieldsOf(found), description: document.text(description) }, setStatus };
}

/** Values by key, as a reader hands them on. */
export function fieldsOf(found: ReadonlyMap<string, string[]>): JsonObject {
  const fields: JsonObject = {};
  for (const [key, values] of found) {
    if (key === 'files' || key === 'scope') continue;
    fields[key] = ['depends_on', 'blocks', 'criteria', 'verification'].includes(key) ? values : plain(values[0] ?? '');
  }
  const read = (key: string): string[] =>
    (found.get(key) ?? []).flatMap((text) => {
      const { files, outside } = readFiles(text, true);
      return [...files.map(({ path }) => path), ...outside.filter((path) => /\.\w+$/.test(path))];
    });
  const files = read('files');
  const paths = [
    ...files,
    ...read('scope').filter((path) => (files.length === 0 ? /[./]/.test(path) : /\.\w+$/.test(path))),
  ];
  return paths.length > 0 ? { ...fields, files: paths } : fields;
}

function endOfValue(document: Markdown, start: number, value: string, key: string): number {
  const isBullet = BULLET.test(document.prose(start));
  const isList = !['status', 'type', 'complexity', 'role', 'wave', 'priority', 'risk', 'estimate'].includes(key);
  const indent = indentOf(document.prose(start));
  let end = start + 1;
  for (let line = end; isList && line < document.lines.length && !document.isHeading(line); line++) {
    const text = document.lines[line] ?? '';
    if (text.trim() === '') continue;
    const prose = document.prose(line);
    const isBelow = indentOf(text) > indent;
    const label = LABEL.exec(prose);
    const isNextLabel = label && (!BULLET.test(prose) || keyOfLabel(label[2] ?? ''));
    const isListBelow =
      !isBullet && value === '' && !isNextLabel && (prose === '' || BULLET.test(prose) || end === start + 1);
    if (!isBelow && !isListBelow) break;
    end = line + 1;
  }
  return end;
}

function bulletsOf(text: string): string[] {
  return text.split(/\n(?=[ \t]*(?:[-*+]|\d+[.)])\s|\n)/).map((item) => item.replace(BULLET, '').trim());
}

/** How much of a status line is the status, so that a remark after it survives. */
function statusLength(value: string): number {
  const [word = ''] = /^[^\p{L}]*(?:(?:in|not|to)[ _-])?[\p{L}_-]+(?:\*\*|[`\]])?/iu.exec(value) ?? [];
  return word && statusOf(word) ? word.length : value.length;
}
