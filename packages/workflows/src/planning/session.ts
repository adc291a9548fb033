// The folder that a planning workflow writes to.
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { hasCode, messageOf, PlanfoldError, slug, writeAtomically, writeFolderAtomically } from '@planfold/core';
import * as z from 'zod';
import type { Flow } from '../flow/flow.ts';

export const PLANNING_FOLDER = '.workflow/.planning';
const LONGEST_SLUG = 30;

/** `folder` is from the project's root. */
export const sessionSchema = z.object({ id: z.string(), folder: z.string(), createdAt: z.string() });
export type Session = z.output<typeof sessionSchema>;

/** Claims `{parent}/{prefix}-{slug}-{date}`, with a number after it when an earlier session has that name. */
export function openSession(flow: Flow, parent: string, prefix: string, subject: string): Promise<Session> {
  return flow.remember('session', sessionSchema, () => {
    const createdAt = new Date().toISOString();
    const name = `${prefix}-${slugOf(subject)}-${createdAt.slice(0, 10)}`;
    for (let number = 1; ; number++) {
      const id = number === 1 ? name : `${name}-${number}`;
      const folder = `${parent}/${id}`;
      if (claim(join(flow.host.root, folder))) return { id, folder, createdAt };
    }
  });
}

/** Ends at a whole word, unless that would leave little: Chinese has no spaces to end at. */
export function slugOf(subject: string): string {
  const longer = slug(subject, LONGEST_SLUG + 2);
  if ([...longer].length <= LONGEST_SLUG) return longer || 'request';
  const words = [...longer]
    .slice(0, LONGEST_SLUG + 1)
    .join('')
    .replace(/-?[^-]*$/, '');
  return words.length >= LONGEST_SLUG / 2 ? words : slug(subject, LONGEST_SLUG);
}

function claim(folder: string): boolean {
  return writing(folder, () => {
    mkdirSync(dirname(folder), { recursive: true });
    try {
      mkdirSync(folder);
      return true;
    } catch (error) {
      if (hasCode(error, 'EEXIST')) return false;
      throw error;
    }
  });
}

/** Writes a file, or a folder of files, that is the user's from then on. It appears whole, and only if it is missing. */
export function handOver(path: string, content: string | ReadonlyMap<string, string>): void {
  if (existsSync(path)) return;
  writing(path, () =>
    typeof content === 'string' ? writeAtomically(path, content) : writeFolderAtomically(path, content),
  );
}

export function writing<Result>(path: string, write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    const hint = 'Put that right, then add --continue. No answer has to be asked for again.';
    throw new PlanfoldError(`Cannot write ${path}: ${messageOf(error)}.`, hint, 'unfinished');
  }
}
