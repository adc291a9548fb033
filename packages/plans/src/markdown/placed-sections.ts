// Headings that nothing calls tasks, and that are work by where they stand or what they say.
import { pathsInProse } from '../fields/files.ts';
import { BOLD_LEVEL, range } from './document.ts';
import type { Name } from './names.ts';
import type { Outline, Section } from './outline.ts';
import { asksForChange, isInstruction, isNeverWork, type Role, saysWhy, wordsOf } from './roles.ts';

export const isKind = ({ name }: Section, ...kinds: Name['kind'][]): boolean =>
  name !== undefined && kinds.includes(name.kind);
export const isPutOff = (section: Section | undefined): boolean =>
  section !== undefined && (section.status === 'skipped' || isPutOff(section.parent));

function isFile({ text }: Section): boolean {
  return pathsInProse(text.replace(/[[\]]/g, ' ')).length > 0;
}

/** Whether its title or its first lines give a file to change. */
export function namesFile({ document }: Outline, section: Section): boolean {
  const opening = range(section.line + 1, Math.min(section.children[0]?.line ?? section.end, section.line + 6));
  return isFile(section) || opening.some((line) => /^\W*(files?|文件)\W{0,2}[:：]/i.test(document.prose(line)));
}

/** Among changes, "Dependencies" is one too when it says what to install. Goals and rules only sound like that. */
function givesOrders({ document }: Outline, { text, line, end }: Section): boolean {
  const items = document.itemsOn(range(line + 1, end));
  return !saysWhy(text) && items.filter(asksForChange).length * 2 > items.length;
}

/** A roadmap's releases. */
export function versions(outline: Outline): Section[] {
  const found = outline.sections.filter(
    ({ text, line }) =>
      /^[^\p{L}\d]*((v|version )\d+|\d+\.\d+)\.[\dx]/iu.test(text) &&
      [undefined, 'work'].includes(outline.roleAt(line)),
  );
  return found.length > 1 ? found.filter(({ parent }) => parent === found[0]?.parent) : [];
}

export function sizeOf(sections: readonly Section[]): number {
  return sections.reduce((sum, { line, end }) => sum + end - line, 0);
}

/** The headings under those that have this role. Where they only group files or numbers, it is the ones inside. */
export function under(outline: Outline, role: Role): Section[] {
  const isWork = (section: Section): boolean =>
    section.heading.level < BOLD_LEVEL &&
    !isNeverWork(section.role) &&
    (section.name
      ? !/^(overview|summary|goals?|context|background)$/.test(wordsOf(section.text))
      : (section.role !== 'background' || givesOrders(outline, section)) &&
        !/^(option|alternative)\b/i.test(section.text) &&
        !/ (strategy|order|plan)$/.test(wordsOf(section.text)));
  const inside = (holder: Section): Section[] => {
    const children = holder.children.filter(isWork);
    // "6.1" under "6. Design" only has its place in the document.
    const isTopic = ({ text }: Section): boolean => holder.name !== undefined && !isInstruction(text);
    if (role === 'approach' && children.every((child) => isTopic(child) && !namesFile(outline, child))) return [];
    const marked = children.filter((child) => child.name ?? isFile(child));
    return children.flatMap((child) => {
      if (child.name && child.role !== 'work') return [child];
      const groups =
        child.role === 'work' ||
        child.role === 'approach' ||
        (!isFile(child) && child.children.some((inner) => inner.name ?? isFile(inner)));
      const inner = groups ? inside(child) : [];
      if (inner.length > 0) return inner;
      return child.role === 'work' || child.role === 'approach' || (role === 'approach' && marked.length === 0)
        ? []
        : [child];
    });
  };
  const holders = outline.sections.filter((section) => {
    const above = outline.sectionsAt(section.line).slice(1);
    return (
      section.role === role &&
      !isPutOff(section) &&
      !above.some((each) => each.role === role || isNeverWork(each.role) || isKind(each, 'task', 'step', 'phase'))
    );
  });
  const found = holders.map(inside).filter((sections) => sections.length > 0);
  // A second approach or order of work tells the same work again, while files to create and to modify add up.
  return role === 'work' || found.flat().every(isFile)
    ? found.flat()
    : (found.sort((first, second) => sizeOf(second) - sizeOf(first))[0] ?? []);
}

/** Where the changes go file by file, a new file is often described apart from them, as under "Architecture". */
export function withNewFiles(outline: Outline, changes: Section[]): Section[] {
  if (changes.length === 0 || !changes.every(isFile)) return changes;
  const namesOf = ({ text }: Section): string[] => pathsInProse(text).map((path) => path.replace(/.*\//, ''));
  const changed = new Set(changes.flatMap(namesOf));
  const held = new Set(changes.flatMap(({ line }) => outline.sectionsAt(line)));
  const isChange = new Set(changes);
  const added = outline.sections.filter(
    (section) =>
      /^\W*(new\b|create\b|新增|新建)/i.test(section.text) &&
      namesOf(section).some((name) => !changed.has(name)) &&
      !held.has(section) &&
      !outline.sectionsAt(section.line).some((above) => isChange.has(above)) &&
      !isNeverWork(outline.roleAt(section.line)) &&
      !isPutOff(section),
  );
  return [...changes, ...added].sort((first, second) => first.line - second.line);
}

/** Background is numbered too, so numbers at the top need more to show that they are work. */
export function numberedInstructions(outline: Outline): Section[] {
  const numbered = outline.sections.filter(
    (section) =>
      isKind(section, 'number') &&
      !outline.sectionsAt(section.line).some((above) => above !== section && above.name) &&
      [undefined, 'testing'].includes(outline.roleAt(section.line)),
  );
  const asking = numbered.filter((section) => isInstruction(section.text) || namesFile(outline, section));
  // Where the background goes without numbers, they are kept for the work.
  const background = outline.sections.filter(
    ({ role, parent }) => !parent && (role === 'background' || isNeverWork(role)),
  );
  const areSetApart = numbered.length > 1 && background.length > 0 && background.every(({ name }) => !name);
  const areListed =
    outline.isList &&
    numbered.length > 2 &&
    numbered.every(({ children }) => children.length === 0) &&
    background.every(({ name }) => !name);
  return areSetApart || areListed || (asking.length >= 2 && asking.length * 2 >= numbered.length) ? numbered : [];
}

/** Plain headings are work where most are instructions, or in a list of things to do, where most explain one thing. */
export function topics(outline: Outline): Section[] {
  const { document, sections, isList } = outline;
  const leaves = sections.filter(({ children, line }) => children.length === 0 && outline.roleAt(line) === undefined);
  const explains = ({ line, end }: Section): boolean => {
    const lines = range(line + 1, end).filter((each) => document.prose(each) !== '');
    const opening = document.prose(lines[0] ?? -1);
    const prose = lines.filter((each, index) => {
      const text = document.prose(each);
      return /^(?!https?:)[\p{L}`]/u.test(text) && (index === 0 || !/[:：]$/.test(text));
    });
    // A line or two before a list only lead into it, and then its items are the things to do.
    if (prose.includes(lines[0] ?? -1) && prose.length < 3 && document.itemsOn(lines).length > 1) return false;
    return /^([\p{L}`]|([-*+] )?\*\*[^*]{1,20}([:：]\*\*|\*\*[:：])|[-*+] \p{Script=Han}{2,4}[:：])/u.test(opening);
  };
  const telling = leaves.filter(
    (leaf) => asksForChange(leaf.text) || namesFile(outline, leaf) || (isList && explains(leaf)),
  );
  if (telling.length * 2 < leaves.length || telling.every(isPutOff)) return [];
  if (isList) return leaves;
  if (telling.length < 2) return [];
  // What the headings of one section show says nothing of the chapters around it.
  const holder = telling[0]?.parent;
  return holder && telling.every(({ parent }) => parent === holder)
    ? leaves.filter(({ line }) => holder.line < line && line < holder.end)
    : leaves;
}
