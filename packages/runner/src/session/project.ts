import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readSync, renameSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listed, logPath, PlanfoldError, readChunks } from '@planfold/core';

const RUNS_FOLDER = join('.workflow', '.execution');
const ARCHIVE = join('.workflow', '.archive');

/** The top of the checkout. Outside git, the nearest folder that holds runs, or else `start`. It needs no git. */
export function projectRoot(start: string): string {
  const nearest = (name: string): string | undefined => {
    for (let folder = start; ; folder = dirname(folder)) {
      if (existsSync(join(folder, name))) return folder;
      if (dirname(folder) === folder) return undefined;
    }
  };
  return nearest('.git') ?? nearest(RUNS_FOLDER) ?? start;
}

/** With no run, the folder that holds them all. */
export function runFolderOf(root: string, run = ''): string {
  const archived = join(root, ARCHIVE, run);
  return run !== '' && existsSync(logPath(archived)) ? archived : join(root, RUNS_FOLDER, run);
}

export function isArchived(folder: string): boolean {
  return dirname(folder).endsWith(ARCHIVE);
}

/** One rename, so a kill leaves the folder whole in either place. Nobody may be writing it. */
export function archiveRun(root: string, folder: string): void {
  mkdirSync(join(root, ARCHIVE), { recursive: true });
  renameSync(folder, join(root, ARCHIVE, basename(folder)));
}

/** What looks for a live run does not look in the archive. */
export function refuseArchived(root: string, folder: string): void {
  if (!isArchived(folder)) return;
  throw new PlanfoldError(
    `${basename(folder)} is archived, so it can be read and merged, but not changed.`,
    `To go on with it, move ${folder} back into ${join(root, RUNS_FOLDER)}.`,
  );
}

/** Run folders, newest first. One whose log has no whole line belongs to a run that was killed before it started. */
export function listRuns(root: string, prefix = 'EXEC-', { withArchived = false } = {}): string[] {
  return [join(root, RUNS_FOLDER), ...(withArchived ? [join(root, ARCHIVE)] : [])]
    .flatMap((parent) => (existsSync(parent) ? readdirSync(parent).map((name) => join(parent, name)) : []))
    .filter((folder) => basename(folder).startsWith(prefix))
    .filter((folder) => existsSync(logPath(folder)) && hasWholeLine(logPath(folder)))
    .map((folder) => ({ folder, startedAt: startTimeOf(logPath(folder)) }))
    .sort((a, b) => b.startedAt - a.startedAt)
    .map(({ folder }) => folder);
}

/** By id, any part of an id that only one run has, branch name or folder. With no name, the latest that is not archived. */
export function findRun(root: string, name?: string): string {
  const runs = name === undefined ? listRuns(root) : listRuns(root, '', { withArchived: true });
  if (name === undefined) {
    if (runs[0] !== undefined) return runs[0];
    const latest = latestOfUser(root);
    if (latest !== undefined) {
      const workflow = basename(latest);
      const command = `planfold ${workflow.split('-')[0]?.toLowerCase()}`;
      throw new PlanfoldError(
        `No plan has been run here yet. The latest run, ${workflow}, is one of "${command}".`,
        `To go on with it: ${command} --continue\nTo run a plan: planfold run`,
      );
    }
    throw new PlanfoldError(`There is no run in ${join(root, RUNS_FOLDER)}.`, 'Start one: planfold run <plan>');
  }
  if (name.includes('/') && existsSync(logPath(name))) return resolve(name);
  const id = name.replace(/^planfold\//, '');
  const exact = runs.filter((folder) => basename(folder) === id);
  const partly = runs.filter((folder) => basename(folder).includes(id));
  const current = partly.filter((folder) => !isArchived(folder));
  const [match, ...others] = [exact, current].find(({ length }) => length > 0) ?? partly;
  if (match !== undefined && others.length === 0) return match;
  const known = listed((match === undefined ? runs : [match, ...others]).map((folder) => basename(folder)));
  throw new PlanfoldError(
    `${match === undefined ? 'No run' : 'More than one run'} in ${join(root, RUNS_FOLDER)} matches "${name}".`,
    known === '' ? 'Start one: planfold run <plan>' : `Name one of ${known}.`,
  );
}

/** Like `findRun`, but the latest may be a workflow's. For commands that only look. */
export function findAnyRun(root: string, name?: string): string {
  return (name === undefined ? latestOfUser(root) : undefined) ?? findRun(root, name);
}

/** Merging and closing are done to other work, which stays the latest. */
function latestOfUser(root: string): string | undefined {
  return listRuns(root, '').find((run) => !/^(MERGE|CLOSE)-/.test(basename(run)));
}

function hasWholeLine(path: string): boolean {
  for (const chunk of readChunks(path)) if (chunk.includes('\n')) return true;
  return false;
}

/** A log's first line can be as large as its plan, so only its opening is read. */
function startTimeOf(path: string): number {
  const opening = Buffer.alloc(128);
  const file = openSync(path, 'r');
  try {
    readSync(file, opening);
  } finally {
    closeSync(file);
  }
  return Date.parse(/"ts": ?"([^"]+)"/.exec(opening.toString())?.[1] ?? '') || statSync(path).mtimeMs;
}
