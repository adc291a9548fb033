// Holds the places that an agent names against the commit that it was shown.
import { posix } from 'node:path';
import { claimCovers } from '@planfold/core';
import * as z from 'zod';
import { DIMENSIONS, type Dropped, type Finding } from './model.ts';
import type { Site } from './site.ts';

/** Agents' tools speak in absolute paths, and so at times do their answers. */
const WORKTREE = /^\/.*\/slot-\d+-[0-9a-f]{6}\//;
const EXCERPT_REACH = 8;
const LONGEST_EXCERPT_LINE = 200;

export const reportedSchema = z.object({
  dimension: z.enum(DIMENSIONS),
  file: z.string().describe("From the repository's root."),
  line: z.int().describe('Counted from 1.'),
  what: z.string().min(1).describe('The gap, in one sentence.'),
  why: z.string().describe('What goes wrong, and for whom.'),
  question: z.string().describe('The question that someone trying to break this code would ask.'),
});
type Reported = z.output<typeof reportedSchema>;

/** Null unless the commit has a file at this path. */
export async function linesOf({ repository }: Site, commit: string, file: string): Promise<string[] | null> {
  if (/\p{Cc}/u.test(file)) return null;
  const { code, stdout } = await repository.git.ask(['cat-file', 'blob', `${commit}:${file}`]);
  return code === 0 ? stdout.replace(/\r?\n$/, '').split(/\r?\n/) : null;
}

/** Keeps what points at a real line within `paths`, once each. */
export async function locate<Item extends Reported>(
  site: Site,
  reported: readonly Item[],
  paths: readonly string[],
): Promise<{ kept: (Omit<Item, 'file' | 'line'> & Pick<Finding, 'repo' | 'place'>)[]; dropped: Dropped[] }> {
  const kept = [];
  const dropped: Dropped[] = [];
  const seen = new Set<string>();
  const lengths = new Map<string, number | undefined>();
  for (const { file: written, line, ...rest } of reported) {
    const file = posix.normalize(written.trim().replaceAll('\\', '/')).replace(WORKTREE, '');
    if (!lengths.has(file)) lengths.set(file, (await linesOf(site, site.tip, file))?.length);
    const length = lengths.get(file);
    const identity = JSON.stringify([file, line, rest.what]);
    const reason =
      (length === undefined && 'there is no such file') ||
      ((line < 1 || line > (length ?? 0)) && 'the file has no such line') ||
      (paths.length > 0 && !paths.some((path) => claimCovers(path, file)) && 'it is outside the scope') ||
      (seen.has(identity) && 'it was reported twice');
    seen.add(identity);
    if (reason) dropped.push({ repo: site.name, file: written, line, reason });
    else kept.push({ ...rest, repo: site.name, place: { file, line } });
  }
  return { kept, dropped };
}

/** The numbered lines around a finding. */
export async function excerptOf(site: Site, { place }: Finding): Promise<string> {
  if (!place) return '';
  const first = Math.max(1, place.line - EXCERPT_REACH);
  const lines = (await linesOf(site, site.tip, place.file))?.slice(first - 1, place.line + EXCERPT_REACH) ?? [];
  return lines.map((text, at) => `${first + at}  ${text.slice(0, LONGEST_EXCERPT_LINE)}`).join('\n');
}
