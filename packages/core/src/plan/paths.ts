import picomatch from 'picomatch';

const GLOB_CHARACTERS = /[*?[\]{}]/;

export function isGlob(path: string): boolean {
  return GLOB_CHARACTERS.test(path);
}

/**
 * Whether two claims (files, folders or globs) could name the same file. When in doubt the answer is yes: a wrong yes
 * only makes two tasks take turns. Case is ignored because some file systems ignore it.
 */
export function pathsOverlap(first: string, second: string): boolean {
  const [left, right] = [segmentsOf(first), segmentsOf(second)];
  for (const [index, mine] of left.entries()) {
    const theirs = right[index];
    if (theirs === undefined) return true;
    if (spansFolders(mine) || spansFolders(theirs)) return namesCanAgree(left.at(-1) ?? '', right.at(-1) ?? '');
    if (!segmentsOverlap(mine, theirs)) return false;
  }
  return true;
}

export function anyPathsOverlap(first: readonly string[], second: readonly string[]): boolean {
  return first.some((mine) => second.some((theirs) => pathsOverlap(mine, theirs)));
}

/** Whether a claim includes this one real file. */
export function claimCovers(claim: string, file: string): boolean {
  const path = claim.replace(/^\.(\/|$)|\/+$/g, '');
  if (path === '' || path === file || file.startsWith(`${path}/`)) return true;
  return isGlob(path) && picomatch.isMatch(file, [path, `${path}/**`], { dot: true });
}

function segmentsOf(path: string): string[] {
  return path
    .toLowerCase()
    .split('/')
    .filter((segment) => segment !== '' && segment !== '.');
}

/** `**`, or one half of a brace group that holds a slash. */
function spansFolders(segment: string): boolean {
  return segment.includes('**') || segment.includes('{') !== segment.includes('}');
}

/** Below a `**` only the last names can tell two claims apart, and only when both look like file names. */
function namesCanAgree(mine: string, theirs: string): boolean {
  const looksLikeFile = (name: string): boolean => /.\.\w+$/.test(name) && !spansFolders(name);
  return !looksLikeFile(mine) || !looksLikeFile(theirs) || segmentsOverlap(mine, theirs);
}

function segmentsOverlap(mine: string, theirs: string): boolean {
  if (mine === theirs) return true;
  if (!isGlob(mine)) return isGlob(theirs) && picomatch.isMatch(mine, theirs, { dot: true });
  if (!isGlob(theirs)) return picomatch.isMatch(theirs, mine, { dot: true });
  const [myStart, myEnd] = literalEnds(mine);
  const [theirStart, theirEnd] = literalEnds(theirs);
  return (
    (myStart.startsWith(theirStart) || theirStart.startsWith(myStart)) &&
    (myEnd.endsWith(theirEnd) || theirEnd.endsWith(myEnd))
  );
}

function literalEnds(glob: string): [start: string, end: string] {
  const parts = glob.split(GLOB_CHARACTERS);
  return [parts[0] ?? '', parts.at(-1) ?? ''];
}

/** The folders that a relative path lies in, outermost first. */
export function foldersAbove(path: string): string[] {
  return Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index));
}
