// Warns of tasks that may be none.
import { listed } from '@planfold/core';
import { statusOf } from '../fields/status.ts';
import { quote } from '../problems.ts';
import { boxLineOf } from './box-line.ts';
import { type Outline, placeOf } from './outline.ts';
import { namesFile } from './placed-sections.ts';
import { isInstruction } from './roles.ts';
import type { Tasks } from './tasks.ts';

/** Words with which a line tells how things are, and not what to do. */
const STATES =
  /^(no|all|zero)\b|\b(is|are|can|should|works?|passes|pass$|appears|shows|loads|returns|renders|succeeds|remains?|correctly)\b|正常|通过$|可以|无报错/i;

/** Under a heading that says nothing of them, boxes may still be criteria, which only their wording shows. */
export function warnOfCriteriaAsTasks(outline: Outline, { drafts }: Tasks): void {
  const { document } = outline;
  const open = drafts.flatMap(({ fields, line = 1 }) => (statusOf(fields.status) === 'pending' ? line - 1 : []));
  for (const [part, lines] of outline.groupByPart(open)) {
    const texts = lines.flatMap((line) => boxLineOf(document.prose(line), document.lines[line] ?? '')?.text ?? []);
    const stating = texts.filter((text) => !isInstruction(text) && STATES.test(text.slice(0, 80)));
    if (!part || stating.length < 2 || stating.length * 2 <= texts.length) continue;
    const message = `The boxes under ${quote(part.text)} will run as tasks, but read like criteria. If they are, put them under "Acceptance criteria".`;
    document.source.problems.warn('may_be_criteria', { file: document.source.path, line: part.line + 1 }, message);
  }
}

/** In a run of numbered sections, one without a number may be only a remark on them. */
export function warnOfOddSections(outline: Outline, { drafts }: Tasks): void {
  const sections = drafts.flatMap(({ line = 1 }) =>
    outline.document.isHeading(line - 1) ? (outline.sectionAt(line - 1) ?? []) : [],
  );
  const unnamed = sections.filter(({ name }) => !name);
  const odd = unnamed.filter(
    (section) =>
      !section.status && section.role !== 'testing' && !isInstruction(section.text) && !namesFile(outline, section),
  );
  if (odd.length === 0 || unnamed.length * 2 >= sections.length) return;
  const message = `Unlike the other tasks these have no number, and may be only notes: ${listed(odd.map(placeOf))}. They will run, unless their headings end with "(skipped)".`;
  outline.document.source.problems.warn('may_be_notes', { file: outline.document.source.path }, message);
}

/** Steps under "Option A" and under "Option B" are not both meant. */
export function warnOfAlternatives({ document }: Outline, { drafts }: Tasks): void {
  const options = new Set(
    drafts
      .filter(({ fields }) => (statusOf(fields.status) ?? 'pending') === 'pending')
      .flatMap(({ line = 1 }) => document.headingsAbove(line - 1))
      .filter(({ text }) => /^\P{L}*((option|alternative|approach) (\d|[A-Z]\b)|方案 ?[\dA-Z一二三])/iu.test(text)),
  );
  if (options.size < 2) return;
  const places = listed([...options].map(({ line }) => String(line + 1)));
  const message = `These look like alternatives, yet all will run (line ${places}). End the headings of the unwanted ones with "(skipped)".`;
  document.source.problems.warn('alternatives', { file: document.source.path }, message);
}
