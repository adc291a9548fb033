import { join } from 'node:path';
import { type FileDiff, foldersAbove } from '@planfold/core';
import { readIfPresent } from './files.ts';
import { type Git, unquotePath } from './git.ts';
import { diffTrees } from './helpers/services.ts';
import type { Version } from './trees.ts';

const MAX_DIFF_BYTES = 8 * 1024 * 1024;
const DIFF_TREE = ['diff-tree', '-r', '--no-ext-diff', '--no-textconv', '--no-color'];
/** Whatever `.gitmodules` says to overlook, since a task can write that. */
const LIST = [...DIFF_TREE, '-z', '-M', '--raw', '--ignore-submodules=none'];
const LISTS = { args: [...LIST, '--stdin'] };
const PATCHES = { args: [...LIST, '-U0', '--stdin'] };

interface Changes {
  files: string[];
  /** Those that are gone, not counting files that only moved. */
  deleted: string[];
  /** One for each of `files`. A move is a removal and an addition. */
  entries: ChangedPath[];
}

export interface ChangedPath {
  path: string;
  before: Version;
  after: Version;
}

/** With `latin1`, each character of a path is one byte. */
export async function changesBetween(
  git: Git,
  from: string,
  to: string,
  encoding: 'utf8' | 'latin1' = 'utf8',
): Promise<Changes> {
  if (from === to) return changesIn('');
  const served = await diffTrees(git, LISTS, [from, to]);
  return changesIn(served?.toString(encoding) ?? (await git.run([...LIST, from, to], { encoding })));
}

export interface Difference extends Changes {
  lines: FileDiff[];
  /** False when `lines` is the whole difference and shows nothing like a conflict marker. */
  mayHoldMarkers: boolean;
}

/** `changesBetween` and `changedLines` from one git process. */
export async function differenceBetween(git: Git, from: string, to: string): Promise<Difference> {
  const output =
    (await servedPatch(git, from, to)) ?? (await git.run([...LIST, '-U0', from, to], { maxBytes: MAX_DIFF_BYTES }));
  // An empty field parts the list of files from the patch. It is missing when the list alone is over the limit.
  const gap = output.indexOf('\0\0');
  const patch = output.slice(gap + 2);
  const isWhole = Buffer.byteLength(output) < MAX_DIFF_BYTES - 1;
  if (gap === -1)
    return {
      ...(output === '' ? changesIn('') : await changesBetween(git, from, to)),
      lines: [],
      mayHoldMarkers: !isWhole,
    };
  const mayHoldMarkers = !isWhole || /^(Binary files |[+-](<{7}|>{7}|={7}|\|{7}))/m.test(patch);
  return { ...changesIn(output.slice(0, gap)), lines: parseLines(patch), mayHoldMarkers };
}

/** A helper sees none of the checkout's attributes, so it serves only where none could make a file count as binary. */
async function servedPatch(git: Git, from: string, to: string): Promise<string | undefined> {
  const list = await diffTrees(git, LISTS, [from, to]);
  if (!list) return undefined;
  const folders = new Set(['', ...changesIn(list.toString()).files.flatMap(foldersAbove)]);
  if ([...folders].some((folder) => maySetDiff(join(git.folder, folder, '.gitattributes')))) return undefined;
  return (await diffTrees(git, PATCHES, [from, to], MAX_DIFF_BYTES))?.toString().replace(/\n$/, '');
}

function maySetDiff(attributes: string): boolean {
  try {
    return /diff|binary/.test(readIfPresent(attributes));
  } catch {
    return true;
  }
}

/** Each change is a field of two modes, two ids and a status, then its path, or both paths of a rename. */
export function changesIn(raw: string): Changes {
  const fields = raw.split('\0').filter(Boolean);
  const changes: Changes = { files: [], deleted: [], entries: [] };
  for (let at = 0; at < fields.length;) {
    const [oldMode = '', mode = '', oldId = '', id = '', status = ''] = fields[at]?.slice(1).split(' ') ?? [];
    const paths = fields.slice(at + 1, at + (status.startsWith('R') ? 3 : 2));
    changes.files.push(...paths);
    if (status === 'D') changes.deleted.push(...paths);
    const [before, after, absent] = [
      { mode: oldMode, id: oldId },
      { mode, id },
      { mode: '000000', id: '0'.repeat(id.length) },
    ];
    const [path = '', movedTo] = paths;
    if (movedTo === undefined) changes.entries.push({ path, before, after });
    else changes.entries.push({ path, before, after: absent }, { path: movedTo, before: absent, after });
    at += 1 + paths.length;
  }
  return changes;
}

/** A diff for people and reviewers to read. */
export function patchBetween(git: Git, from: string, to: string): Promise<string> {
  return git.run([...DIFF_TREE, '-M', '--patch-with-stat', from, to], { maxBytes: MAX_DIFF_BYTES });
}

interface LineCount {
  path: string;
  movedFrom: string | null;
  added: number;
  removed: number;
}

/** A binary file counts as no lines. */
export async function lineCounts(git: Git, from: string, to: string): Promise<LineCount[]> {
  const output = await git.run([...DIFF_TREE, '-z', '-M', '--numstat', from, to]);
  return [...output.matchAll(/([\d-]+)\t([\d-]+)\t(?:\0([^\0]+)\0)?([^\0]+)\0/g)].map(
    ([, added, removed, movedFrom = null, path = '']) => ({
      path,
      movedFrom,
      added: Number(added) || 0,
      removed: Number(removed) || 0,
    }),
  );
}

/** The lines added and removed in each file, as far as a few megabytes of diff go. */
export async function changedLines(git: Git, from: string, to: string): Promise<FileDiff[]> {
  return parseLines(await git.run([...DIFF_TREE, '-M', '-U0', from, to], { maxBytes: MAX_DIFF_BYTES }));
}

/**
 * Files that gain conflict markers. A lone row of `=` also underlines headings, so it counts only in files that were
 * in conflict. A file that is meant to hold markers opts out as it does for git: with `conflict-marker-size`.
 */
export async function filesWithNewMarkers(
  git: Git,
  from: string,
  to: string,
  conflicted: readonly string[],
): Promise<string[]> {
  const patch = await git.run([...DIFF_TREE, '-M', '-U0', '--text', '-G^(<{7}|>{7}|={7}|[|]{7})', from, to]);
  const found: string[] = [];
  for (const { path, added, removed } of parseLines(patch)) {
    const wasInConflict = conflicted.includes(path);
    const marker = wasInConflict ? /^(<{7,}|>{7,}|\|{7,})(\s|$)|^={7}\r?$/ : /^(<{7}|>{7}) \S/;
    const count = (lines: string[]): number => lines.filter((line) => marker.test(line)).length;
    if (count(added) <= count(removed)) continue;
    const size = wasInConflict ? '' : await git.run(['check-attr', 'conflict-marker-size', '--', path]);
    if (!/: (?!7$)\d+$/.test(size)) found.push(path);
  }
  return found;
}

function parseLines(patch: string): FileDiff[] {
  return patch.split(/^diff --git /m).flatMap((section) => {
    const bodyStart = section.indexOf('\n@@');
    const names = [...section.slice(0, Math.max(bodyStart, 0)).matchAll(/^(?:---|\+\+\+) (?!\/dev\/null)(.*)$/gm)];
    const name = names.at(-1)?.[1];
    if (name === undefined) return [];
    const lines = section.slice(bodyStart).split('\n');
    const marked = (sign: string): string[] =>
      lines.filter((line) => line.startsWith(sign)).map((line) => line.slice(1));
    return { path: unquotePath(name).slice('a/'.length), added: marked('+'), removed: marked('-') };
  });
}
