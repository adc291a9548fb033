// What a heading, a row or a list item is called: "Task 2", "Phase B", "IMPL-3" or "4.1".
import { plain } from './document.ts';

export interface Name {
  /**
   * A `task` is plainly one. A `step` is one unless it stands in a task, and a `phase` may only group others. An
   * `other` word or prefix and a bare `number` prove nothing alone.
   */
  kind: 'task' | 'step' | 'phase' | 'other' | 'number';
  /** The word before the number, if any. */
  word: string;
  id: string;
  title: string;
  hasSeparator: boolean;
}

const KINDS = [
  ['task', /^(task|tarea|tarefa|tâche|aufgabe|attività|zadanie|задача|任务|任務|タスク|작업|태스크)$/i],
  [
    'step',
    /^(step|change|fix|commit|pr|slice|ticket|todo|item|unit|action|edit|patch|subtask|paso|passo|étape|schritt|stap|krok|шаг|крок|bước|langkah|adım|步骤|步驟|步|改动|修改|ステップ|手順)$/i,
  ],
  [
    'phase',
    /^(phase|stage|milestone|sprint|wave|batch|chunk|part|epic|week|day|iteration|track|workstream|fase|etapa|parte|faz|faza|фаза|этап|етап|giai đoạn|tahap|aşama|阶段|階段|里程碑|フェーズ|단계)$/i,
  ],
] as const;
/** Things that plans number although they are no work. */
const NOT_WORK_WORD =
  /^(level|layer|tier|option|alternative|approach|solution|risk|question|decision|assumption|example|scenario|case|test|flow|table|figure|appendix|annex|requirement|property|principle|rule|goal|pattern|version|session|attempt|round|finding|note|gate|checkpoint|top|q|v|方案|问题|场景)$/i;
const NOT_WORK_ID = /^(CONFLICT|RISK|ADR|N?FR|REQ|AC|SC|TC|DEC|UTF|ISO|RFC|SHA|CVE|[DHQRV])-?\d/;
export const USUAL = /^(IMPL|TASK|Task_?|FIX|T)(-|\d)/;

const LEAD = /^(?:\[[xXP]\])?[^\p{L}\p{N}]{0,8}/u;
const STATUS_FIRST =
  /^(?:completed?|done|deferred|todo|wip|in progress|future|next)\]?\s*[:：–—-]?\s+(?=\p{L}+ ?-?\d)/iu;
const OUTLINE_NUMBER = /^\d+(?:\.\d+)*[.)]? +/;
const AFTER = String.raw`(?![\w%-])[\x60\])]?\s*(?:\[P\])?\s*(?<separator>-{2,3}(?= )|[:：.、·–—-])?\s*(?:\[P\])?\s*`;
const NUMBER = String.raw`\d+[A-Za-z]?(?:[.-]\d+[a-z]?|\.[A-Z](?!\w))*`;
const LETTERED = String.raw`Task[-_]?\d+(?:\.\d+)*|[A-Z]{1,12}(?:\d{0,3}-[A-Za-z]{1,12})?-?[A-Z]?\d+(?:\.\d+)*[a-z]?|[A-Z]{1,3}\d+-\d+`;
const HAN = '[一二三四五六七八九十]{1,3}';
const FORMS = [
  String.raw`(?<id>${LETTERED})`,
  String.raw`第 ?(?<id>\d+|${HAN}) ?(?<word>步|阶段|階段)`,
  String.raw`(?<id>\d+)(?<word>단계)`,
  String.raw`(?<word>User Story|Giai đoạn|Work (?:Item|Package)|Sub-\p{L}+|\p{L}{2,14}?)(?: #?|(?<=\P{ASCII}))(?<id>${LETTERED}|${NUMBER}|${HAN}|(?:[IVX]{1,4}|[A-Z](?:[.-]\d+)*|One|Two|Three|Four|Five|Six)(?=\s*(?:[:：.(–—-]|$)))`,
  String.raw`(?<id>\d{1,3}[A-Za-z]?(?:\.\d+[a-z]?|\.x)*|[A-Z](?:\.\d+)+|[A-Z](?=[.)] )|${HAN}(?=、))`,
].map((form) => new RegExp(`^${form}${AFTER}`, 'u'));

export function nameOf(text: string): Name | undefined {
  const clean = plain(text)
    .replace(LEAD, '')
    .replace(STATUS_FIRST, '')
    .replace(/^(\d)\uFE0F?\u20E3/, '$1.');
  // In "3.1 Phase 2: Loans" the first number only places the section in its document.
  const inner = OUTLINE_NUMBER.test(clean) ? nameAtStart(clean.replace(OUTLINE_NUMBER, '')) : undefined;
  return inner?.hasSeparator && ['task', 'step', 'phase'].includes(inner.kind) ? inner : nameAtStart(clean);
}

function nameAtStart(text: string): Name | undefined {
  for (const form of FORMS) {
    const match = form.exec(text);
    if (!match) continue;
    const { word = '', id = '', separator } = match.groups ?? {};
    const hasSeparator = separator !== undefined;
    const kind = kindOf(word.replace(/^(Sub-|Work )/, ''), id, hasSeparator);
    return kind && { kind, word, id, title: text.slice(match[0].length).replaceAll('~~', '').trim(), hasSeparator };
  }
  return undefined;
}

function kindOf(word: string, id: string, hasSeparator: boolean): Name['kind'] | undefined {
  if (word === '') {
    if (USUAL.test(id)) return 'task';
    return !/^[A-Z].*\d/.test(id) || /^[A-Z]\./.test(id) ? 'number' : NOT_WORK_ID.test(id) ? undefined : 'other';
  }
  const known = KINDS.find(([, words]) => words.test(word))?.[0];
  // "Fix 404 page" and "Change S3 bucket" only begin like a name.
  if (known === 'step' && !hasSeparator && /^(change|fix|commit|edit|patch)$/i.test(word)) return undefined;
  return known ?? (hasSeparator && !NOT_WORK_WORD.test(word) ? 'other' : undefined);
}

/** Equal for two mentions of one thing. "Phase 1" and "Step 1" are two things. */
export function keyOf({ kind, word, id }: Name): string {
  return kind === 'task' || word === '' ? id : `${word.toLowerCase()} ${id}`;
}

/** Equal for the names of one run: all phases, or all of WP-1, WP-2 and so on. */
export function familyOf({ word, id, kind }: Name): string {
  return word.toLowerCase() || (kind === 'number' ? '' : id.replace(/\d.*/, ''));
}

/** A title's words, without its remarks. In Chinese each character counts as one. */
export function termsOf(text: string): string[] {
  return (
    text
      .slice(0, 200)
      .toLowerCase()
      .replace(/\([^()]*\)/g, '')
      .match(/\p{Script=Han}|[\p{L}\p{N}]+/gu) ?? []
  );
}

/** Whether two titles say much the same, as a summary and the section that it sums up do. */
export function isSameTitle(first: string, second: string): boolean {
  const [these, those] = [termsOf(first), termsOf(second)];
  return these.filter((word) => those.includes(word)).length * 3 >= Math.min(these.length, those.length) * 2;
}
