// Concern files are read back as plans, so an agent's text must not pass for a field, a heading or a command there.
import { inline } from '@planfold/core';

export function quoted(text: string): string {
  return text
    .trim()
    .split(/\r\n|\r|\n/)
    .map((line) => `> ${inline(line)}`.trimEnd())
    .join('\n');
}

/** The reverse of `inline`. */
export function unescaped(text: string): string {
  const entities: Record<string, string> = { '&lt;': '<', '&gt;': '>', '&amp;': '&' };
  return text.replace(
    /\\([\\`*[\]|~$_#+-])|&(?:lt|gt|amp);/g,
    (all, character?: string) => character ?? entities[all] ?? all,
  );
}

/** For prompts: quoted lines lose their escapes, and stay quoted. */
export function readable(text: string): string {
  return text.replace(/^> .*$/gm, unescaped);
}

export function codeSpan(code: string): string {
  const fence = '`'.repeat(Math.max(0, ...(code.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return fence.length > 1 ? `${fence} ${code} ${fence}` : `${fence}${code}${fence}`;
}

/** The code, when the text is one code span and nothing else. */
export function codeIn(text: string): string | undefined {
  const [, fence = '', code] = /^(`+)(?!`)(.+?)\1$/.exec(text) ?? [];
  return code?.includes(fence) ? undefined : code?.trim();
}
