// Finds the run of like headings that holds a plan's work.
import { BOLD_LEVEL, range } from './document.ts';
import type { Mention } from './mentions.ts';
import { familyOf, isSameTitle, keyOf, type Name } from './names.ts';
import type { Outline, Section } from './outline.ts';
import {
  isKind,
  isPutOff,
  numberedInstructions,
  sizeOf,
  topics,
  under,
  versions,
  withNewFiles,
} from './placed-sections.ts';
import { isNeverWork, wordsOf } from './roles.ts';
import { doneMarkIn } from './title-status.ts';

export interface Run {
  sections: Section[];
  /** How the plan shows that they are work: it calls them tasks, steps or phases, or it only `hints` at it. */
  proof: 'task' | 'step' | 'phase' | 'place' | 'hints';
}

interface Runs {
  /** Headings that are called tasks, steps or phases, as fine as the plan divides them. */
  named: Run | undefined;
  /** The same, undivided. */
  phases: Run | undefined;
  /** Headings that are work by where they stand, as under "Changes". */
  placed: Run | undefined;
}

const run = (sections: Section[], proof: Run['proof']): Run | undefined =>
  sections.length > 0 ? { sections, proof } : undefined;

export function runsOf(outline: Outline): Runs {
  const phases = withFeatures(outermost(outline, 'phase', 'step'), outermost(outline, 'other'));
  const divided = phases && { ...phases, sections: phases.sections.flatMap((phase) => partsOf(phase, outline)) };
  const isStepwise = divided?.proof === 'phase' && divided.sections.some((section) => isKind(section, 'step'));
  return {
    named: taskRun(outline) ?? inFull(outline, phases) ?? (isStepwise ? { ...divided, proof: 'step' } : divided),
    phases,
    placed:
      run(withNewFiles(outline, under(outline, 'work')), 'place') ??
      run(under(outline, 'approach'), 'hints') ??
      run(versions(outline), 'hints') ??
      run(numberedInstructions(outline), 'hints') ??
      run(topics(outline), 'hints'),
  };
}

/** A lone "Phase 0" or "PR 7" is no run. It may only lead into one, of F1, F2 and so on, beside it or further out. */
function withFeatures(phases: Run | undefined, others: Run | undefined): Run | undefined {
  const [first, second] = phases?.sections ?? [];
  if (!first) return others;
  if (second || !others) return phases;
  const beside = others.sections.filter(({ parent }) => parent === first.parent);
  if (beside.length > 0)
    return run(
      [first, ...beside].sort((one, other) => one.line - other.line),
      'place',
    );
  const follows = ({ line, heading }: Section): boolean => line >= first.end && heading.level < first.heading.level;
  return others.sections.every(follows) ? run([first, ...others.sections], 'hints') : phases;
}

/** Some plans sketch their phases, and then give the work in full as numbered headings under "Tasks". */
function inFull(outline: Outline, phases: Run | undefined): Run | undefined {
  const numbered = under(outline, 'work').filter(
    (section) => isKind(section, 'number') && /\b(tasks|steps)$/.test(wordsOf(section.parent?.text ?? '')),
  );
  return phases?.proof === 'phase' && numbered.length > 1 && sizeOf(numbered) > sizeOf(phases.sections)
    ? run(numbered, 'step')
    : undefined;
}

function taskRun(outline: Outline): Run | undefined {
  const called = withoutRepeats(
    outline.sections.filter(
      (section) => isKind(section, 'task') && (section.name?.word !== '' || !isNeverWork(outline.roleAt(section.line))),
    ),
  );
  if (called.length === 0) return run(outline.title && isKind(outline.title, 'task') ? [outline.title] : [], 'task');
  const isCalled = new Set(called);
  // A task with tasks in it only groups them.
  const tasks = new Set(called.filter((section) => !section.children.some((child) => isCalled.has(child))));
  const holders = new Set(called.flatMap(({ line }) => outline.sectionsAt(line)));
  const keys = new Set([...holders].flatMap(({ name }) => (name ? keyOf(name) : [])));
  const placeOf = ({ parent, heading }: Section): string => `${parent?.line} ${heading.level}`;
  const families = new Set(
    [...holders].map((section) => section.name && `${placeOf(section)} ${familyOf(section.name)}`),
  );
  const places = new Set(called.map(placeOf));
  // Beside phases that have tasks, one that has none is work too. So is DOC-1 beside IMPL-1.
  const others = outline.sections.filter((section) => {
    const { name } = section;
    if (!name || holders.has(section) || keys.has(keyOf(name)) || !hasText(section, outline)) return false;
    if (name.kind === 'other' && name.word === '') return places.has(placeOf(section));
    return isKind(section, 'phase', 'step') && families.has(`${placeOf(section)} ${familyOf(name)}`);
  });
  for (const section of others.flatMap((other) => partsOf(other, outline))) tasks.add(section);
  return run(
    [...tasks].sort((first, second) => first.line - second.line),
    'task',
  );
}

function hasText({ line, end }: Section, { document }: Outline): boolean {
  return document.lines.slice(line + 1, end).some((text) => /\p{L}/u.test(text));
}

/** Plans list their phases in brief and again in full. The longer section is the work. */
function withoutRepeats(sections: readonly Section[]): Section[] {
  const byKey = new Map<string, Section[]>();
  for (const section of sections) {
    const { name, parent } = section;
    if (!name) continue;
    const kept = byKey.get(keyOf(name)) ?? [];
    // Numbers may start again in each part of a plan. An id with letters does not.
    const twin = kept.slice(-20).find((other) => {
      const isSame = other.name?.title === name.title || !name.hasSeparator;
      if (other.parent === parent) return isSame;
      if (other.parent?.name && parent?.name && other.parent.name.kind !== 'number') return false;
      return isSame || /^[A-Z].*\d/.test(name.id) || isSameTitle(other.name?.title ?? '', name.title);
    });
    const size = (of: Section): number =>
      (of.name?.hasSeparator ? of.end - of.line : 0) / (isNeverWork(of.parent?.role) ? 100 : 1);
    if (!twin) kept.push(section);
    else if (size(section) > size(twin)) kept[kept.indexOf(twin)] = section;
    byKey.set(keyOf(name), kept);
  }
  return [...byKey.values()].flat().sort((first, second) => first.line - second.line);
}

/** The outermost headings of these kinds. Where a plan has several runs, it is the one with the most to say. */
function outermost(outline: Outline, ...kinds: Name['kind'][]): Run | undefined {
  const roots = outline.sections.filter(
    (section) =>
      isKind(section, ...kinds) &&
      !isNeverWork(outline.roleAt(section.line)) &&
      !outline.sectionsAt(section.line).some((above) => above !== section && isKind(above, ...kinds)),
  );
  const isFirm = ({ line, heading }: Section): boolean => {
    const role = outline.roleAt(line);
    return role === 'work' || (role === undefined && heading.level < BOLD_LEVEL);
  };
  const firm = roots.filter(isFirm);
  const hasFirm = firm.some((section) => !isPutOff(section));
  const pool = withoutRepeats(
    hasFirm
      ? firm
      : roots.filter(
          ({ line }) =>
            !['testing', ...(kinds.includes('other') ? ['background'] : [])].includes(outline.roleAt(line) ?? ''),
        ),
  );
  const sizes = new Map<string, number>();
  for (const section of pool.filter((each) => !isPutOff(each))) {
    const family = section.name ? familyOf(section.name) : '';
    sizes.set(family, (sizes.get(family) ?? 0) + section.end - section.line);
  }
  const [[main] = []] = [...sizes].sort(([, first], [, second]) => second - first);
  const family = pool.filter(({ name }) => name && familyOf(name) === main);
  // Where the numbers start again away from "Implementation", they count something else, such as a launch's phases.
  const placedIds = new Set(family.flatMap(({ line, name }) => (outline.roleAt(line) === 'work' ? name?.id : [])));
  const strays = new Set(
    family.flatMap(({ line, name, parent }) =>
      outline.roleAt(line) !== 'work' && placedIds.has(name?.id) ? (parent ?? []) : [],
    ),
  );
  const members = family.filter(({ parent }) => !parent || !strays.has(parent));
  const parents = new Set(members.map(({ parent }) => parent));
  const kind = members[0]?.name?.kind;
  if (kind === 'other' && members.length < 2) return undefined;
  const sections = pool.filter(({ parent }) => parents.has(parent));
  const isPlaced = members.every(({ line }) => outline.roleAt(line) === 'work');
  return run(sections, !hasFirm ? 'hints' : kind === 'step' || kind === 'phase' ? kind : isPlaced ? 'place' : 'hints');
}

/** A phase is divided where it has steps or numbers such as 2.1, unless its criteria are ticked off as a whole. */
function partsOf(phase: Section, outline: Outline): Section[] {
  if (!isKind(phase, 'phase')) return [phase];
  // One status cannot stand for parts that each have their own.
  const hasOwnStatus = ({ status, text, role }: Section): boolean =>
    !role && (status !== undefined || doneMarkIn(text) >= 0);
  const areTracked = phase.children.some((child) => child.name && hasOwnStatus(child));
  const isPart = (section: Section): boolean =>
    section.heading.level < BOLD_LEVEL &&
    !isNeverWork(outline.roleAt(section.line)) &&
    (isKind(section, 'phase', 'step', 'other') ||
      (areTracked && section.parent === phase && section.name !== undefined) ||
      (isKind(section, 'number') && /\d\.\d|^[A-Z]\.\d/.test(section.name?.id ?? '')));
  const find = (section: Section): Section[] =>
    section.children.flatMap((child) => (isPart(child) ? [child] : find(child)));
  const parts = find(phase);
  const isOwnCriterion = (line: number): boolean =>
    /^\s*[-*+] \[.\]/.test(outline.document.prose(line)) &&
    ['criteria', 'verification'].includes(outline.roleAt(line) ?? '') &&
    !parts.some((part) => part.line < line && line < part.end);
  const areSteps = parts.some((part) => part.name?.word);
  if (parts.length === 0 || (!areSteps && range(phase.line, phase.end).some(isOwnCriterion))) return [phase];
  return parts.flatMap((part) => partsOf(part, outline));
}

/** Gives each section of a run an id of its own: its number, or where numbers start again, its phase's and its own. */
export function mentionsOfRun({ sections }: Run): Mention[] {
  const isMixed = sections.some((section) => !isKind(section, 'phase'));
  const written = sections.map(({ name }) =>
    name?.kind === 'phase' && isMixed ? `${name.word}-${name.id}` : name?.id,
  );
  const repeats = new Set(written).size < written.length;
  const taken = new Map<string, Section>();
  return sections.map((section, index) => {
    const { name, line, end, text, parent } = section;
    const group = [parent, parent?.parent].find((each) => each?.name && each.name.kind !== 'number')?.name?.id;
    let id = written[index] ?? String(index + 1);
    if (repeats && group !== undefined && /^\d+$/.test(id)) id = `${group}.${id}`;
    // Two tasks side by side with one id are the writer's slip, and the planner reports it.
    const isSlip = name?.kind === 'task' && taken.get(id)?.parent === parent;
    const numbered = !name || (taken.has(id) && !isSlip);
    while (numbered && (taken.has(id) || (!name && written.includes(id)))) id = `${id}-${index + 1}`;
    taken.set(id, section);
    const key = name && id === written[index] ? keyOf(name) : `line ${line}`;
    // In "Milestone 1 (MVP)" the rest is only a remark.
    const title = name && /^[^(（]|[)）]./.test(name.title) ? name.title : text;
    return { kind: 'heading', id, key, title, line, end, sure: true, numbered };
  });
}
