// Takes a CI step's shell text apart into commands that can each be run alone.
import { posix } from 'node:path';

export interface CiLine {
  folder: string;
  line: string;
}

/** Quoted text and subshells are matched only so that nothing inside them is. */
const BREAK = /"[^"]*"|'[^']*'|\(.*\)|(?<isBreak>&&|(?:^|\s)#.*)/g;
const HERE_DOCUMENT = /<<-?\s*['"]?(\w+)['"]?.*\n(?:.*\n)*?\s*\1$/gm;
const OPENS = /(^|;\s*|\|\s*)(if|for|while|until|case)\s|\{$/g;
const CLOSES = /(^|;\s*)(fi|done|esac|\})(?![\w-])/g;
const ENTERS = /^(?:cd|pushd) +(["']?)(.+?)\1(?: *\|\| *exit.*)?$/;

/** What runs only inside a condition, a loop or a function is left out. */
export function linesOf(script: string, start: string): CiLine[] {
  const lines = script
    .replace(/\s*\\\r?\n\s*/g, ' ')
    .replace(HERE_DOCUMENT, '<<')
    .split('\n')
    .flatMap((line) => line.replace(BREAK, (text, isBreak) => (isBreak ? '\n' : text)).split('\n'))
    .map((line) => line.trim());
  const folders = [posix.normalize(start)];
  let depth = 0;
  return lines.flatMap((line) => {
    const wasInside = depth > 0;
    depth += (line.match(OPENS)?.length ?? 0) - (line.match(CLOSES)?.length ?? 0);
    if (line === '' || wasInside || depth > 0) return [];
    const folder = folders.at(-1) ?? start;
    const entered = ENTERS.exec(line)?.[2];
    if (line === 'popd' || entered === '-') folders.pop();
    else if (entered !== undefined) folders.push(posix.isAbsolute(entered) ? entered : posix.join(folder, entered));
    else return { folder, line };
    return [];
  });
}
