// A task has one status, although its title, its lines and the rest of the plan may tell of several.
import { statusOf } from '../fields/status.ts';
import { range } from './document.ts';
import type { Outline, Section } from './outline.ts';
import type { Tasks } from './tasks.ts';
import { DONE_MARK, doneMarkIn, OPEN_MARK } from './title-status.ts';

const MAY_BE_DONE =
  /(?<!\b(?:of|when|if|is|are|as|not|be|mark|on) )\b(completed|done|shipped)\W*($|\(|except|but)|\S complete\W*$|(^|: )completed |[已本部]完成|[✅✓✔](?!\W*in scope)/i;
/** A line such as "Implemented so far:" over a list. */
const TELLS_OF_DONE = /^\W*((already )?(implemented|completed|shipped)\b[^:]{0,60}|已完成)[:：]\W*$/i;
/** A remark on the whole plan, such as "Phases 1-2 are complete" or "Implemented in #12". */
const TELLS_OF_PROGRESS =
  /^[^\p{L}]*(completed|implemented|shipped|done)\b(?! (when|means|if|criteria))|(?<!\b(once|when|after|until|if|before) )\b(phase|step|stage|task|milestone)s? \d[\d\s,.:&–—-]*(and \d+ )?((is|are) )?(already )?(completed?|done|shipped|merged|implemented)\b|(阶段|步).{0,8}已完成/iu;

/** Returns the lines that it warned of. */
export function warnOfMixedMarks(outline: Outline, { drafts, taskLines }: Tasks): Set<number> {
  const { document } = outline;
  const warned = new Set<number>();
  const warn = (line: number, message: string): void => {
    warned.add(line);
    document.source.problems.warn('unsure_status', { file: document.source.path, line: line + 1 }, message);
  };
  const areTicked = (lines: readonly number[]): boolean => {
    const items = document.itemsOn(lines);
    return (
      items.some((item) => item.startsWith(DONE_MARK)) ||
      items.filter((item) => item.includes(DONE_MARK)).length * 2 > items.length
    );
  };
  const doubted = new Set<Section>();
  for (const { fields, line: start = 1 } of drafts) {
    const status = statusOf(fields.status) ?? 'pending';
    const section = document.isHeading(start - 1) ? outline.sectionAt(start - 1) : undefined;
    // Among criteria and deliverables, a tick is often only a bullet.
    const lines = range(start - 1, section?.end ?? 0).filter((line) =>
      [undefined, 'work'].includes(outline.roleAt(line)),
    );
    if (status === 'completed' && section && (section.status ?? doneMarkIn(section.text) >= 0)) {
      const isOpenBox = (line: number): boolean => /^\s*[-*+] \[ \]/.test(document.prose(line));
      const boxes = range(section.line, section.end).filter((line) => /^\s*[-*+] \[.\]/.test(document.prose(line)));
      // Over criteria of which none is met, a tick may be only an ornament.
      const open =
        lines.find((line) => OPEN_MARK.test(document.prose(line)) || isOpenBox(line)) ??
        (!section.status && boxes.every(isOpenBox) ? boxes[0] : undefined);
      if (open === undefined) continue;
      warn(
        section.line,
        `This task is marked as done and will not run, but line ${open + 1} looks unfinished. To run it, remove the mark.`,
      );
    } else if (status === 'pending') {
      const marked = outline.sectionsAt(start - 1).find(({ text, role }) => !role && MAY_BE_DONE.test(text));
      const isTold = areTicked(lines) || lines.some((line) => TELLS_OF_DONE.test(document.prose(line)));
      const unsure = marked ?? (isTold ? section : undefined);
      if (unsure) doubted.add(unsure);
    }
  }
  for (const { line } of doubted)
    warn(
      line,
      'This may be finished, wholly or in part, but was read as still to do. If it is done, end its heading with "(done)".',
    );

  if (drafts.some(({ fields }) => statusOf(fields.status) === 'completed')) return warned;
  const remark = document.lines.findIndex(
    (_, line) =>
      !taskLines.has(line) &&
      !document.isHeading(line) &&
      (!outline.sectionAt(line) || /status|progress|状态|进度/i.test(outline.sectionAt(line)?.text ?? '')) &&
      TELLS_OF_PROGRESS.test(document.prose(line)),
  );
  if (remark >= 0)
    warn(
      remark,
      'This tells of finished work, but no task is marked as done, so all will run. Mark those that are done.',
    );
  const tellsOfProgress = ({ role, text }: Section): boolean =>
    role === 'work' || /order|progress|顺序|进度/i.test(text);
  for (const { line, end } of outline.outermost.filter(tellsOfProgress)) {
    if (areTicked(range(line, end).filter((each) => !taskLines.has(each))))
      warn(line, 'Work is ticked off here, but no task is marked as done, so all will run. Mark those that are done.');
  }
  return warned;
}
