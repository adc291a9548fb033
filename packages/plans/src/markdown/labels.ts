// The `Label: value` pairs on one line, however people lay them out.
import { type Slot, slotOf } from '../fields/slots.ts';
import { statusOf } from '../fields/status.ts';
import { type Markdown, plain } from './document.ts';

export interface Labelled {
  /** Undefined for a label that names no field. */
  key: string | undefined;
  value: string;
  /** Where the value starts in its line. */
  column: number;
  /** The pair as it was written. */
  written: string;
  /** It is a sentence or a table's row, so nothing below continues it and it stays in the description. */
  standsAlone?: boolean;
}

/** A quotation is only text, unless its label is bold. */
export const LABEL =
  /^\s*(?:> ?(?=(?:- )?\*\*))?(?:[-*+]\s+)?(?:\p{Extended_Pictographic}\uFE0F?\s*)?([*_]{0,2})(\p{L}[\p{L}_ -]{0,30})(?:\([^()]*\))?([*_]{0,2}) ?[:：](\*\*|__|[*_](?=\s))?\s*/u;
const ROW = /^(\s*\|\s*(\*\*)?([^\p{Ll}|*][^|*:：]{0,30})[*:：]{0,3}\s*\|\s*)([^|]*?)\s?\|$/u;
const SENTENCE = /^([\s*_-]*(?:Depends on|Blocked by)[*_]*\s+)((?:[Tt]asks? )?#?[A-Z-]{0,12}\d.*?)(?:\.\s.*)?$/;
const BETWEEN = /\s[|·•]\s/g;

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
  executionGroup: 'execution_group',
};
export const STATUS_LABEL = /^(status|状态|狀態|状態|ステータス|상태|estado|statut|stato|situação|статус)$/i;
/** Labels that are no field's spelling. The last three are what merged plans are compared by. */
const LABELS = [
  ['criteria', /^done when$/i],
  ['status', STATUS_LABEL],
  ['depends_on_group', /^(depends[ _]on[ _]group|依赖执行组)$/i],
  ['alias', /^(task|step) id$/i],
  ['files', /^(new|modified|changed) files?$|^files? (likely )?(modified|changed|touched)$/i],
  ['priority', /^(priority|优先级)$/i],
  ['risk', /^risk( level)?$/i],
  ['estimate', /^(estimate|estimated (time|effort|duration))$/i],
] as const;

export function keyOfLabel(label: string): string | undefined {
  const slot = slotOf(label);
  if (!slot || slot === 'id') return LABELS.find(([, pattern]) => pattern.test(label.trim()))?.[0];
  // As labels in prose, these words seldom mean what they do as keys.
  return !/^(state|(is )?(done|completed?)|requires|needs|after|blockers|test)$/i.test(label.trim())
    ? KEYS[slot]
    : undefined;
}

export function labelsOn(document: Markdown, line: number): Labelled[] {
  const prose = document.prose(line);
  if (prose.trimStart().startsWith('|')) return inRow(document, line);
  if (!LABEL.test(prose)) {
    if (isStatusUnderHeading(document, line)) return [{ key: 'status', value: prose, column: 0, written: prose }];
    const [, opening = '', value] = SENTENCE.exec(prose) ?? [];
    return value ? [{ key: 'depends_on', value, column: opening.length, written: prose, standsAlone: true }] : [];
  }
  // A bar may also be a shell's pipe, and a dot part of a sentence, so the label after it has to be unmistakable.
  const outsideCode = prose.replace(/(`+)[^`].*?\1/g, (code) => '`'.repeat(code.length));
  const cuts = Array.from(outsideCode.matchAll(BETWEEN), ({ index }) => index).filter((index) => {
    const [, emphasis, label] = LABEL.exec(prose.slice(index + 3)) ?? [];
    return label !== undefined && (emphasis === '**' || (prose[index + 1] === '|' && keyOfLabel(label) !== undefined));
  });
  return [0, ...cuts.map((cut) => cut + 3)].map((start, index) => {
    const written = (document.lines[line] ?? '').slice(start, cuts[index]).trimEnd();
    const [opening = '', emphasis = '', label = '', beforeColon, afterColon] = LABEL.exec(written) ?? [];
    const value = written.slice(opening.length);
    // In `_Depends on: 2_` the emphasis closes after the value.
    const closesLast = emphasis && !beforeColon && !afterColon && !label.endsWith(emphasis) && value.endsWith(emphasis);
    return {
      key: keyOfLabel(label),
      value: closesLast ? value.slice(0, -emphasis.length) : value,
      column: start + opening.length,
      written,
    };
  });
}

/** A word or two alone under a "Status" heading. */
function isStatusUnderHeading(document: Markdown, line: number): boolean {
  const above = line - (document.prose(line - 1) === '' ? 2 : 1);
  const text = document.prose(line);
  return (
    /^#+ (status|状态)[:：]?$/i.test(document.prose(above)) &&
    /^[^\s>-]\S*( \S+){0,2}$/.test(text) &&
    statusOf(text) !== undefined
  );
}

/** A row of a table of fields and their values. Other tables of two columns, such as a schema, only look like one. */
function inRow(document: Markdown, line: number): Labelled[] {
  const written = document.prose(line);
  const [, opening = '', bold, label = '', value = ''] = ROW.exec(written) ?? [];
  const key = keyOfLabel(label.trim());
  const table = key === undefined ? undefined : document.tableWithRow(line);
  if (!table || !(bold || /^(values?|details?|值|内容|)$/i.test(plain(table.header[1] ?? '')))) return [];
  return [{ key, value: value.trim(), column: opening.length, written, standsAlone: true }];
}
