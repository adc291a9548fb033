// What each line of a plan belongs to: the headings and the label above it, and what they say.
import { quote } from '../problems.ts';
import { type Heading, indentOf, type Markdown, plain, range } from './document.ts';
import { keyOf, type Name, nameOf } from './names.ts';
import { isInstruction, isNeverWork, type Role, roleOf } from './roles.ts';
import { statusInTitle } from './title-status.ts';

/** A heading, or a label such as "**Acceptance criteria:**" that stands over a list. */
export interface Part {
  text: string;
  line: number;
  name: Name | undefined;
  role: Role | undefined;
  /** What its words say of all under it. */
  status: ReturnType<typeof statusInTitle>;
}

export interface Section extends Part {
  heading: Heading;
  end: number;
  parent: Section | undefined;
  children: Section[];
}

const ITEM = /^\s*(?:[-*+]|\d+[.)])\s+/;
const LABEL =
  /^(?:\p{Extended_Pictographic}\uFE0F?\s*)?(?:(\*\*|__)[^*_]{2,80}\1\s*(?:\([^()]*\))?[:：]?|[^\s|>[`][^:：]{1,60}[:：][*_]?)$/u;

const NAMES_LIST = /(?<![a-z])(to-?dos?|roadmap|backlog)(?![a-z])|^tasks\b|待办|路线图/i;

const outlines = new WeakMap<Markdown, Outline>();

export class Outline {
  /** Every heading but the document's title, which says nothing about what is work. */
  readonly sections: Section[] = [];
  /** Those that stand in no other. */
  readonly outermost: Section[];
  readonly title: Section | undefined;
  /** Whether the file is only a list of things to do, so that its headings are topics or the things themselves. */
  readonly isList: boolean;
  readonly #byHeading = new Map<Heading, Section>();
  readonly #labels = new Map<number, Part>();

  static of(document: Markdown): Outline {
    const outline = outlines.get(document) ?? new Outline(document);
    outlines.set(document, outline);
    return outline;
  }

  private constructor(readonly document: Markdown) {
    const [first] = document.headings;
    // Before others of its level, "# Phase 1" or "# Done" is a section like them. So is any heading after a list.
    const isTitle =
      first?.level === 1 &&
      document.itemsOn(range(0, first.line)).length < 3 &&
      (first.end === document.lines.length ||
        !(['task', 'step', 'phase'].includes(nameOf(first.text)?.kind ?? '') || statusInTitle(first.text, true)));
    for (const heading of document.headings) {
      const { text, line, end } = heading;
      const parent = heading.parent && this.#byHeading.get(heading.parent);
      const section: Section = { ...partOf(text, line), heading, end, parent, children: [] };
      if (heading === first && isTitle) this.title = { ...section, status: statusInTitle(text, true) };
      else {
        this.#byHeading.set(heading, section);
        this.sections.push(section);
        parent?.children.push(section);
      }
    }
    this.isList = NAMES_LIST.test(document.source.name);
    this.#freeTasks();
    this.outermost = this.sections.filter(({ parent }) => !parent);
    this.#findLabels();
  }

  sectionAt(line: number): Section | undefined {
    const heading = this.document.headingsAbove(line)[0];
    return heading && this.#byHeading.get(heading);
  }

  /** The sections that a line stands in, the nearest first. A heading's line stands in its own. */
  sectionsAt(line: number): Section[] {
    const chain: Section[] = [];
    for (let section = this.sectionAt(line); section; section = section.parent) chain.push(section);
    return chain;
  }

  /** The same, after its label. */
  partsAt(line: number): Part[] {
    const label = this.#labels.get(line);
    return [...(label ? [label] : []), ...this.sectionsAt(line)];
  }

  /** These lines by their nearest part. */
  groupByPart(lines: readonly number[]): Map<Part | undefined, number[]> {
    const byPart = new Map<Part | undefined, number[]>();
    for (const line of lines) {
      const [part] = this.partsAt(line);
      if (!byPart.has(part)) byPart.set(part, []);
      byPart.get(part)?.push(line);
    }
    return byPart;
  }

  /** The part that says what a line is: one that is never work holds for all under it, and otherwise the nearest. */
  ruleAt(line: number): Part | undefined {
    const parts = this.partsAt(line);
    const task = parts.findIndex(({ name }) => name?.kind === 'task' && name.word !== '');
    const inside = task < 0 ? parts : parts.slice(0, task);
    return inside.findLast(({ role }) => isNeverWork(role)) ?? inside.find(({ role }) => role);
  }

  roleAt(line: number): Role | undefined {
    return this.ruleAt(line)?.role;
  }

  /** Writers often go from "## Out of scope" straight to "### Task 1". A section with text of its own and every task only precedes them. */
  #freeTasks(): void {
    const tasks = this.sections.filter(({ name }) => name?.kind === 'task');
    const [first] = tasks;
    const holder = first?.parent;
    if (
      !first?.name ||
      !holder ||
      holder.name?.word ||
      holder.role === 'work' ||
      !/^\D*0*[01]$/.test(keyOf(first.name))
    )
      return;
    const hasText = this.document.lines.slice(holder.line + 1, first.line).some((text) => /\p{L}/u.test(text));
    if (!hasText || tasks.some(({ line }) => line >= holder.end)) return;
    const freed = holder.children.splice(holder.children.indexOf(first));
    for (const section of freed) section.parent = holder.parent;
    holder.parent?.children.splice(holder.parent.children.indexOf(holder) + 1, 0, ...freed);
    holder.end = first.line;
  }

  #findLabels(): void {
    let open: { part: Part; indent: number; isItem: boolean; hasList: boolean } | undefined;
    for (const line of this.document.lines.keys()) {
      const prose = this.document.prose(line);
      const [marker = ''] = ITEM.exec(prose) ?? [];
      const indent = indentOf(prose);
      if (open && prose !== '') {
        const isOutside = open.isItem ? indent <= open.indent : indent < open.indent;
        const isNewText = !marker && indent <= open.indent && (open.hasList || /^\s*(\*\*|---)/.test(prose));
        if (isOutside || isNewText || this.document.isHeading(line)) open = undefined;
        else open.hasList ||= marker !== '';
      }
      const text = prose.slice(marker.length).trim();
      const part = !this.document.isHeading(line) && LABEL.test(text) ? partOf(text, line) : undefined;
      // Under "Success criteria:", a label such as "Backend:" changes nothing.
      if (part && !(open && (marker || indent > open.indent || !open.hasList) && !part.role))
        open = { part, indent, isItem: marker !== '', hasList: false };
      if (open) this.#labels.set(line, open.part);
    }
  }
}

/** A part as a message names it. */
export function placeOf({ text, line }: Part): string {
  return `${quote(text)} (line ${line + 1})`;
}

function partOf(written: string, line: number): Part {
  const text = plain(written).replace(/[:：]$/, '');
  const name = nameOf(text);
  const status = statusInTitle(text);
  // "Phase 5: Testing" and "Add release notes" are work, while "Phase 1 Success Criteria" is what it says.
  if (name && name.kind !== 'number') {
    const role = name.hasSeparator || name.kind === 'task' ? undefined : roleOf(name.title);
    return role && role !== 'testing' && role !== 'approach'
      ? { text, line, name: undefined, role, status }
      : { text, line, name, role: undefined, status };
  }
  const role = roleOf(text);
  const isAsked =
    isInstruction(text) &&
    !/^(test|verify|build|change|fix) \S+$|^check (before|after) |^..的?文件$/i.test(name?.title ?? text);
  return { text, line, name, role: isAsked && role !== 'work' ? undefined : role, status };
}
