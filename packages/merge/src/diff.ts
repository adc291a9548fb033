import type { FileDiff } from '@planfold/core';
import { type Git, unquotePath } from './git.ts';

const MAX_DIFF_BYTES = 8 * 1024 * 1024;
const DIFF_TREE = ['diff-tree', '-r', '--no-ext-diff', '--no-textconv', '--no-color'];

export interface Changes {
  files: string[];
  /** Those that are gone, not counting files that only moved. */
  deleted: string[];
}

export async function changesBetween(git: Git, from: string, to: string): Promise<Changes> {
  const fields = await git.list([...DIFF_TREE, '-z', '-M', '--name-status', from, to]);
  const changes: Changes = { files: [], deleted: [] };
  for (let at = 0; at < fields.length;) {
    const status = fields[at] ?? '';
    const paths = fields.slice(at + 1, at + (status.startsWith('R') ? 3 : 2));
    changes.files.push(...paths);
    if (status === 'D') changes.deleted.push(...paths);
    at += 1 + paths.length;
  }
  return changes;
}

/** A diff for people and reviewers to read. */
export function patchBetween(git: Git, from: string, to: string): Promise<string> {
  return git.run([...DIFF_TREE, '-M', '--patch-with-stat', from, to], { maxBytes: MAX_DIFF_BYTES });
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
