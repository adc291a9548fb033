import type { JsonObject } from '@planfold/core';
import { createScanner, findNodeAtLocation, type Node, parseTree, stripComments } from 'jsonc-parser';
import type { JsonSpan } from './json.ts';
import { type Edit, lineEndOf } from './text.ts';

/** Edits that set keys of the object at `span`, in the object's own layout, and touch nothing else. */
export function setKeys(text: string, span: JsonSpan, values: JsonObject): Edit[] {
  const source = text.slice(span.start, span.end);
  const properties = parseTree(source, [], { allowTrailingComma: true })?.children ?? [];
  const last = properties.at(-1);
  if (!last) return [];

  const indentAt = (offset: number): string | undefined => {
    const line = source.slice(Math.max(source.lastIndexOf('\n', offset), source.lastIndexOf('\r', offset)) + 1, offset);
    return /^[ \t]*$/.test(line) ? line : undefined;
  };
  const indent = indentAt(last.offset);
  const step = indent?.slice(indentAt(source.length - 1)?.length ?? 0) || '  ';
  const newline = indent === undefined ? '' : lineEndOf(source) + indent;
  const print = (value: unknown): string =>
    indent === undefined ? JSON.stringify(value) : JSON.stringify(value, null, step).replaceAll('\n', newline);
  const edit = (start: number, length: number, replacement: string): Edit => ({
    start: span.start + start,
    end: span.start + start + length,
    text: replacement,
  });

  const edits: Edit[] = [];
  const added: string[] = [];
  const space = /"\s*: /.test(source.slice(last.offset, last.children?.[1]?.offset)) ? ' ' : '';
  for (const [key, value] of Object.entries(values)) {
    const old = properties.findLast((property) => property.children?.[0]?.value === key)?.children?.[1];
    if (old) edits.push(edit(old.offset, old.length, print(value)));
    else added.push(`${newline || space}${JSON.stringify(key)}:${space}${print(value)}`);
  }
  if (added.length === 0) return edits;

  // A comma or a comment that ends the last key's line stays on that line.
  const end = last.offset + last.length;
  const [tail = '', comma] = (newline && /^[ \t]*(,)?(?:[ \t]*\/\/.*)?/.exec(source.slice(end))) || [];
  const kept = tail.trim() ? tail : '';
  const addition = comma ? `${kept}${added.join(',')},` : `,${kept}${added.join(',')}`;
  return [...edits, edit(end, kept.length, addition)];
}

/** The edit that rewrites one value of the list or object at `span`, given as the text that the file has. */
export function editValue(
  text: string,
  span: JsonSpan,
  key: string | number,
  change: (written: string) => string,
): Edit[] {
  const tree = parseTree(text.slice(span.start, span.end), [], { allowTrailingComma: true });
  const node = tree && findNodeAtLocation(tree, [key]);
  if (!node) return [];
  const [start, end] = [span.start + node.offset, span.start + node.offset + node.length];
  return [{ start, end, text: change(text.slice(start, end)) }];
}

/**
 * Valid JSON with one more item in the list at `path`, in the file's own layout. Keys that are missing are made, and
 * no byte that was there is changed but the white space before a closing bracket.
 */
export function withItem(text: string, path: readonly string[], item: unknown): string {
  const { root, node, missing } = descend(text, path);
  const last = node.children?.at(-1);
  const [from, close] = [last ? last.offset + last.length : node.offset + 1, node.offset + node.length - 1];
  const tail = text.slice(from, close);
  const isInline = last ? !/[\r\n]/.test(tail) : node !== root && !/[\r\n]/.test(text.trim());
  const step = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const newlineAt = (offset: number): string =>
    lineEndOf(text) + (/(?:^|[\r\n])([ \t]*).*$/.exec(text.slice(0, offset))?.[1] ?? '');
  const newline = last ? newlineAt(last.offset) : newlineAt(node.offset) + step;

  const [key, ...deeper] = missing;
  const value = key === undefined ? item : deeper.reduceRight<unknown>((inner, name) => ({ [name]: inner }), [item]);
  const printed = isInline ? JSON.stringify(value) : JSON.stringify(value, null, step).replaceAll('\n', newline);
  const entry = `${isInline ? (last ? ' ' : '') : newline}${key === undefined ? '' : `${JSON.stringify(key)}: `}${printed}`;
  // Comments after the last entry stay with it.
  const kept = tail.trimEnd();
  const added = stripComments(kept).includes(',') ? `${kept}${entry},` : `${last ? ',' : ''}${kept}${entry}`;
  const closing = last || isInline ? tail.slice(kept.length) : newlineAt(node.offset);
  return text.slice(0, from) + added + closing + text.slice(close);
}

/** Valid JSON without that item of the list at `path`. Only its comma goes with it, and its line if that is left blank. */
export function withoutItem(text: string, path: readonly string[], index: number): string {
  const { node, missing } = descend(text, path);
  const item = missing.length === 0 ? node.children?.[index] : undefined;
  if (!item) return text;
  const [start, end] = [item.offset, item.offset + item.length];
  const previous = node.children?.[index - 1];
  const after = withoutComma(text.slice(end));
  // Without a comma after it, it is the last, and takes the one before it.
  const from = previous && after === text.slice(end) ? previous.offset + previous.length : start;
  const before = text.slice(0, from) + withoutComma(text.slice(from, start));
  return /^[ \t]*[\r\n]/.test(after) ? before.replace(/(\r?\n|\r)[ \t]*$/, '') + after : before + after;
}

function withoutComma(text: string): string {
  const scanner = createScanner(text, true);
  scanner.scan();
  const at = scanner.getTokenOffset();
  return text[at] === ',' ? text.slice(0, at) + text.slice(at + 1) : text;
}

/** The deepest value on `path`, and the keys that lead on from it. */
function descend(text: string, path: readonly string[]): { root: Node; node: Node; missing: readonly string[] } {
  const root = parseTree(text, [], { allowTrailingComma: true });
  if (!root) throw new Error('The text holds no JSON.');
  let [node, missing] = [root, path];
  for (const key of path) {
    const inner = node.children?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];
    if (!inner) break;
    [node, missing] = [inner, missing.slice(1)];
  }
  return { root, node, missing };
}
