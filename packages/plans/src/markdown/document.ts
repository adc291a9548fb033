import { LIMITS } from '@planfold/core';
import MarkdownIt from 'markdown-it';
import type { Source } from '../input/source.ts';
import { type Edit, LINE_END, lineEndOf, lineStarts } from '../input/text.ts';
import { splitFrontMatter } from '../input/yaml.ts';
import { tooManyTasks } from '../problems.ts';
import { innerFences } from './nested-fences.ts';

/** Lines count from 0 here, and a range's end is the first line after it. */
export interface Heading {
  level: number;
  text: string;
  line: number;
  /** The end of its section, subsections included. */
  end: number;
  parent: Heading | undefined;
}

interface Fence {
  line: number;
  end: number;
  language: string;
  content: string;
}

export interface Table {
  line: number;
  header: string[];
  rows: { cells: string[]; line: number }[];
}

/** Patterns see no more of a line than this, so that one endless line cannot make them slow. */
const LONGEST_LINE = 4000;
const COMMENT = /^[ \t]*<!--[^]*?(-->|$(?![^]))/gm;
/** "**Step 2: Title**" alone on its line serves as a heading, below all real ones. */
const BOLD_HEADING = /^(?:✅ )?\*\*(?:✅ )?(?:(Phase|Stage|Milestone)|Step) \d[^*]*\*\*[^*`]{0,30}$/;
const TITLE_ITEM = /^[-*+] (\[.\] )?(\w{1,3}\d\. \*\*|\*\*\p{L}+ ?\d).*\*\*[^*]{0,30}$/u;
export const BOLD_LEVEL = 7;

const parsed = new WeakMap<Source, Markdown>();

/** The block structure of a Markdown plan, with the means to edit single lines of it. */
export class Markdown {
  /** Without front matter and comments, which are left blank. */
  readonly lines: string[];
  readonly headings: Heading[] = [];
  readonly tables: Table[] = [];
  /** By their first line. */
  readonly fences = new Map<number, Fence>();
  /** All up to the end of the front matter, so that its lines keep their numbers. */
  readonly frontMatter: string;
  readonly #code = new Set<number>();
  readonly #underlined = new Set<number>();
  readonly #headingAbove: (Heading | undefined)[] = [];
  #starts: number[] | undefined;
  #tableByRow: Map<number, Table> | undefined;

  /** Undefined for a file that is not text. Several readers may ask, and it is parsed once. */
  static of(source: Source): Markdown | undefined {
    if (source.syntax !== 'text') return undefined;
    if (!parsed.has(source)) parsed.set(source, new Markdown(source));
    return parsed.get(source);
  }

  private constructor(readonly source: Source) {
    if (hasTooManyBoxes(source.text)) throw tooManyTasks(source.path);
    const front = splitFrontMatter(source);
    // Without a key, the dashes are only rules.
    this.frontMatter =
      front && /^\s*(#.*\s+)?[\w-]+:/.test(front.text) && !/^(##+|[-*+] \[.\]) /m.test(front.text)
        ? source.text.slice(0, front.end)
        : '';
    const blank = (text: string): string => text.replace(/[^\r\n]/g, ' ');
    const visible = (blank(this.frontMatter) + source.text.slice(this.frontMatter.length)).replace(
      COMMENT,
      (comment, end) => (end ? blank(comment) : comment),
    );
    this.lines = visible.replace(/[\u00A0\u3000]/g, ' ').split(LINE_END);
    this.#readBlocks();
    // Text pasted from a word processor has these for bullets.
    for (const [line, text] of this.lines.entries())
      if (!this.#code.has(line)) this.lines[line] = text.replace(/^([ \t]*)[•◦▪‣●○][ \t]/, '$1- ');
    const coloured = this.lines.findIndex((line, index) => line.startsWith('\u001b') && !this.#code.has(index));
    if (coloured >= 0) {
      const message = "This line starts with a terminal's colour code, which hides what it is. Remove the code.";
      source.problems.error('not_text', { file: source.path, line: coloured + 1 }, message);
    }
  }

  /** A line to match patterns against: empty inside a code block. */
  prose(line: number): string {
    return this.#code.has(line) ? '' : (this.lines[line] ?? '').slice(0, LONGEST_LINE).trimEnd();
  }

  /** The headings that a line stands under, the nearest first. */
  headingsAbove(line: number): Heading[] {
    const chain: Heading[] = [];
    for (let heading = this.#headingAbove[line]; heading; heading = heading.parent) chain.push(heading);
    return chain;
  }

  tableWithRow(line: number): Table | undefined {
    this.#tableByRow ??= new Map(this.tables.flatMap((table) => table.rows.map((row) => [row.line, table] as const)));
    return this.#tableByRow.get(line);
  }

  isHeading(line: number): boolean {
    return this.#headingAbove[line]?.line === line;
  }

  /** The texts of the outermost list items without a box on these lines. */
  itemsOn(lines: readonly number[]): string[] {
    return lines.flatMap((line) => /^(?:\d+[.)]|[-*+]) +(?!\[.?\])(\S.*)/.exec(this.prose(line))?.[1] ?? []);
  }

  /** Whether a list item is a bold title with labelled paragraphs below it, which makes it a heading in all but name. */
  headsParagraphs(line: number): boolean {
    return (
      TITLE_ITEM.test(this.prose(line)) &&
      this.prose(line + 1) === '' &&
      /^\*\*[^*]+(:\*\*|\*\*:)/.test(this.prose(line + 2))
    );
  }

  /** The end of the list item that starts here: what is indented under it, and lines that run on from it. */
  endOfItem(start: number): number {
    if (this.headsParagraphs(start)) {
      let next = start + 1;
      while (next < this.lines.length && !this.isHeading(next) && !this.headsParagraphs(next)) next++;
      return next;
    }
    const indent = indentOf(this.lines[start] ?? '');
    let end = start + 1;
    for (let line = end; line < this.lines.length && !this.isHeading(line); line++) {
      const text = this.lines[line] ?? '';
      if (text.trim() === '') continue;
      const runsOn = line === end && !/^\s*([-*+#|>]|\d+[.)]\s|\[.?\])/.test(text);
      if (indentOf(text) <= indent && !runsOn && !(this.#code.has(line) && this.#code.has(end - 1))) break;
      end = line + 1;
    }
    return end;
  }

  /** The end of a line that an editor wrapped. A list marker, a label or a code block starts something new. */
  endOfSentence(start: number): number {
    let end = start + 1;
    while (
      /^\s*[\p{L}\p{N}`("']/u.test(this.prose(end)) &&
      !/^\s*(\d+[.)]\s|[\p{L}_ ]{1,24}[:：](?!\d))/u.test(this.prose(end))
    )
      end++;
    return end;
  }

  /** These lines as text, without their common indentation. `replaced` holds other text for some of them. */
  text(lines: readonly number[], replaced?: ReadonlyMap<number, string>): string {
    const texts = lines.map((line) => (replaced?.get(line) ?? this.lines[line] ?? '').trimEnd());
    const indent = texts.reduce((least, text) => (text ? Math.min(least, text.search(/\S/)) : least), Infinity);
    const joined = texts.map((text) => (/^\s*-{3,}$/.test(text) ? '' : text.slice(indent))).join('\n');
    return joined.replace(/\n{3,}/g, '\n\n').trim();
  }

  edit(line: number, column: number, length: number, text: string): Edit {
    this.#starts ??= lineStarts(this.source.text);
    const start = (this.#starts[line] ?? 0) + column;
    return { start, end: start + length, text };
  }

  cellOf(line: number, index: number): string {
    const { start = 0, end = 0 } = this.editCell(line, index, String) ?? {};
    return this.source.text.slice(start, end).trim();
  }

  /** Rewrites one cell of a table's row, and keeps its padding. Undefined when the row stops short of it. */
  editCell(line: number, index: number, change: (text: string) => string): Edit | undefined {
    const row = this.lines[line] ?? '';
    const start = /^[\s>]*\|?/.exec(row)?.[0].length ?? 0;
    const cells = row.slice(start).split(/(?<!\\)\|/);
    const cell = cells[index];
    if (cell === undefined || (index === cells.length - 1 && cell.trim() === '')) return undefined;
    const column = cells.slice(0, index).reduce((sum, before) => sum + before.length + 1, start);
    const text = cell.trim();
    if (text === '') return this.edit(line, column, cell.length, ` ${change(text)} `);
    return this.edit(line, column + cell.indexOf(text), text.length, change(text));
  }

  addLineAfter(start: number, text: string): Edit {
    const line = this.#underlined.has(start) ? start + 1 : start;
    return this.edit(line, this.lines[line]?.length ?? 0, 0, lineEndOf(this.source.text) + text);
  }

  #readBlocks(): void {
    // In plans, indentation means nesting and a row of dashes is a rule, whatever CommonMark makes of them.
    const parser = new MarkdownIt().disable(['code', 'lheading', 'reference', 'inline']);
    const quoted = innerFences(this.lines);
    const shown = this.lines.map((text, line) =>
      quoted.has(line) ? text.replace(/[`~]/g, "'") : text.slice(0, LONGEST_LINE),
    );
    const tokens = parser.parse(shown.join('\n'), {});
    let cells: string[] = [];
    for (const [index, { type, map, tag, content, info, level }] of tokens.entries()) {
      const [line = 0, end = 0] = map ?? [];
      const inner = tokens[index + 1]?.content ?? '';
      if (type === 'heading_open') this.#addHeading(Number(tag.slice(1)), inner, line);
      else if (type === 'paragraph_open' && level === 0) this.#addHeadingsInText(line, end);
      else if (type === 'fence') this.#addFence({ line, end, language: info.trim().toLowerCase(), content }, quoted);
      else if (type === 'thead_open') this.tables.push({ line, header: (cells = []), rows: [] });
      else if (type === 'tr_open' && tokens[index + 1]?.type === 'td_open')
        this.tables.at(-1)?.rows.push({ cells: (cells = []), line });
      else if (type === 'th_open' || type === 'td_open') cells.push(inner);
    }
    const byLine = new Map(this.headings.map((heading) => [heading.line, heading]));
    for (const line of this.lines.keys()) this.#headingAbove.push(byLine.get(line) ?? this.#headingAbove.at(-1));
  }

  #addHeading(level: number, text: string, line: number): void {
    let parent = this.headings.at(-1);
    for (; parent && parent.level >= level; parent = parent.parent) parent.end = line;
    this.headings.push({ level, text, line, end: this.lines.length, parent });
  }

  #addHeadingsInText(start: number, end: number): void {
    const [title, under] = [this.prose(start), this.prose(start + 1)];
    // Three dashes after a sentence are meant as a rule, and a longer row as an underline.
    const isFitted = /^-{3,}$/.test(under) && (under.length > 3 || title.length < 8) && !/[.。]$/.test(title);
    if (isFitted || /^={3,}$/.test(under)) {
      this.#addHeading(isFitted ? 2 : 1, title.trim(), start);
      this.#underlined.add(start);
      this.lines[start + 1] = ' '.repeat(this.lines[start + 1]?.length ?? 0);
    }
    for (const line of range(this.#underlined.has(start) ? start + 2 : start, end)) {
      const [text, phase] = BOLD_HEADING.exec(this.prose(line)) ?? [];
      if (text) this.#addHeading(BOLD_LEVEL + (phase ? 0 : 1), text, line);
    }
  }

  #addFence(fence: Fence, quoted: ReadonlySet<number>): void {
    const { line: start, end, content } = fence;
    this.fences.set(start, fence);
    for (let line = start; line < end; line++) this.#code.add(line);
    const isClosed = end - start > 1 && /^[\s>]*(```|~~~)/.test(this.lines[end - 1] ?? '');
    if (!isClosed && /^[ \t]*([-*+] \[.\]|##+) /m.test(content)) {
      const message = 'This code block is never closed, and hides the tasks after it. Close it with ```.';
      this.source.problems.error('unclosed_code_block', { file: this.source.path, line: start + 1 }, message);
    } else if (/^##+ (Task|Step|Phase) \d/m.test(content)) {
      const isInDoubt = /^\s*```/m.test(content)
        ? !/^\s*(````|~~~)/.test(this.lines[start] ?? '')
        : range(start, end).some((line) => quoted.has(line));
      const message = `This code block holds fences and a task's heading, and was read as ending on line ${end}. If it ends sooner, fence it with four backticks.`;
      if (isInDoubt)
        this.source.problems.warn('nested_code_block', { file: this.source.path, line: start + 1 }, message);
    }
  }
}

/** Counted before parsing, so that the refusal is quick. */
function hasTooManyBoxes(text: string): boolean {
  const box = /^[-*+] \[.\]/gm;
  let count = 0;
  while (count <= LIMITS.tasks && box.test(text)) count++;
  return count > LIMITS.tasks;
}

export function indentOf(line: string): number {
  return (/^[ \t]*/.exec(line)?.[0] ?? '').replaceAll('\t', '    ').length;
}

export function range(start: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, index) => start + index);
}

/** Without bold marks, and with links as their text. */
export function plain(text: string): string {
  return text
    .replace(/(?<!\\)\[([^[\]]+)\]\([^()]*\)/g, '$1')
    .replace(/(?<![/*])\*\*(?![/*])/g, '')
    .trim();
}
