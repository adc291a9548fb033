// The status that a title gives. The same words occur in ordinary titles, so they count only when set apart.
import { statusOf } from '../fields/status.ts';
import { plain } from './document.ts';
import { roleOf, wordsOf } from './roles.ts';

export const DONE_MARK = '✅';
export const OPEN_MARK = /[⬜🔲☐🟡🚧⏳🔄]|\*\*(Next|TODO|Remaining):?\*\*/u;

const DONE =
  /^(?:(?:all|fully|already|100%|status:?) )?(?:completed?|done|finished|shipped|implemented|fixed$|resolved$|merged|landed|(?:已经?|全部|均已)?完成|已经?(?:解决|实现|修复|上线|发布|交付|落地)|完了|완료|completad[oa]|conclu[ií]d[oa]|terminée?|erledigt|готово|выполнено)(?:$|,? (?:(?:on|in|at) )?(?:[a-z]{3,9}\.? )?[v#]?\d|,? (?:in )?(?:pr|commit) |[,;] )/u;
const DONE_SECTION =
  /^(?:(?:recently|already|previously) (?:completed|done|shipped|implemented)|(?:completed|finished|done) (?:tasks|work|items|phases|steps|features|milestones|so far)|what(?:'s| is| has been| was) (?:already )?(?:done|completed|built|implemented)|(?:work|tasks|items) (?:completed|done)|(?:已|已经)(?:完成|实现)的?.{0,4})$/;
const PUT_OFF = String.raw`deferred|postponed|out of scope|not in scope|post (?:mvp|launch|v\d\S*)|won't (?:do|fix)|not planned|on hold|superseded|parked|shelved`;
/** In brackets, a remark may follow. */
const PUT_OFF_REMARK = new RegExp(
  String.raw`^(?:(?:${PUT_OFF}|skipped|cancell?ed|dropped|obsolete)(?:$| ?[,;:—–]| (?:to|until|for|by|in|per|see|as)\b)|(?:optional[ ,/]+)?(?:future|later)(?:$|[,;]| /| (?:work|pr|phase|release|scope|enhancements?|iteration)\b)|not (?:in|for|part of) (?:this|the mvp|mvp|v\d)|not needed(?: yet| now| anymore)?$|separate (?:pr|plan)|后续(?:优化|扩展|规划|迭代)|未来|暂缓|推迟|延期|已取消|暂不)`,
);
const PUT_OFF_SECTION = new RegExp(
  String.raw`^(?:(?:explicitly |intentionally |optional |potential |possible |far |distant )?(?:(?:${PUT_OFF})(?: (?:for|to|until|in|from|/|and|&) .*| (?:work|items|tasks|ideas|features|enhancements|improvements|backlog|roadmap|phases|scope|follow ups))?|future(?: (?:/|and|&) .*| (?:\w+ )?(?:work|ideas|enhancements?|improvements|milestones|features|phases?|plans|considerations|extensions|tasks|scope|roadmap|directions|versions?|releases?|iterations|additions|optimi[sz]ations|todos?|steps|goals))?)|.* / (?:future(?: work)?|deferred|out of scope|later)|(?:maybe |for )?later(?: / .*)?|someday.*|icebox|.* not planned|later (?:\w+ )?(?:work|phases|stages|versions|releases|milestones)|parking lot|nice to haves?|stretch(?: goals?)?|cancell?ed|skipped|not (?:doing|included|now)|未来.{0,6}|后续(?:优化|扩展|规划|迭代)|暂不.*|暂缓|推迟|延期|搁置|挂起|待定|已取消|(?:本[期次版轮]|明确|第.版)?不(?:打算|计划|准备|会|再)?(?:做|实现)(?:的.{1,3})?|范围之?外|やらないこと|対象外|スコープ外|범위 밖|fuori (?:ambito|scope)|не планируется|不在.{0,4}范围.?|fuera de alcance|fora d[eo] escopo|hors périmètre)$`,
);
/** These may also be features, as they are after a task's or a phase's number. */
const WISHES =
  /^(ideas|wish ?list|maybe|exploring|under consideration|((other |more )?(changes|features|ideas|improvements) )?to consider)$/;
/** Capitals leave no doubt that the word is a status, whatever remark follows it. */
const SHOUTED_DONE =
  /^(DONE|COMPLETED?|FIXED|SHIPPED|IMPLEMENTED|RESOLVED|MERGED)(?=$|[,;:]| (?:\d|(?:with|at|in|by|on|via|as|per)\b))(?!.*\b(when|if|once|partial(ly)?|partly|mostly|except|but|not)\b)/;
const PICTURE = /\p{Extended_Pictographic}\uFE0F?|✓/gu;

/** Where a line is marked as done, or -1. In "Show ✅ on success" the mark is only a word. */
export function doneMarkIn(text: string): number {
  const at = text.lastIndexOf(DONE_MARK);
  if (at < 0) return at;
  const [before, after] = [text.slice(0, at), text.slice(at + DONE_MARK.length)];
  const isQuoted = /["'`“]$/.test(before);
  const isInSentence = /\p{L} $/u.test(before) && /^\uFE0F? ?[\p{Ll}/]/u.test(after) && statusOf(after) !== 'completed';
  const isQualified =
    /^\uFE0F?[\s(*]*(partial|mostly|in progress|started|ongoing|ready|planned|approved|in scope|\d\d?%)/i.test(after);
  return isQuoted || isInSentence || isQualified ? -1 : at;
}

export function withoutDoneMark(text: string): string {
  const at = doneMarkIn(text);
  if (at < 0) return text;
  const [before, after] = [text.slice(0, at).trimEnd(), text.slice(at + DONE_MARK.length).trimStart()];
  const isAloneInBrackets = /[(（]$/.test(before) && /^[)）]/.test(after);
  return (isAloneInBrackets ? before.slice(0, -1).trimEnd() + after.slice(1) : `${before} ${after}`).trim();
}

/** In a status such as "✅ In scope" or "✅ Mostly there", only the words count. */
export function withoutIdleMark(status: string): string {
  return status.startsWith(DONE_MARK) && doneMarkIn(status) < 0 ? status.slice(DONE_MARK.length).trim() : status;
}

function tidy(part: string): string {
  return part
    .replace(PICTURE, '')
    .replace(/[*_\s-]+/g, ' ')
    .replace(/’/g, "'")
    .trim()
    .toLowerCase();
}

function remarksIn(title: string): string[] {
  const text = title.slice(0, 400).replace(/`[^`]*`/g, '');
  return Array.from(text.matchAll(/(?<!\w)[([]([^()[\]]+)[)\]](?!\()|[（【]([^（）【】]+)[）】]/g), ([, round, wide]) =>
    tidy(round ?? wide ?? ''),
  );
}

/** For a sentence, such as a checkbox's: only a remark in brackets or a word in capitals puts it off. */
export function isPutOff(title: string): boolean {
  return (
    remarksIn(title).some((remark) => PUT_OFF_REMARK.test(remark)) ||
    /(^|[—–:-] )\**(DEFERRED|POSTPONED|SKIPPED|OUT OF SCOPE)\b/.test(title.slice(0, 400))
  );
}

/** Whether a closing remark takes some of a status back, as in "done (partly)". */
export function isHedged(sentence: string): boolean {
  return /[(—–-] ?(done|completed?|finished|shipped|implemented|fixed) ?[(,;] ?(partial(ly)?|partly|mostly|except|but|not)\b[^()]*\)?\W*$/i.test(
    sentence.slice(-400),
  );
}

/**
 * What is set apart from a title's own words, where a status would stand: a remark that opens or closes it, what follows
 * its last dash or arrow, an opening word in capitals, and what follows a part that is struck out.
 */
export function asidesOf(sentence: string): string[] {
  const written = sentence.slice(0, 2000).replace(/`[^`]*`/g, '`code`');
  const text = plain(written).replace(/[.!。]\s*$/, '');
  const bare = text.replace(/\((?:[^()]|\([^()]*\))*\)|（[^（）]*）/g, '').trim();
  const [, ...afterDashes] = bare
    // After another status, an arrow tells of a transition.
    .replace(/(?<=^|\s)(\S+) +(?:[-=]+>|→) DONE$/, (all, word: string) => (statusOf(word) ? all : `${word} - DONE`))
    .split(/\s[–-]+\s|—/);
  return [
    /^\[([^\]]+)\]|^[(（【]([^)）】]+)|^([A-Z]+)(?::| [–—-])/.exec(text)?.slice(1).find(Boolean),
    /(?<!\w)[([]([^()[\]]+)[)\]]$|[（【]([^（）【】]+)[）】]$/.exec(text)?.slice(1).find(Boolean),
    afterDashes.at(-1),
    /^~~.*~~\s*\**([^*]+)/.exec(written)?.[1],
    /[.)`] \*\*([^*]+)\*\*\W*$/.exec(written)?.[1],
  ].flatMap((aside) => aside?.replace(PICTURE, '').trim() || []);
}

/** For a sentence: a word for done that is set apart, as in "Rates -- DONE (weekly)" or "[done] Rates". */
export function isCalledDone(sentence: string): boolean {
  return (
    !isHedged(plain(sentence)) && asidesOf(sentence).some((aside) => DONE.test(tidy(aside)) || SHOUTED_DONE.test(aside))
  );
}

/** Any title for work tells of the past once a word for done stands before it, as in "Finished fixes". */
function namesFinishedWork(words: string): boolean {
  const [, rest] = /^(?:completed|finished|implemented|shipped) (.+)/.exec(words) ?? [];
  return (
    DONE_SECTION.test(words) || (rest !== undefined && !/\b(and|or)\b|[&/,]/.test(rest) && roleOf(rest) === 'work')
  );
}

/** What a heading or a label says, in words, of all that is under it. A document's name is never a wish. */
export function statusInTitle(title: string, isName = false): 'completed' | 'skipped' | undefined {
  const text = plain(title.slice(0, 400)).replace(/`[^`]*`/g, '`code`');
  const parts = text.split(/\s[|–—-]+\s|[:：—]|\p{Extended_Pictographic}\uFE0F?|\s(?=[A-Z]{4,}\W*$)/u).map(wordsOf);
  const isNamed = /^\W*\p{L}+[ -]?\d[\w.]*\s*[:：—–]/u.test(text);
  if (parts.some((part) => DONE.test(part) || (!isNamed && namesFinishedWork(part)))) return 'completed';
  if (!isNamed && !isName && parts.some((part) => WISHES.test(part))) return 'skipped';
  if (isCalledDone(title) || remarksIn(text).some((remark) => DONE.test(remark)) || /(✓|✔\uFE0F?|☑\uFE0F?)$/.test(text))
    return 'completed';
  return isPutOff(text) || /^~~.*~~/.test(text) || parts.some((part) => PUT_OFF_SECTION.test(part))
    ? 'skipped'
    : undefined;
}
