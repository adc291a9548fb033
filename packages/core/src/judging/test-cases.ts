// Finds the test cases in a file, roughly. It serves only to spot suppressions, and earns no evidence.

export interface TestCase {
  name: string;
  isSkipped: boolean;
  /** Its body does nothing, or leaves before it does. */
  isEmpty: boolean;
}

/** Patterns see no more of a line than this, and none runs on over lines without a bound, so a large file stays quick. */
const MOST_LINE_LENGTH = 300;
const HASH_COMMENTS = /\.(py|rb|bats|sh|bash)$/;
const HAS_ASSERTIONS = /\.([cm]?[jt]sx?|py|go|rs|java|kt|rb)$/;

/** The name is in the last group that matches. */
const DECLARATIONS: [files: RegExp, declaration: RegExp][] = [
  [
    /\.[cm]?[jt]sx?$/,
    /(?<![^\s;{(])(?:x?(?:it|test|describe|context|suite)(?:\.\w+(?:\((?:[^()]|\([^()]{0,200}\)){0,300}\))?){0,4}|require\(['"]node:test['"]\)(?:\.\w+)?) ?\(\s?(['"`])(.*?)\1/g,
  ],
  [/\.py$/, /^(?:async )?(?:def (test\w*)|class (\w*Test\w*))/gm],
  [/\.go$/, /^func (?:\([^()\n]*\) )?((?:Test|Fuzz)\w*)/gm],
  [/\.rs$/, /#\[(?:\w+::)?test\b[^]{0,400}?\bfn (\w+)/g],
  [/\.(java|kt)$/, /@(?:Parameterized|Repeated)?Test\b[^]{0,600}?\b(?:void|fun) (`.*?`|\w+)|\bclass (\w+)/g],
  [/\.rb$/, /^(?:(?:RSpec\.)?x?(?:it|specify|describe|context|test)[ (]{1,2}(['"])(.*?)\1|def (test_\w+))/gm],
  [/\.(bats|sh|bash)$/, /^(?:@test (['"])(.*?)\1|(?:function )?(test\w+) ?\(\))/gm],
];
const ANNOTATION = /^(@(?!test )[\w.]+|#\[)/;
const SKIPS =
  /\bx(it|test|describe|context|specify)\b[ (]|\.(skip|todo|skipIf|runIf|fails|failing|fixme|skipTest)\b|\b(skip|todo|pending): ?(?!false)\S|@(unittest\.)?(skip|expectedFailure)|\bmark\.(skip|xfail)|\braise (unittest\.)?SkipTest|\bt\.Skip(f|Now)?\(|#\[(ignore|should_panic|cfg\((any\(\)|false)\))|@(Disabled|Ignore)|\bassume(True|False)\(|^(skip|pending)\b(?! ?[=:.,])/m;
const OPENS_BODY = /=> ?\{?|\)\s?(?:throws [\w., ]+|-> [^{:\n]+)?\s?[{:]|\bdo\b|['"] ?\{/;
const LEAVES = /^\s*(if \(?true\)?:?\s?)?(return( 0| None| nil| true)?|next) ?(;|\n|\})/i;
const TAUTOLOGY = /\bassert True\b|\b(self\.)?(assert(\.ok|True)?!?|expect)\((true|1)\)(\.to\w+\((true|1)?\))?/gi;
const FILLER = /[\s;})\]]|\b(pass|end|true)\b|\.\.\./g;
const IMPORT =
  /^(import\b|from \S+ import\b|(pub )?use\b|package\b|require(_relative)? ['"]|((const|let|var) )[^=]*= ?require\([^()]*\)(\.\w+)?(, ?\w+ ?= ?require\([^()]*\))*;?$)/;
const BARE_IMPORT = /^require\([^()]*\);?$/;

/** Its lines, without blank ones, indentation or runs of spaces. */
export function tidyLines(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.trim().slice(0, MOST_LINE_LENGTH).replace(/\s+/g, ' '))
    .filter(Boolean);
}

export function testCasesIn(path: string, source: string): TestCase[] {
  return casesOf(path, partsOf(path, source).code);
}

export function commentedCasesIn(path: string, source: string): TestCase[] {
  return casesOf(path, partsOf(path, source).comments);
}

/** True only where it is plain. A shell script fails by any of its commands, and a golden file is all assertion. */
export function assertsNothing(path: string, source: string): boolean {
  if (!HAS_ASSERTIONS.test(path)) return false;
  const { code } = partsOf(path, source);
  const cases = casesOf(path, code);
  if (cases.length > 0 && cases.every(({ isEmpty }) => isEmpty)) return true;
  // A case with a body may assert through a helper, and a file with no cases may hold the data of others.
  return cases.length === 0 && code.every((line) => IMPORT.test(line) || BARE_IMPORT.test(line));
}

/**
 * It has more cases, and every word of the old text is still there in its order. Imports may have changed.
 * That is no sign that the old cases still bind, since an added line can switch them off.
 */
export function onlyGainsCases(path: string, before: string, after: string): boolean {
  const [old = [], fresh = []] = [before, after].map((text) => partsOf(path, text).code);
  const wordsOf = (lines: string[]): string[] => lines.flatMap((line) => line.match(/\w+/g) ?? []);
  const wanted = wordsOf(old.filter((line) => !IMPORT.test(line)));
  const kept = wordsOf(fresh).reduce((count, word) => count + Number(word === wanted[count]), 0);
  return kept === wanted.length && casesOf(path, fresh).length > casesOf(path, old).length;
}

function casesOf(path: string, lines: readonly string[]): TestCase[] {
  const declaration = DECLARATIONS.find(([files]) => files.test(path))?.[1];
  if (!declaration) return [];
  const text = lines.join('\n');
  const found = [...text.matchAll(declaration)];
  const starts = found.map(({ index }, at) => {
    const previous = found[at - 1];
    return startOfAnnotations(text, index, previous ? previous.index + previous[0].length : 0);
  });
  return found.map((match, at) => {
    const rest = text.slice(match.index + match[0].length, starts[at + 1]);
    const opening = OPENS_BODY.exec(path.endsWith('.bats') ? `'${rest}`.slice(0, 3) : rest);
    const body = opening ? rest.slice(opening.index + opening[0].length) : rest;
    const isGroup = /^(RSpec\.)?(x?describe|x?context|suite|class)\b/.test(match[0]);
    return {
      name: match.findLast((group) => group !== undefined) ?? '',
      isSkipped: SKIPS.test(text.slice(starts[at], starts[at + 1]).replace(/(['"`]).*?\1/g, '""')),
      isEmpty: LEAVES.test(body) || (!isGroup && body.replace(TAUTOLOGY, '').replace(FILLER, '') === ''),
    };
  });
}

/** Where the decorators or attributes above a declaration begin. One may take several lines. */
function startOfAnnotations(text: string, declaration: number, earliest: number): number {
  const lines = text.slice(Math.max(earliest, declaration - 2000), declaration).split('\n');
  let [start, at, open] = [declaration, declaration - (lines.pop()?.length ?? 0), 0];
  for (const line of lines.reverse()) {
    at -= line.length + 1;
    open += line.split(')').length - line.split('(').length;
    if (open > 0) continue;
    if (!ANNOTATION.test(line)) break;
    start = at;
  }
  return start;
}

function partsOf(path: string, source: string): { code: string[]; comments: string[] } {
  const isHashed = HASH_COMMENTS.test(path);
  const [lineMark, blockMark] = isHashed ? [/^#+ ?/, /^("""|'''|=begin)/] : [/^\/\/+ ?/, /^\/\*/];
  const parts = { code: [] as string[], comments: [] as string[] };
  let closing: string | undefined;
  let isInString = false;
  for (const line of tidyLines(source)) {
    const opening: string | undefined = closing === undefined && !isInString ? blockMark.exec(line)?.[0] : undefined;
    if (opening) closing = { '/*': '*/', '=begin': '=end' }[opening] ?? opening;
    if (closing !== undefined) {
      const inside = line.slice(opening?.length ?? 0);
      const end = inside.indexOf(closing);
      parts.comments.push(end < 0 ? inside : inside.slice(0, end));
      if (end < 0) continue;
      const rest = inside.slice(end + closing.length).trim();
      if (rest) parts.code.push(rest);
      closing = undefined;
    } else if (lineMark.test(line)) parts.comments.push(line.replace(lineMark, ''));
    else {
      parts.code.push(line);
      // The quotes that close `text = """` open no comment.
      if (isHashed && line.split(/"""|'''/).length % 2 === 0) isInString = !isInString;
    }
  }
  return { code: parts.code, comments: parts.comments.map((line) => line.trim()).filter(Boolean) };
}
