// One file's diff, and where a comment on one of its lines belongs.
import { isUtf8 } from 'node:buffer';
import { canRedo, PlanfoldError, type RedoNote } from '@planfold/core';
import { type ChangedPath, changesBetween, type Git, isAbsent } from '@planfold/git';
import { Change, newSecretsIn, secretMask } from '@planfold/runner';
import { type DiffLine, excerptOf, hunksBetween } from './hunks.ts';
import { type Part, repositoryOf, type Reviewed, stretchesOf } from './stretches.ts';

/** A file of the stretch of a part that ends at `to`. */
interface FileOfPart extends Part {
  to: string;
  path: string;
  movedFrom?: string | undefined;
}

export interface FileHunks {
  hunks: DiffLine[][];
  /** Why there are none. */
  instead: string | null;
}

export interface CommentPlace extends Omit<RedoNote, 'text' | 'author'> {
  /** Those that could be redone for it, the likeliest first. */
  tasks: string[];
}

export async function hunksOfFile(run: Reviewed, file: FileOfPart): Promise<FileHunks> {
  const { to, path, movedFrom = path } = file;
  const repository = repositoryOf(run);
  const from = (await stretchesOf(run, file)).find((stretch) => stretch.to === to)?.from;
  const { entries } = await changesBetween(repository.git, from ?? to, to);
  const [before, after] = [movedFrom, path].map((name) => entries.find((entry) => entry.path === name));
  if (from === undefined || !before || !after)
    throw new PlanfoldError(`This diff of ${path} is out of date.`, 'Reload the page.');
  const entry = { path, before: before.before, after: after.after };
  const [change] = (await Change.read(repository, from, to, [entry])).files;
  const texts = [change?.before ?? '', change?.after ?? ''];
  if (entry.before.mode === '160000' || entry.after.mode === '160000')
    return none(isAbsent(entry.after) ? 'A submodule.' : `A submodule, now at ${entry.after.id}.`);
  if (change && ((texts[0] === '' && change.sizes.before > 0) || (texts[1] === '' && change.sizes.after > 0)))
    return none(`Binary, or over 5 MB: from ${change.sizes.before} to ${change.sizes.after} bytes.`);

  const isGarbled = texts.some((text) => text.includes('\ufffd'));
  const [old = '', fresh = ''] = (isGarbled && (await asLatin1(repository.git, entry))) || texts;
  // Old ones too: a secret that one task was allowed to land is context in the next one's diff.
  const found = await newSecretsIn([old, fresh].map((text) => ({ path, before: null, after: text })));
  const hunks = hunksBetween(old, fresh, await secretMask(run.host, run.state, found));
  if (!hunks) return none(`Too much has changed to compare here. \`git diff ${from} ${to}\` shows it.`);
  return hunks.length > 0 ? { hunks, instead: null } : none('No line has changed.');
}

/** Null for UTF-8. Read as that, the bytes of another encoding all look alike, and a change among them would not show. */
async function asLatin1(git: Git, { before, after }: ChangedPath): Promise<string[] | null> {
  const texts = await Promise.all(
    [before, after].map(async (version) =>
      isAbsent(version) ? '' : (await git.ask(['cat-file', 'blob', version.id], { encoding: 'latin1' })).stdout,
    ),
  );
  return texts.every((text) => isUtf8(Buffer.from(text, 'latin1'))) ? null : texts;
}

function none(instead: string): FileHunks {
  return { hunks: [], instead };
}

/** A comment carries the code that the person saw, and a line's number only where that holds on the branch's tip. */
export async function placeOfComment(
  run: Reviewed,
  file: FileOfPart,
  { hunk, row }: { hunk: number; row: number },
): Promise<CommentPlace> {
  const { path, to } = file;
  const lines = (await hunksOfFile(run, file)).hunks[hunk] ?? [];
  const chosen = lines[row];
  if (!chosen) throw new PlanfoldError(`This diff of ${path} has no such line.`, 'Reload the page.');
  const { git } = repositoryOf(run);
  const [shown, current] = await Promise.all(
    [to, run.state.tip].map((each) => git.find(['rev-parse', `${each}:${path}`])),
  );
  const line = chosen.after !== null && shown === current ? chosen.after : undefined;
  const authors = file.task === undefined ? await authorsOf(run, path, line) : [file.task];
  return { path, line, code: excerptOf(lines, row), tasks: authors.filter((id) => canRedo(run.state, id)) };
}

/** The task that wrote the line, and then the others that changed the file, latest first. */
async function authorsOf(run: Reviewed, path: string, line: number | undefined): Promise<string[]> {
  const { base, tip, history } = run.state;
  const { git } = repositoryOf(run);
  const blame =
    line && (await git.find(['blame', '--porcelain', '--no-textconv', `-L${line},${line}`, tip, '--', path]));
  const changed = await git.run(['rev-list', '--full-history', `${base}..${tip}`, '--', `:(literal)${path}`]);
  const commits = [blame ? blame.slice(0, blame.indexOf(' ')) : '', ...changed.split('\n')];
  const authors = new Map(history.map(({ commit, task }) => [commit, task]));
  return [...new Set(commits.flatMap((commit) => authors.get(commit) ?? []))];
}
