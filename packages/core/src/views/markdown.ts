// Markdown in which plans' and agents' text stays text.
import { oneLine, printable } from '../text.ts';

const PLAIN_WORDS = /^[A-Za-z0-9][A-Za-z0-9:.,'()/-]*(?: [A-Za-z0-9:.,'()/-]+)*$/;

/** Safe in a heading, a list item or a table cell. */
export function inline(text: string, maxLength = Infinity): string {
  if (text.length <= Math.min(maxLength, 1000) && PLAIN_WORDS.test(text)) return text;
  return oneLine(text, maxLength)
    .replace(/[\\`*[\]|~$]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[#+-]/gu, '\\$&')
    .replace(/&(?=#?\w+;)/g, '&amp;')
    .replace(/</g, '&lt;')
    .replace(/^>/, '&gt;');
}

/** A code block whose fence is longer than any run of backticks inside it. */
export function fenced(text: string): string {
  const body = printable(text).trimEnd();
  const longest = (body.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}\n${body}\n${fence}`;
}

export function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [
    line(header),
    line(header.map(() => '---')),
    ...rows.map((row) => line(row.map((cell) => inline(cell, 300)))),
  ].join('\n');
}

export function bullets(items: readonly string[]): string {
  return items.map((item) => `- ${inline(item)}`).join('\n');
}

/** Joins blocks with blank lines, leaving out the empty ones. */
export function document(blocks: readonly (string | false)[]): string {
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

/** A heading and its content, or nothing when there is no content. */
export function section(heading: string, content: string): string {
  return content === '' ? '' : `## ${heading}\n\n${content}`;
}

const REFERENCE =
  /(?<![A-Za-z0-9])@[\w\\]|#\d|\bGH-\d|\/(issues|pull|merge\\?_requests|work\\?_items)\/\d|(?<![\w;])[!&%]\d/i;

/**
 * For a forge, of what `inline`, `bullets` or `table` wrote. A word that would mention someone or name an issue becomes
 * code, where it calls nobody and follows no closing keyword.
 */
export function unlinked(markdown: string): string {
  return markdown.replace(/\S+/g, (word) => {
    if (!REFERENCE.test(word)) return word;
    const [, before = '', core = '', after = ''] = /^([("']*)(.*?)([)"'.,:]{0,4})$/s.exec(word) ?? [];
    const plain = core
      .replace(/\\(.)/g, '$1')
      .replace(/&(lt|gt|amp);/g, (entity) => ({ '&lt;': '<', '&gt;': '>' })[entity] ?? '&');
    return `${before}\`${plain.replaceAll('`', '').replace(/\\*\|/g, '\\|')}\`${after}`;
  });
}
