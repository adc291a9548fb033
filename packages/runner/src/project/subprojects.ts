// The folders below the top that may hold a part of the project, and the folders in which its tools put their output.
import { type Dirent, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode, subfolders } from '@planfold/core';
import picomatch from 'picomatch';
import { type Ecosystem, hasFile, type Modules, readText } from './toolchain.ts';

const NO_PART =
  /^(docs?|website|examples?|samples?|demos?|templates?|fixtures|test_?data|e2e|bench(marks?)?|vendor|third[_-]?party|external|deps|android|ios|build|dist|out|target|tmp)$|[\r\n]/i;
const SEARCH_DEPTH = 3;
const NOT_SEARCHED = /^(\..*|node_modules|target|vendor)$|[\r\n]/;

/** Not what is ignored, which no worktree has, nor another repository. */
export function partsOf(root: string): string[] {
  const ignored = readText(root, '.gitignore')
    .split('\n')
    .flatMap((line) => /^\/?([^/!#\s][^/]*?)\/?\s*$/.exec(line)?.[1] ?? []);
  return subfolders(root).filter(
    (name) => !NO_PART.test(name) && !hasFile(root, `${name}/.git`) && !picomatch.isMatch(name, ignored),
  );
}

/** As gitignore patterns. */
export function outputFolders(root: string, ecosystems: readonly Ecosystem[]): string[] {
  const listings = listingsBelow(root, '/', SEARCH_DEPTH);
  const patterns = ecosystems
    .flatMap(({ output }) => output ?? [])
    .flatMap(({ beside, folders, modules }) => {
      const holding = (file: RegExp): string[] =>
        listings.filter(({ names }) => names.some((name) => file.test(name))).map(({ path }) => path);
      const projects = [...holding(beside), ...(modules ? modulesBelow(root, holding(modules.listedIn), modules) : [])];
      return projects.flatMap((path) => folders.map((name) => `${path.replace(/[\\*?[]/g, '\\$&')}${name}/`));
    });
  return [...new Set(patterns)].sort();
}

function listingsBelow(root: string, path: string, depth: number): { path: string; names: string[] }[] {
  const entries = entriesOf(join(root, path));
  const below = depth === 0 ? [] : entries.filter((entry) => entry.isDirectory() && !NOT_SEARCHED.test(entry.name));
  return [
    { path, names: entries.map(({ name }) => name) },
    ...below.flatMap(({ name }) => listingsBelow(root, `${path}${name}/`, depth - 1)),
  ];
}

/** Modules may have modules of their own. */
function modulesBelow(root: string, tops: readonly string[], { listedIn, of }: Modules): Set<string> {
  const [toRead, found] = [new Set(tops), new Set<string>()];
  for (const path of toRead) {
    const lists = entriesOf(join(root, path)).filter(({ name }) => listedIn.test(name));
    const named = lists.flatMap(({ name }) => of(readText(join(root, path), name)));
    for (const module of named.filter((name) => !/[\r\n]/.test(name)).map((name) => join(path, name, '/'))) {
      toRead.add(module);
      found.add(module);
    }
  }
  return found;
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG', 'EACCES', 'EPERM')) return [];
    throw error;
  }
}
