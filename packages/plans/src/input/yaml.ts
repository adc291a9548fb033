import { type JsonObject, LIMITS, MOST_SYNTAX_ERRORS } from '@planfold/core';
import { type Document, isAlias, isMap, isNode, isScalar, isSeq, parseAllDocuments, type YAMLMap } from 'yaml';
import { Unreadable } from '../problems.ts';
import { setOwn } from './json.ts';
import type { Source } from './source.ts';
import { type Edit, lineEndOf, lineFinder } from './text.ts';

/** Cursor writes a plan's id above the front matter, and some projects a licence. */
const OPENING_COMMENTS = /\s*<!--[^]*?-->/gy;
const FRONT_MATTER = /(\s*---[^\S\r\n]*(?:\r\n|\r|\n))([^]*?)^---[^\S\r\n]*$/my;
/** A value that begins on its key's line or after a dash, and is no block. */
const INLINE_VALUE = /^([ \t]*(?:(?:- +)?[\w-]+: +|- +))([^\s|>].*)/;
const HOLDS_PROSE = /^(title|content|text|summary|description|overview|tasks?|todos?|steps|\w*criteria)$/i;
/** What only text would hold, and YAML allows only in quotes. */
const NEEDS_QUOTES = /^[@`%*]|^[^"'[{].*:(\s|$)|^(".*"|'.*'|\[.*\])\s*[^\s#,]/;
/** Aliases of aliases can stand for billions of values. */
const MOST_VALUES = 5_000_000;

/** A YAML file, or a Markdown file's front matter, as plain values that know their place in the file. */
export class Yaml {
  /** One for each document that is not empty. */
  readonly values: unknown[];
  readonly #maps = new Map<unknown, YAMLMap>();
  readonly #items = new Map<unknown, number[]>();
  readonly #aliased = new Set<unknown>();
  readonly #lineAt: (offset: number) => number;
  #values = 0;

  static frontMatterOf(source: Source, keys = /^/): Yaml | undefined {
    const front = splitFrontMatter(source);
    return front && Yaml.partOf(source, keys, front.text, front.start);
  }

  /** Parses only the entries that begin with these keys, so that a fault in another does no harm. */
  static partOf(source: Source, keys: RegExp, text = source.text, start = 0): Yaml {
    const entries = text.split(/^(?=[\w-]+:)/m);
    const wanted = entries.map((entry) => (keys.test(entry) ? entry : entry.replace(/[^\r\n]/g, ' ')));
    return new Yaml(source, wanted.join(''), start);
  }

  constructor(
    readonly source: Source,
    text = source.text,
    private readonly offset = 0,
  ) {
    this.#lineAt = lineFinder(source.text);
    this.values = this.#parse(tidied(text))
      .map((document) => this.#read(document.contents, document, 0))
      .filter((value) => value !== null);
  }

  get value(): unknown {
    return this.values[0];
  }

  /** The line of a mapping, or of a list's item. */
  lineOf(holder: unknown, index?: number): number | undefined {
    const start = index === undefined ? this.#maps.get(holder)?.range?.[0] : this.#items.get(holder)?.[index];
    return start === undefined ? undefined : this.#lineAt(this.offset + start);
  }

  /** Whether an alias repeats the mapping or the value of one of these keys, so that setting it would change others too. */
  isShared(object: JsonObject, keys: readonly string[]): boolean {
    const map = this.#maps.get(object);
    return [map, ...keys.map((key) => map?.get(key, true))].some((node) => node && this.#aliased.has(node));
  }

  /** Gives a key a plain word as its value, inside the quotes that it has. A new key follows the first line that can take it. */
  set(object: JsonObject, key: string, word: string): Edit[] {
    const map = this.#maps.get(object);
    const { text } = this.source;
    const old = map?.items.find((pair) => isScalar(pair.key) && pair.key.value === key)?.value;
    if (isNode(old) && old.range) {
      const [start, end] = [this.offset + old.range[0], this.offset + old.range[1]];
      const mark = /^["']/.exec(text.slice(start, end))?.[0] ?? (map?.flow && /[,[\]{}]/.test(word) ? '"' : '');
      const [before, after] = [text[start - 1] === ':' ? ' ' : '', text[end] === '#' ? ' ' : ''];
      const rest = /\s*$/.exec(text.slice(start, end))?.[0] ?? '';
      return [{ start, end, text: before + mark + word + mark + after + rest }];
    }
    const first = map?.items[0]?.key;
    if (!map || !isNode(first) || !first.range) return [];
    const start = this.offset + first.range[0];
    if (map.flow) return [{ start, end: start, text: `${key}: ${word}, ` }];
    const lineStart = Math.max(text.lastIndexOf('\n', start), text.lastIndexOf('\r', start)) + 1;
    const newLine = lineEndOf(text) + ' '.repeat(start - lineStart);
    const ends = map.items.flatMap(({ value }) =>
      isScalar(value) && value.range && !value.type?.startsWith('BLOCK') && value.value !== null ? value.range[1] : [],
    );
    if (ends[0] === undefined) return [{ start, end: start, text: `${key}: ${word}${newLine}` }];
    const end = this.offset + ends[0] + text.slice(this.offset + ends[0]).search(/[\r\n]|$/);
    return [{ start: end, end, text: `${newLine}${key}: ${word}` }];
  }

  /** People and models leave out quotes that YAML needs. Such a value is hidden from the parser, and read as written. */
  #parse(text: string): Document[] {
    const parse = (yaml: string): Document[] => parseAllDocuments(yaml, { prettyErrors: false });
    const errorsOf = (all: Document[]): Document['errors'] => all.flatMap(({ errors }) => errors);
    const lines = text.split('\n');
    const lineAt = lineFinder(text);
    const mended: number[] = [];
    let documents = parse(text);
    for (let round = 0; errorsOf(documents).length > 0; round++) {
      const before = mended.length;
      for (const { pos } of round < MOST_SYNTAX_ERRORS ? errorsOf(documents) : []) {
        const index = lineAt(pos[0]) - 1;
        const [, head = '', value = ''] = INLINE_VALUE.exec(lines[index]?.trimEnd() ?? '') ?? [];
        if (value.length > 10_000 || !NEEDS_QUOTES.test(value)) continue;
        lines[index] = head + 'x'.repeat(value.length) + lines[index]?.slice(head.length + value.length);
        mended.push(this.#lineAt(this.offset + pos[0]));
      }
      if (mended.length === before) throw this.#faultIn(errorsOf(documents));
      documents = parse(lines.join('\n'));
    }
    for (const line of mended) {
      const message = 'This value is not valid YAML without quotes, and was read as text. Put it in quotes.';
      this.source.problems.warn('read_as_text', { file: this.source.path, line }, message);
    }
    return documents;
  }

  #faultIn([error]: Document['errors']): Unreadable {
    const place = { file: this.source.path, line: this.#lineAt(this.offset + (error?.pos[0] ?? 0)) };
    return new Unreadable('invalid_yaml', place, `Not valid YAML (${error?.message}). Correct it there.`);
  }

  #read(node: unknown, document: Document, depth: number, key = ''): unknown {
    if (depth > LIMITS.nesting || ++this.#values > MOST_VALUES) {
      const message = 'It is nested too deeply, or its aliases repeat too much. Flatten it.';
      throw new Unreadable('too_deep', { file: this.source.path }, message);
    }
    const read = (inner: unknown, under = key): unknown => this.#read(inner, document, depth + 1, under);
    if (isAlias(node)) {
      const target = node.resolve(document);
      this.#aliased.add(target);
      return read(target);
    }
    if (isSeq(node)) {
      const list = node.items.map((item) => read(item));
      this.#items.set(
        list,
        node.items.map((item) => (isNode(item) ? (item.range?.[0] ?? 0) : 0)),
      );
      return list;
    }
    if (isMap(node)) {
      const object: JsonObject = {};
      for (const pair of node.items) {
        const own = textOfKey(read(pair.key));
        const value = read(pair.value, own);
        if (own !== '<<') setOwn(object, own, value);
        else {
          for (const [name, inner] of [value].flat().flatMap((base) => Object.entries(base ?? {})))
            if (!Object.hasOwn(object, name)) setOwn(object, name, inner);
        }
      }
      this.#maps.set(object, node);
      return object;
    }
    if (!isScalar(node)) return null;
    const { value, range } = node;
    if (typeof value !== 'string' && typeof value !== 'number') return typeof value === 'boolean' ? value : null;
    if (node.type !== 'PLAIN' || !range) return value;
    const written = this.source.text.slice(this.offset + range[0], this.offset + range[1]);
    // As written, so that 1.10 and 01 stay names, and a value that was hidden comes back.
    const whole = written === String(value) || (/[\r\n]/.test(written) && !/^xx/.test(String(value))) ? value : written;
    const [rest] = /^ #[^\s#].*/.exec(this.source.text.slice(this.offset + range[1], this.offset + range[2])) ?? [];
    // In "Fix #12" and "Add #include <map>" the sign opens no comment, whatever YAML says.
    return rest && HOLDS_PROSE.test(key) && typeof whole === 'string' ? whole + rest.trimEnd() : whole;
  }
}

/** Without what copying from a chat or a web page adds. Every position stays. */
function tidied(text: string): string {
  return text
    .replace(/\r(?!\n)/g, '\n')
    .replace(/^```\w*(?=\s*$)/gm, (fence) => ' '.repeat(fence.length))
    .replace(/^[- \u00A0]*(?:[\w-]+:[ \u00A0]*)?/gm, (head) => head.replaceAll('\u00A0', ' '));
}

function textOfKey(key: unknown): string {
  return typeof key === 'string' ? key : JSON.stringify(key);
}

/** The text between a Markdown file's opening rules, where it starts, and what follows it. */
export function splitFrontMatter({
  text,
  syntax,
}: Source): { start: number; end: number; text: string; body: string } | undefined {
  if (syntax !== 'text') return undefined;
  let skipped = 0;
  for (const [comment] of text.matchAll(OPENING_COMMENTS)) skipped += comment.length;
  FRONT_MATTER.lastIndex = skipped;
  const [whole, opening = '', inner = ''] = FRONT_MATTER.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const end = skipped + whole.length;
  return { start: skipped + opening.length, end, text: inner, body: text.slice(end).replace(/\r\n?/g, '\n').trim() };
}
