import { createHash } from 'node:crypto';
import { stripVTControlCharacters } from 'node:util';

// Control characters other than tab and newline, and the marks that reorder text on screen.
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Most text is a few ASCII words, and can skip the slower patterns. */
const TIDY_LINE = /^[!-~]+(?: [!-~]+)*$/;

/** Text that cannot steer a terminal. */
export function printable(text: string): string {
  if (text.search(UNPRINTABLE) === -1) return text;
  return stripVTControlCharacters(text).replace(UNPRINTABLE, '');
}

/** For text that the user is asked to approve: control characters are spelled out, so nothing can hide. */
export function spelledOut(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function oneLine(text: string, maxLength = Infinity): string {
  if (text.length < 1000 && TIDY_LINE.test(text)) return keepStart(text, maxLength);
  return keepStart(printable(text).replace(/\s+/g, ' ').trim(), maxLength);
}

export function keepStart(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/\p{Cs}$/u, '')}…`;
}

export function keepEnd(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `…${text.slice(1 - maxLength).replace(/^\p{Cs}/u, '')}`;
}

/** Shortens the longest texts alike until all fit. `sizeOf` must not be less than a text's length. */
export function fittedTo(texts: readonly string[], budget: number, sizeOf = (text: string) => text.length): string[] {
  const sizes = texts.map(sizeOf);
  let [left, share] = [budget, Infinity];
  for (const [index, size] of sizes.toSorted((first, second) => first - second).entries()) {
    const even = Math.floor(left / (sizes.length - index));
    if (size > even) {
      share = even;
      break;
    }
    left -= size;
  }
  return texts.map((text) => {
    let kept = text;
    for (let size = sizeOf(kept); size > share && kept.length > 1; size = sizeOf(kept))
      kept = keepStart(kept, Math.max(Math.floor((kept.length * share) / size), 1));
    return kept;
  });
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** `812 kB`, `1.4 GB`. */
export function describeBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB'];
  let size = bytes;
  for (; size >= 999.5 && units.length > 1; units.shift()) size /= 1000;
  return `${Number(size.toFixed(size < 10 ? 1 : 0))} ${units[0]}`;
}

/** `a, b, c and 4 more`. */
export function listed(items: readonly string[], most = 5): string {
  const rest = items.length - most;
  return rest > 0 ? `${items.slice(0, most).join(', ')} and ${rest} more` : items.join(', ');
}

/** Lower-case letters and digits of any script, joined by dashes. */
export function slug(text: string, maxLength = 30): string {
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return [...words.join('-')].slice(0, maxLength).join('').replace(/-$/, '');
}

/**
 * An id as a name that is safe in a path and in a git ref. Plain ids stay as they are; any other gets a hash after a
 * `+`, which no plain id holds, so two ids never share a name.
 */
export function safeName(id: string): string {
  if (/^[A-Za-z0-9]+([._-][A-Za-z0-9]+)*$/.test(id) && id.length <= 80 && !id.endsWith('.lock')) return id;
  return `${slug(id, 24) || 'task'}+${createHash('sha256').update(id).digest('hex').slice(0, 10)}`;
}

export function shortCommit(commit: string | null): string {
  return commit?.slice(0, 8) ?? '';
}
