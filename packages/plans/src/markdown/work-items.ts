// Which plain lists are work, in a plan that has neither boxes nor a heading for each task.
import { nameOf } from './names.ts';
import type { Outline } from './outline.ts';
import { type Role, wordsOf } from './roles.ts';

interface WorkItems {
  lines: Set<number>;
  /** Whether their heading says that they are work. */
  isFirm: boolean;
}

const CALLED_WORK = /\b(tasks|steps|to ?dos?|items|backlog|priority)\b|任务|步骤|待|优先级/i;

/** A numbered list under "Changes" or the like is work. Bullets are only where they are called tasks or steps. */
export function workItemsOf(outline: Outline): WorkItems {
  const { document, sections } = outline;
  const items = outermostItems(outline);
  const isNumbered = (line: number): boolean => /^ *\d/.test(document.prose(line)) || document.headsParagraphs(line);
  const under = (...roles: (Role | undefined)[]): number[] =>
    items.filter((line) => roles.includes(outline.roleAt(line)));
  const ruleOf = (line: number): string => outline.ruleAt(line)?.text ?? '';
  const firstOf = (...lists: number[][]): number[] => lists.find(({ length }) => length > 0) ?? [];

  const firm = firstOf(
    under('work').filter(isNumbered),
    under('work').filter((line) => CALLED_WORK.test(ruleOf(line))),
    stagesAmong(outline, under(undefined, 'approach').filter(isNumbered)),
  );
  const all = outline.isList ? under('work', 'testing', undefined) : [];
  if (firm.length > 0 && firm.length >= all.length) return { lines: new Set(firm), isFirm: true };
  const isFile = (line: number): boolean => /files?\b|文件/i.test(ruleOf(line));
  const approach = under('approach').filter((line) => isNumbered(line) && !isFile(line));
  // A list of files is the work where it says under each what is to change.
  const numberedFiles = under('approach').filter((line) => isNumbered(line) && isFile(line));
  const files = numberedFiles.every((line) => document.endOfItem(line) > document.endOfSentence(line))
    ? numberedFiles
    : [];
  const inPhase = under(undefined).filter(
    (line) => isNumbered(line) && outline.sectionAt(line)?.name?.kind === 'phase',
  );
  const bare = sections.length === 0 ? under(undefined) : [];
  const lines = firstOf(
    all,
    inPhase,
    approach.length > 1 ? approach : [],
    files.length > 1 ? files : [],
    bare.filter(isNumbered),
    bare,
    longestList(outline, under(undefined).filter(isNumbered)),
    sections.length === 0 && items.length === 0 ? labelledParagraphs(outline) : [],
  );
  return { lines: new Set(lines), isFirm: all.length > 0 && sections.every(({ role }) => role) };
}

/** A jotted note has no bullets, only a label such as "To do:" and then a paragraph for each thing. */
function labelledParagraphs(outline: Outline): number[] {
  const { document } = outline;
  const starts: number[] = [];
  for (let line = 0; line < document.lines.length; line++) {
    const [label] = outline.partsAt(line);
    const isWork = label?.role === 'work' && label.line !== line && CALLED_WORK.test(wordsOf(label.text));
    if (!isWork || !/^[\p{L}`]/u.test(document.prose(line))) continue;
    starts.push(line);
    line = document.endOfItem(line) - 1;
  }
  return starts;
}

/** Where no title is known to hold the work, as in most languages, a numbered list far longer than any other is the best guess. */
function longestList(outline: Outline, numbered: number[]): number[] {
  const lists: { lines: number[]; runsOn: boolean }[] = [];
  const numberAt = (line = -1): number => parseInt(outline.document.prose(line), 10);
  for (const lines of outline.groupByPart(numbered).values()) {
    const before = lists.at(-1);
    // Numbers that go on under the next heading make one list, and show that its writer counts these things.
    if (before && numberAt(lines[0]) === numberAt(before.lines.at(-1)) + 1)
      lists[lists.length - 1] = { lines: [...before.lines, ...lines], runsOn: true };
    else lists.push({ lines, runsOn: false });
  }
  const [longest, next] = lists.sort((first, second) => second.lines.length - first.lines.length);
  if (!longest?.runsOn && outline.sections.some(({ role }) => role === 'work' || role === 'approach')) return [];
  return longest && longest.lines.length > Math.max(1, (next?.lines.length ?? 0) * 2) ? longest.lines : [];
}

/** Items that call themselves phases or steps say that they are work, wherever they stand. */
function stagesAmong(outline: Outline, numbered: number[]): number[] {
  const isStage = (line: number): boolean => {
    const name = nameOf(outline.document.itemsOn([line])[0] ?? '');
    return name !== undefined && name.hasSeparator && ['phase', 'step'].includes(name.kind);
  };
  return [...outline.groupByPart(numbered).values()].find((list) => list.length > 1 && list.every(isStage)) ?? [];
}

function outermostItems({ document }: Outline): number[] {
  const items: number[] = [];
  for (let line = 0; line < document.lines.length; line++) {
    // A whole list is often indented a little.
    const [item, box] = /^ {0,3}(?:[-*+]|\d+[.)]) +(\[.?\])?(?=\S|(?<=\]))/.exec(document.prose(line)) ?? [];
    if (item === undefined) continue;
    if (box === undefined) items.push(line);
    line = document.endOfItem(line) - 1;
  }
  return items;
}
