// Only sure marks change a task's status. This warns of all else that stands where a status would, and may be one.
import { listed } from '@planfold/core';
import { statusOf } from '../fields/status.ts';
import { textOf } from '../fields/values.ts';
import { quote } from '../problems.ts';
import type { Outline } from './outline.ts';
import type { Tasks } from './tasks.ts';
import { asidesOf, DONE_MARK, doneMarkIn, isCalledDone, isHedged } from './title-status.ts';

const STATUS_WORD =
  /\b(done|completed?|finished|fixed|implemented|shipped|resolved|merged|released|landed|already|defer(red)?|postponed|skip(ped)?|cancell?ed|dropped|abandoned|rejected|reverted|obsolete|superseded|parked|paused|on hold|blocked(?! by)|waiting|won'?t|not (needed|planned|now)|no longer|n\/a|tbd|undecided|maybe)\b|已|(?<![待未])完成|暂[缓停时不]|待[定考]|搁置|取消|放弃|废弃|不做|済|保留|완료|보류/i;
const STATUS_SIGN = /[✓✔☑🟢🟩❌✗✘🚫⛔🛑⏸⏭💤🗑]/u;
/** Remarks that recur because they rank, size, place or classify work, or say that it is open. */
const NO_STATUS =
  /\d|[`/.]|\b(new|create|add|modify|edit|update|delete|remove|rewrite|optional|required|must|should|priority|critical|high|medium|low|small|large|easy|hard|[smlp]|x[sl]|tdd|red|green|bug|feat(ure)?|tests?|docs?|backend|frontend|server|client|ui|api|parallel|next|current)\b|新[增建]|修改|可选|[高中低]|[前后]端/i;
/** Room for a word such as "mostly". Further in, a word is only a part of a sentence. */
const LONGEST_LEAD = 10;

export function warnOfUnreadMarks(outline: Outline, { drafts }: Tasks, warned: ReadonlySet<number>): void {
  const { document } = outline;
  const marks = new Map<number, string>();
  const remarks = new Map<string, number[]>();
  const seen = new Set(warned);
  for (const { fields, line: start = 1 } of drafts) {
    if ((statusOf(fields.status) ?? 'pending') !== 'pending' || fields.manual) continue;
    const line = start - 1;
    const title = textOf(fields.title) ?? '';
    const hasStatus = fields.status !== undefined;
    // An open box that is called done, and work that is done in part, have warnings of their own.
    if (!seen.has(line) && (document.tableWithRow(line) ?? !(isCalledDone(title) || isHedged(title)))) {
      const cells = document.tableWithRow(line) && !hasStatus ? document.prose(line).split('|') : [];
      const mark =
        markIn(title) ??
        (doneMarkIn(title) >= 0 ? DONE_MARK : undefined) ??
        (hasStatus ? undefined : signIn(document.prose(line))) ??
        cells
          .map((cell) => cell.trim())
          .find((cell) => cell.startsWith(DONE_MARK) || (cell.length < 12 && STATUS_WORD.test(cell)));
      if (mark) marks.set(line, mark);
      else if (!hasStatus)
        for (const aside of asidesOf(title).filter(mayBeOwnWord)) {
          if (!remarks.has(aside)) remarks.set(aside, []);
          remarks.get(aside)?.push(line);
        }
    }
    seen.add(line);
    for (const part of outline.partsAt(line).filter((each) => !seen.has(each.line))) {
      seen.add(part.line);
      const isBare = !part.name && !part.role && /^\P{L}*\p{L}{2,12}\P{L}*$/u.test(part.text);
      const mark =
        markIn(part.text) ?? signIn(part.text) ?? (isBare && STATUS_WORD.test(part.text) ? part.text : undefined);
      if (mark) marks.set(part.line, mark);
    }
  }
  // In any language, a word that closes some tasks and not others may be how the writer ticks them off.
  for (const [remark, lines] of remarks) {
    if (lines.length > 1 && lines.length < drafts.length) for (const line of lines) marks.set(line, remark);
  }
  if (marks.size === 0) return;
  const places = [...marks]
    .sort(([first], [second]) => first - second)
    .map(([line, mark]) => `${quote(mark)} (line ${line + 1})`);
  const message = `These marks were not understood, so their tasks will run: ${listed(places)}. If one must not, write "(done)" or "(skipped)" there.`;
  document.source.problems.warn('unsure_status', { file: document.source.path }, message);
}

function markIn(title: string): string | undefined {
  return asidesOf(title).find((aside) => {
    const at = aside.search(STATUS_WORD);
    return (
      at >= 0 &&
      at <= LONGEST_LEAD &&
      !/^\w+ (when|if|once|means)\b|^not (yet )?(done|complete|finished|fixed|implemented)|^未/i.test(aside)
    );
  });
}

/** A coloured sign beside a word for rank is that rank. */
function signIn(text: string): string | undefined {
  return /\b(priority|low|p\d)\b|优先/i.test(text) ? undefined : STATUS_SIGN.exec(text.replace(/`[^`]*`/g, ''))?.[0];
}

function mayBeOwnWord(aside: string): boolean {
  return aside.length < 20 && aside.split(' ').length < 3 && !NO_STATUS.test(aside) && statusOf(aside) === undefined;
}
