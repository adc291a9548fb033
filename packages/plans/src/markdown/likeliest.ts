// Which reading of a document is the likeliest, and whether another is plausible too.
import { pathsInProse } from '../fields/files.ts';
import { range } from './document.ts';
import { labelsOn } from './labels.ts';
import { USUAL } from './names.ts';
import type { Outline, Part, Section } from './outline.ts';
import { isKind, namesFile } from './placed-sections.ts';
import type { Candidate, Readings } from './readings.ts';
import { asksForChange, isNeverWork, wordsOf } from './roles.ts';
import type { Run } from './work-sections.ts';

/** With a rival comes a warning. A reading that is its own rival is a guess with no other to offer. */
type Choice = [likeliest?: Candidate | undefined, rival?: Candidate | undefined];

export function likeliestOf(outline: Outline, readings: Readings): Choice {
  return readings.run ? withHeadings(outline, readings, readings.run) : withoutHeadings(outline, readings);
}

function withHeadings(outline: Outline, readings: Readings, { proof, sections: headings }: Run): Choice {
  const { found, sectionAt, boxes: work } = readings;
  const { sections, boxes, rows, items, whole } = found;
  const inside = work.firm.filter(({ line }) => sectionAt(line));
  const outside = work.all.filter(({ line }) => !sectionAt(line));
  const listed = outside.filter(({ line }) => outline.roleAt(line) === 'work');
  const haveIds = headings.some(({ name }) => USUAL.test(name?.id ?? ''));

  // A list that someone keeps ticking is where the plan's state is, and running the sections would redo that work.
  if (inside.length === 0 && !haveIds && listed.some(({ status }) => status === 'completed')) return [boxes, sections];
  if (proof === 'task' || proof === 'step') {
    // A heading such as "Task 2 notes" does not turn a checklist into a plan of one task.
    const isStray = !haveIds && (headings.length === 1 || headings.every(({ name }) => !name?.hasSeparator));
    return [isStray && inside.length === 0 && outside.length > headings.length ? boxes : sections];
  }

  const rowsInside = rows?.lines.filter(sectionAt).length ?? 0;
  if (rowsInside > inside.length && rowsInside >= headings.length) return [rows];
  if (rows && areTracked(readings) && proof !== 'phase') return [rows, sections];

  const boxed = new Set(inside.map(({ line }) => sectionAt(line)));
  const open = headings.filter((section) => boxed.has(section) || section.status === undefined);
  const areSteps =
    headings.filter((section) => boxed.has(section) && tellsHow(outline, section)).length * 2 > boxed.size;
  if (boxed.size > 0 && boxed.size * 2 >= open.length && !areSteps) return [boxes];
  if (proof === 'hints' && work.all.length > 0) {
    // One untouched checklist that nothing calls work weighs less than a run of sections.
    const isAside =
      listed.length === 0 &&
      headings.length > 2 &&
      work.all.every(({ status }) => status === 'pending') &&
      new Set(work.all.map(({ line }) => outline.sectionAt(line))).size === 1 &&
      work.all.every(({ line, text }) => outline.sectionAt(line) && !asksForChange(text));
    return isAside ? [sections, boxes] : [boxes, sections];
  }
  if (proof === 'place' && listed.length > 1)
    return headings.every(({ name }) => name) ? [sections, boxes] : [boxes, sections];
  if (proof === 'hints' && (rows ?? readings.isListFirm)) return [rows ?? items, sections];

  if (inside.length > 0) return [sections, boxes];
  if (proof === 'place' && areRemarksOnList(outline, readings, headings)) return [items, sections];
  if (proof === 'phase' && headings.length === 1 && items?.lines.every(sectionAt)) return [items, sections];
  if (readings.hasOtherRun) return [sections, found.headings];
  return [
    sections,
    proof === 'hints' ? (items?.lines.every(sectionAt) === false ? items : (whole ?? sections)) : undefined,
  ];
}

function withoutHeadings(outline: Outline, readings: Readings): Choice {
  const { found, boxes: work, isListFirm, isPlan } = readings;
  const { rows, boxes, items, whole, 'all-boxes': allBoxes } = found;
  const tableRows = readings.rows.filter(({ kind }) => kind === 'row').length;
  if (rows && (!boxes || tableRows * (areTracked(readings) ? 2 : 1) > work.firm.length)) return [rows];
  if (items && (!boxes || (isListFirm && work.firm.length === 0)))
    return [items, isListFirm ? undefined : (whole ?? items)];
  if (boxes) return [boxes, work.firm.length === 0 ? (whole ?? boxes) : undefined];

  const saysWhatToDo =
    allBoxes !== undefined ||
    /[/\\]\.claude[/\\]plans[/\\]/.test(outline.document.source.path) ||
    (isPlan &&
      (outline.sections.some(({ role }) => role === 'work' || role === 'verification' || role === 'approach') ||
        namesSourceFiles(outline)));
  if (!saysWhatToDo) return [];
  return [whole ?? allBoxes, allBoxes ?? whole];
}

/** In any language, a plan that speaks of several files is about changing them. */
function namesSourceFiles({ document }: Outline): boolean {
  const paths = document.lines.flatMap((_, line) => pathsInProse(document.prose(line)));
  return new Set(paths.filter((path) => /\.(?!md$)\w+$/.test(path))).size > 2;
}

/** Under "Steps", a plain heading or two after a longer numbered list only add remarks to it. */
function areRemarksOnList(outline: Outline, { found, isListFirm }: Readings, headings: readonly Section[]): boolean {
  const holder = headings[0]?.parent;
  const steps = found.items?.lines.filter((line) => outline.sectionAt(line) === holder) ?? [];
  return (
    isListFirm &&
    steps.length > headings.length * 2 &&
    headings.every((section) => !section.name && !asksForChange(section.text) && !namesFile(outline, section))
  );
}

/** Whether the rows say how far each is, or what it waits for. */
function areTracked({ rows }: Readings): boolean {
  return rows.some(({ columns = {} }) => 'status' in columns || 'depends_on' in columns);
}

/** Whether a section gives code, files or instructions of its own, so that its boxes are more likely its steps than tasks. */
function tellsHow(outline: Outline, section: Section): boolean {
  const { document } = outline;
  const { line, end } = section;
  const lines = range(line + 1, end);
  // A phase has a status too, but any other section that has one, or is about one file, is one piece of work.
  const hasStatus = lines.slice(0, 4).some((each) => labelsOn(document, each).some(({ key }) => key === 'status'));
  if (!isKind(section, 'phase') && (hasStatus || namesFile(outline, section))) return true;
  const labelOf = (each: number): Part | undefined => outline.partsAt(each).find((part) => part.line > line);
  const listed = lines.filter((each) =>
    /^(tasks|steps|to ?do|checklist|任务|步骤)$/.test(wordsOf(labelOf(each)?.text ?? '')),
  );
  if (listed.some((each) => /^\s*\S+ \[.\]/.test(document.prose(each)))) return false;
  const tells = (each: number): boolean =>
    (document.fences.has(each) && !/^\s/.test(document.lines[each] ?? '') && !isNeverWork(outline.roleAt(each))) ||
    /^\W{0,2}Files?\b[^:]{0,20}:/.test(document.prose(each));
  const ofWork = lines.filter((each) => [undefined, 'work'].includes(labelOf(each)?.role));
  return (
    lines.some(tells) ||
    document.itemsOn(listed).length > 0 ||
    document.itemsOn(ofWork).filter(asksForChange).length > 1
  );
}
