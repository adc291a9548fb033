import { closeSync, existsSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { listed, logPath, PlanfoldError, readChunks } from '@planfold/core';

const RUNS_FOLDER = join('.workflow', '.execution');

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
  return join(root, RUNS_FOLDER, run);
}

/** Run folders, newest first. One whose log has no whole line belongs to a run that was killed before it started. */
export function listRuns(root: string, prefix = 'EXEC-'): string[] {
  const parent = join(root, RUNS_FOLDER);
  return (existsSync(parent) ? readdirSync(parent) : [])
    .filter((name) => name.startsWith(prefix))
    .map((name) => join(parent, name))
    .filter((folder) => existsSync(logPath(folder)) && hasWholeLine(logPath(folder)))
    .map((folder) => ({ folder, startedAt: startTimeOf(logPath(folder)) }))
    .sort((a, b) => b.startedAt - a.startedAt)
    .map(({ folder }) => folder);
}

/** By id, any part of an id that only one run has, branch name or folder. With no name, the latest. */
export function findRun(root: string, name?: string): string {
  const runs = name === undefined ? listRuns(root) : listRuns(root, '');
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
  const [match, ...others] = exact.length > 0 ? exact : runs.filter((folder) => basename(folder).includes(id));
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

/** The run that resolves a merge's conflict is none that the user started. */
function latestOfUser(root: string): string | undefined {
  return listRuns(root, '').find((run) => !basename(run).startsWith('MERGE-'));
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
