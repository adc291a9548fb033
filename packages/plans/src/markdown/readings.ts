// The ways in which one document can be read as tasks.
import { type Checkbox, checkboxesOf, checklistOf } from './checkboxes.ts';
import { range } from './document.ts';
import { tasksStartingAt } from './list-items.ts';
import { fullestOf, type Mention, rowsAndItemsOf } from './mentions.ts';
import { namedTasksOf, summariesOf } from './named-tasks.ts';
import type { Outline, Section } from './outline.ts';
import { isNeverWork, type Role, wordsOf } from './roles.ts';
import { joinTasks, type Tasks } from './tasks.ts';
import { type WorkBoxes, workBoxesOf } from './work-boxes.ts';
import { workItemsOf } from './work-items.ts';
import { mentionsOfRun, type Run, runsOf } from './work-sections.ts';

/** What `--tag` calls each reading, with what its tasks are. */
export const WAYS = {
  sections: 'the sections',
  phases: 'the phases',
  headings: 'the headings of the changes',
  boxes: 'the checkboxes',
  'all-boxes': 'all checkboxes',
  rows: 'the rows or named items',
  items: "the list's items",
  whole: 'the whole plan',
} as const;
export type Way = keyof typeof WAYS;

export interface Candidate {
  way: Way;
  /** Where its tasks start. */
  lines: number[];
  read: () => Tasks;
}

export interface Readings {
  found: Record<Way, Candidate | undefined>;
  /** Whether the document calls itself a plan, or is laid out as one. */
  isPlan: boolean;
  /** The run of headings that the reading by sections takes, and the one of them that a line stands in. */
  run: Run | undefined;
  sectionAt: (line: number) => Section | undefined;
  /** Whether another run stands under a heading such as "Changes". */
  hasOtherRun: boolean;
  boxes: WorkBoxes;
  rows: Mention[];
  /** Whether the plain list stands under a heading that says it is work. */
  isListFirm: boolean;
}

const NAMES_PLAN =
  /plan(?![tk])|tasks?(?![a-z])|to-?do|roadmap|backlog|next[ _-]?steps|计划|計劃|計畫|方案|任务|計画|계획|план/i;

export function readingsOf(outline: Outline): Readings {
  const { document } = outline;
  const isPlan = looksLikePlan(outline);
  const runs = runsOf(outline);
  const placed = isPlan ? runs.placed : undefined;
  const run = runs.named && (runs.named.proof !== 'hints' || placed?.proof !== 'place') ? runs.named : placed;
  const sectionAt = sectionFinder(outline, run);
  const mains = run ? withStragglers(outline, run) : [];
  const summaries = new Set(mains.flatMap(summariesOf(outline, mains)).map(({ line }) => line));

  const rows = rowsAndItemsOf(outline).filter(
    ({ sure, kind, line }) =>
      sure &&
      !summaries.has(line) &&
      !isNeverWork(outline.roleAt(line)) &&
      (kind === 'row' || (isPlan && !/^\s*\S+ \[.\]/.test(document.prose(line)))),
  );
  const everyBox = checkboxesOf(document);
  const boxes = workBoxesOf(
    outline,
    everyBox.filter(({ line }) => !summaries.has(line)),
    run !== undefined && run.proof !== 'hints',
  );
  const list = isPlan ? workItemsOf(outline) : { lines: new Set<number>(), isFirm: false };
  const named = (way: Way, mentions: Mention[]): Candidate | undefined =>
    candidate(way, mentions, () => namedTasksOf(outline, mentions));
  const found = {
    sections: named('sections', mains),
    rows: rowsOf(outline, rows, run, sectionAt),
    boxes: boxesOf(outline, boxes, run, sectionAt),
    items: candidate(
      'items',
      [...list.lines].map((line) => ({ line })),
      () => tasksStartingAt(document, [...list.lines]),
    ),
    phases: runs.phases && named('phases', mentionsOfRun(runs.phases)),
    headings: runs.placed && named('headings', mentionsOfRun(runs.placed)),
    'all-boxes': candidate('all-boxes', everyBox, () => checklistOf(document, withRealIds(everyBox))),
    whole: named('whole', wholeOf(outline)),
  };
  const hasOtherRun =
    placed?.proof === 'place' &&
    !placed.sections.some(
      ({ line }) =>
        sectionAt(line) ?? mains.some((main) => outline.sectionsAt(main.line).some((above) => above.line === line)),
    );
  return { found, isPlan, run, sectionAt, hasOtherRun, boxes, rows, isListFirm: list.isFirm };
}

function looksLikePlan({ document, title, sections }: Outline): boolean {
  const { folder, name } = document.source;
  const has = (...roles: Role[]): boolean => sections.some(({ role }) => role && roles.includes(role));
  return (
    NAMES_PLAN.test(`${name} ${title?.text ?? ''}`) ||
    /[/\\]\.?(\w+-)?(plans?|planning|tasks|todos?)([/\\](active|pending|current))?$/i.test(folder) ||
    (has('work') && has('verification', 'criteria'))
  );
}

function candidate(way: Way, starts: readonly { line: number }[], read: () => Tasks): Candidate | undefined {
  return starts.length > 0 ? { way, lines: starts.map(({ line }) => line), read } : undefined;
}

function sectionFinder(outline: Outline, run: Run | undefined): (line: number) => Section | undefined {
  const sections = new Set(run?.sections);
  const title = run?.sections.find((section) => section === outline.title);
  return (line) => outline.sectionsAt(line).find((section) => sections.has(section)) ?? title;
}

/** A run's sections, and tasks with ids like theirs that have only a row or an item. */
function withStragglers(outline: Outline, run: Run): Mention[] {
  const mains = mentionsOfRun(run);
  const prefixOf = ({ id }: Mention): string => id.replace(/\d.*/, '');
  const prefixes = new Set(run.proof === 'task' ? mains.map(prefixOf).filter(Boolean) : []);
  const headed = new Set(outline.sections.map(({ name }) => name?.id));
  const like = rowsAndItemsOf(outline).filter(
    (mention) =>
      mention.sure &&
      prefixes.has(prefixOf(mention)) &&
      !headed.has(mention.id) &&
      !isNeverWork(outline.roleAt(mention.line)),
  );
  return fullestOf([...mains, ...like]);
}

/** The boxes that are work. Where they stand in phases, a phase that has none is a task itself. */
function boxesOf(
  outline: Outline,
  work: WorkBoxes,
  run: Run | undefined,
  isIn: (line: number) => Section | undefined,
): Candidate | undefined {
  const boxed = new Set(work.firm.flatMap(({ line }) => isIn(line) ?? []));
  const inside = work.all.filter(({ line }) => isIn(line));
  const isPhased = run !== undefined && run.proof !== 'hints' && inside.length * 2 > work.all.length && boxed.size > 0;
  const bare = new Set(
    isPhased ? run.sections.filter((section) => !boxed.has(section) && hasWork(outline, section)) : [],
  );
  const boxes = work.all.filter(({ line, id }) => {
    const section = isIn(line);
    return section
      ? !bare.has(section)
      : !isPhased ||
          run.proof !== 'phase' ||
          id !== undefined ||
          outline.roleAt(line) !== undefined ||
          !outline.sectionAt(line) ||
          isListOfWork(outline, line);
  });
  return candidate('boxes', boxes, () =>
    withBare(outline, checklistOf(outline.document, withRealIds(boxes)), [...bare]),
  );
}

/** Beside phases, a section of boxes is work unless it is a checklist of some other kind. */
function isListOfWork(outline: Outline, line: number): boolean {
  return !outline
    .sectionsAt(line)
    .some(({ text }) => /^(before|after|pre|post)\b|\b(readiness|compliance|review)\b/.test(wordsOf(text)));
}

function hasWork(outline: Outline, { line, end }: Section): boolean {
  return range(line + 1, end).some((each) => /\p{L}/u.test(outline.document.lines[each] ?? ''));
}

/** Where most rows stand in phases, the others are no tasks, and a phase that has none is a task itself. */
function rowsOf(
  outline: Outline,
  mentions: Mention[],
  run: Run | undefined,
  isIn: Readings['sectionAt'],
): Candidate | undefined {
  const inside = mentions.filter(({ line }) => isIn(line));
  const isPhased = run?.proof === 'phase' && inside.length * 2 > mentions.length;
  const rows = fullestOf(isPhased ? inside : mentions);
  const filled = new Set(rows.map(({ line }) => isIn(line)));
  const bare = isPhased ? run.sections.filter((section) => !filled.has(section) && hasWork(outline, section)) : [];
  return candidate('rows', rows, () => withBare(outline, namedTasksOf(outline, rows), bare));
}

function withBare(outline: Outline, tasks: Tasks, sections: Section[]): Tasks {
  if (sections.length === 0) return tasks;
  const mains = mentionsOfRun({ sections, proof: 'phase' }).map((main, index) => ({
    ...main,
    id: `${sections[index]?.name?.word.replace(' ', '-') || 'Section'}-${main.id.replace(/^\p{L}+-/u, '')}`,
  }));
  return joinTasks(tasks, namedTasksOf(outline, mains));
}

/** Among lines without ids, "S3 bucket" and "2.5 seconds" only look as if they began with one. */
function withRealIds(boxes: readonly Checkbox[]): readonly Checkbox[] {
  const areReal = boxes.filter(({ id }) => id !== undefined).length * 2 > boxes.length;
  return areReal ? boxes : boxes.map((box) => ({ ...box, id: undefined, text: box.wholeText }));
}

function wholeOf({ document, title }: Outline): Mention[] {
  const { text, line } = title ?? document.headings[0] ?? {};
  if (text === undefined || line === undefined || (!title && document.headings[0]?.end !== document.lines.length))
    return [];
  return [{ kind: 'heading', id: '1', key: 'whole', title: text, line, end: document.lines.length, sure: true }];
}
