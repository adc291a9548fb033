// Which of a pull request's comments and failed jobs are taken, and in what words.
import { keepEnd, keepStart, oneLine, printable } from '@planfold/core';
import type { Author, Comment, Place, Thread } from '../forge/forge.ts';
import { asShown } from '../forge/quoting.ts';

const THREAD_LENGTH = 12_000;
const LOG_LENGTH = 6_000;

/** One thing that someone, or a job, asks for. */
export interface Remark {
  kind: 'comment' | 'ci';
  /** What the run's log will know it by. */
  sources: string[];
  /** Logins, or a job's name. */
  author: string;
  text: string;
  url: string;
  /** For a job, every line of the run's files that its log names. */
  places: Place[];
}

interface Sifting {
  isTrusted(this: void, author: Author): Promise<boolean>;
  taken: ReadonlySet<string>;
  /** The login of whoever opened the pull request. */
  opener: string;
}

/** What is new in a thread, and the comments that are left out because of who wrote them. */
export async function sift(
  { place, comments }: Thread,
  { isTrusted, taken, opener }: Sifting,
): Promise<{ remark: Remark | undefined; untrusted: Comment[] }> {
  const [trusted, untrusted]: [Comment[], Comment[]] = [[], []];
  for (const comment of comments.filter(({ text }) => asShown(text) !== ''))
    (taken.has(sourceOf(comment)) || (await isTrusted(comment.author)) ? trusted : untrusted).push(comment);
  const fresh = trusted.filter((comment) => !taken.has(sourceOf(comment)));
  // "Done", said to a reviewer whose comment has been taken, asks for nothing.
  const isOnlyAnswered =
    fresh.length < trusted.length &&
    comments[0]?.author.login !== opener &&
    fresh.every(({ author }) => author.login === opener);
  const [first] = fresh;
  if (!first || isOnlyAnswered) return { remark: undefined, untrusted };

  const said = trusted.map((comment) => {
    const age = fresh.includes(comment) ? '' : ' (earlier, and already worked on)';
    return `${trusted.length > 1 ? `${comment.author.login}${age}:\n` : ''}${asShown(comment.text)}`;
  });
  const text = (said.length > 1 ? keepEnd : keepStart)(said.join('\n\n'), THREAD_LENGTH);
  const author = [...new Set(fresh.map((comment) => comment.author.login))].join(', ');
  const places = place ? [place] : [];
  return { remark: { kind: 'comment', sources: fresh.map(sourceOf), author, text, url: first.url, places }, untrusted };
}

/** GitHub calls one app `name[bot]` in a review, and `name` in a thread. */
export function plainLogin(login: string): string {
  return login.toLowerCase().replace(/^@|\[bot\]$/g, '');
}

function sourceOf({ id }: Comment): string {
  return `comment:${id}`;
}

/** The part that leads up to the failure, without colours and times. After it comes only tidying up. */
export function excerptOf(log: string): string {
  const lastError = log.lastIndexOf('##[error]');
  const end = lastError === -1 ? -1 : log.indexOf('\n', lastError);
  const lines = (end === -1 ? log : log.slice(0, end))
    .slice(-20 * LOG_LENGTH)
    .replace(/section_(start|end):\d+:\S+/g, '')
    .split(/\r*\n/)
    .map((line) => printable(line).replace(/^\ufeff?\d{4}-\d\d-\d\dT[\d:.]+Z (\d\d[OE][ +])?/, ''));
  return keepEnd(lines.join('\n').trim(), LOG_LENGTH);
}

/** As compilers, linters and stack traces name a line. A file's name alone says little: tests that pass are listed too. */
export function placesIn(log: string, files: readonly string[], commit: string): Place[] {
  const places = new Map<string, Place>();
  for (const [, named = '', line] of log.matchAll(/(?<![^\s"'(=:[\]])([^\s"'()=:[\]]+)(?::|\(|", line )(\d+)/g)) {
    const fitting = files.filter((file) => named === file || named.endsWith(`/${file}`));
    const [path] = named.includes('node_modules/') ? [] : fitting.sort((first, second) => second.length - first.length);
    if (path !== undefined) places.set(`${path}:${line}`, { path, line: Number(line), commit });
  }
  return [...places.values()];
}

export function describeRemark({ kind, author, places: [place] }: Remark): string {
  if (kind === 'ci') return `the log of the failed CI job "${oneLine(author, 80)}"`;
  const line = place?.line === undefined ? '' : `:${place.line}`;
  return `a review by ${oneLine(author, 200)}${place ? ` of ${oneLine(place.path, 200)}${line}` : ''}`;
}
